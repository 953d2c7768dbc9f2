// Rewrites the times that no single cell holds whole. Each function changes the table that it is given.
import type { Reading } from "../programme.ts";
import { isClock, isDateTime } from "./cells.ts";
import type { Column } from "./column.ts";
import { timeBeside } from "./grid/times.ts";
import { share } from "./share.ts";

const valuesOf = (body: string[][], index: number): string[] => body.flatMap((cells) => cells[index] || []);

/** If no column has times alone, moves those that start or end another's cells into a new column, at `width`. */
export function extractTimes(body: string[][], width: number): boolean {
  const sample = body.slice(0, 60);
  const columns = Array.from({ length: width }, (_, index) => valuesOf(sample, index));
  const isTime = (text: string): boolean => isClock(text) || isDateTime(text);
  if (columns.some((values) => share(values, isTime) >= 0.2)) return false;
  const index = columns.findIndex(
    (values) => values.length * 2 > sample.length && share(values, timeBeside) > 0.6,
  );
  if (index < 0) return false;
  for (const cells of body) {
    const found = timeBeside(cells[index]);
    if (!found) continue;
    while (cells.length < width) cells.push("");
    [cells[index], cells[width]] = [found.text.trim(), found.written];
  }
  return true;
}

/** Joins to a column of times the next one, if that has their minutes or their am and pm. */
function joinNext(body: string[][], time: Column, next: Column): void {
  const values = valuesOf(body, next.index);
  const areHalves = values.every((text) => /^[ap]\.?m\.?$/i.test(text));
  const areMinutes =
    /min/i.test(next.label) &&
    /h(ou)?r/i.test(time.label) &&
    time.profile.digits === 1 &&
    values.every((text) => /^[0-5]?\d$/.test(text));
  if (values.length === 0 || next.by === "map" || !(areHalves || areMinutes)) return;
  for (const cells of body.filter((row) => row[time.index] && row[next.index])) {
    const text = cells[next.index] as string;
    cells[time.index] += areHalves ? ` ${text}` : `:${text.padStart(2, "0")}`;
    cells[next.index] = "";
  }
  Object.assign(next, { field: time.field, by: "header" });
}

/** A spreadsheet keeps 9.30 as the number 9.3, and a program may write half past nine as 9.5. */
function spellDecimals(body: string[][], times: Column[], { warn }: Reading): void {
  const values = times.flatMap(({ index }) => valuesOf(body, index));
  const fractions = values.flatMap((text) => /^[1-9]\d?\.(\d+)$/.exec(text)?.[1] ?? []);
  const areDecimalHours =
    fractions.some((digits) => digits.padEnd(2, "0") >= "60") ||
    (fractions.includes("5") && fractions.every((digits) => digits === "5" || digits === "25"));
  if (!areDecimalHours && !fractions.some(({ length }) => length === 1)) return;
  warn(
    "sheet",
    `Times are written as numbers, and one such as 9.5 was taken for 9:${areDecimalHours ? 30 : 50}`,
  );
  for (const cells of body)
    for (const { index } of times) {
      const [, hour, fraction = "0"] = /^([1-9]\d?)(?:\.(\d+))?$/.exec(cells[index] ?? "") ?? [];
      const minutes = Math.round(Number(`0.${fraction}`) * (areDecimalHours ? 60 : 100));
      if (hour) cells[index] = `${hour}:${String(minutes).padStart(2, "0")}`;
    }
}

export function completeTimes(body: string[][], columns: Column[], reading: Reading): void {
  const times = columns.filter(({ field }) => field === "start_time" || field === "end_time");
  for (const time of times) {
    const next = columns[time.index + 1];
    if (next) joinNext(body, time, next);
  }
  const numeric = times.filter(
    ({ index }) => share(valuesOf(body, index), (text) => /^([1-9]|1\d|2[0-4])(\.\d+)?$/.test(text)) > 0.8,
  );
  if (numeric[0]?.field === "start_time") spellDecimals(body, numeric, reading);
}
