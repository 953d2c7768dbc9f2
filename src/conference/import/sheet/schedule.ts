import { addDays, zoneName } from "../../time.ts";
import { readStamp } from "../frab-event.ts";
import { type Reading, refusal, type TalkIn } from "../programme.ts";
import { type Clock, clockText, readClocks, readDuration } from "./clocks.ts";
import type { Field } from "./columns.ts";
import { readDay, type Said, settler } from "./dates.ts";

/** A row that holds a talk. */
export interface Line {
  where: string;
  cell(field: Field): string;
  /** The day that a row above it, or the sheet's name, gives. */
  heading: Said | undefined;
}

interface Moment {
  said?: Said;
  clock?: Clock;
  until?: Clock;
  zone?: string;
}

const UNSET = /^([-–—?]*|tb[adc]|n\/a)$/i;
const DAY_CHANGE = 4 * 60;

/** A day, a time or both, or undefined if the text is none of these. */
export function readMoment(text: string, expects: "day" | "time"): Moment | undefined {
  if (UNSET.test(text)) return {};
  if (text.length > 100) return undefined;
  const stamp = readStamp(text);
  const [, serial, fraction] = /^([3-6]\d{4})[.,](\d+)$/.exec(text) ?? [];
  const [, before, after] =
    /^(.*?[\p{L}\d.])(?:,? (?:at |um |@ |- )?|T)(\d\d?(?:[:h]\d\d|\.\d\d(?![.\d])| ?[ap]\.?m).*)$/iu.exec(
      text,
    ) ?? [];
  const [day = "", time = ""] = stamp
    ? [stamp.day, stamp.clock]
    : serial
      ? [serial, `0.${fraction}000`]
      : [before, after];
  const both = { said: readDay(day), clocks: readClocks(time) };
  const alone = { day: readDay(text), time: readClocks(text) };
  if (expects === "time" && alone.time) return { clock: alone.time[0], until: alone.time[1] };
  if (both.said && both.clocks)
    return {
      said: both.said,
      clock: { ...both.clocks[0], ...(stamp && { open: false }) },
      until: both.clocks[1],
      zone: stamp?.zone,
    };
  return alone.day && { said: alone.day };
}

function momentsOf(lines: Line[], { warn }: Reading): { start: Moment; end: Moment }[] {
  const unread = new Map<Field, [where: string, text: string][]>();
  const read = (line: Line, field: Field): Moment => {
    const moment = readMoment(line.cell(field), field === "day" ? "day" : "time");
    if (!moment) unread.set(field, [...(unread.get(field) ?? []), [line.where, line.cell(field)]]);
    return moment ?? {};
  };
  const moments = lines.map((line) => {
    const [day, time] = [read(line, "day"), read(line, line.cell("starts_at") ? "starts_at" : "start_time")];
    const start = { ...(time.clock ? time : day), said: time.said ?? day.said };
    return {
      start,
      end: start.until ? { clock: start.until } : read(line, line.cell("ends_at") ? "ends_at" : "end_time"),
    };
  });
  for (const [field, cells] of unread) {
    const [where, text] = cells[0] ?? [];
    if (cells.length * 2 > lines.filter((line) => line.cell(field)).length) {
      throw refusal(
        `${where}: "${text}" cannot be read as the ${field}, nor can most of its column. Write days as 2026-06-18 and times as 14:30, or pick another column with --map ${field}=Column`,
      );
    }
    for (const [where, text] of cells) warn(where, `The ${field} "${text}" cannot be read, and was left out`);
  }
  return moments;
}

/** "11:30, 12:15, 1:30" in a sheet that never says pm is a twelve-hour clock. */
function moveAfternoons(clocks: Clock[], { warn }: Reading): void {
  const early = clocks.filter(({ minutes, open }) => open && minutes < 7 * 60);
  if (early.length === 0 || clocks.some(({ minutes }) => minutes >= 13 * 60)) return;
  for (const clock of early) clock.minutes += 12 * 60;
  warn(
    "sheet",
    "No time is past 12:59, so those from 1:00 to 6:59 were taken for the afternoon. Write 01:30 for a time at night",
  );
}

/** The minutes in a bare number of the duration's column. */
function unitOf(label: string, lines: Line[], { warn }: Reading): number {
  const words = label.replace(/[^\p{L}]+/gu, " ");
  if (/\bmin/i.test(words)) return 1;
  if (/\b(h|hrs?|hours?|std|stunden)\b/i.test(words)) return 60;
  if (/\b(secs?|seconds)\b/i.test(words)) return 1 / 60;
  const bare = lines
    .map((line) => line.cell("duration").replace(",", "."))
    .filter((text) => /^[\d.]+$/.test(text))
    .map(Number);
  if (
    bare.length === 0 ||
    bare.some((number) => number > 8) ||
    !bare.some((number) => number > 0 && number < 5)
  )
    return 1;
  warn("sheet", `The numbers under "${label}" are so small that they were taken for hours`);
  return 60;
}

/** Each line's times. `exact` is for our own export, in which nothing is left to be guessed. */
export function scheduleOf(
  lines: Line[],
  durationLabel: string,
  exact: boolean,
  reading: Reading,
): Pick<TalkIn, "start" | "end" | "minutes">[] {
  const { warn, date } = reading;
  const moments = momentsOf(lines, reading);
  moveAfternoons(
    moments.flatMap(({ start, end }) => [start.clock, end.clock]).filter((clock) => clock !== undefined),
    reading,
  );
  const saids = [
    ...moments.flatMap(({ start, end }) => [start.said, end.said]),
    ...lines.map(({ heading }) => heading),
  ].filter((said) => said !== undefined);
  const settle = settler(saids, reading);
  const unit = unitOf(durationLabel, lines, reading);
  let above: Said | undefined;

  return lines.map((line, index) => {
    const { where, heading, cell } = line;
    const { start, end } = moments[index] as (typeof moments)[number];
    // A merged cell leaves the day in its first row only.
    const inherited = start.clock && !start.said && !heading && !exact && !cell("day") ? above : undefined;
    if (inherited) warn(where, `It has no day, so it was given the one above, "${inherited.text}"`);
    above = start.said ?? above;
    const said = start.said ?? heading ?? inherited;
    let day = said ? settle(said, where) : exact ? undefined : date;
    if (!day && start.clock && saids.length === 0 && !exact)
      throw refusal(
        "The sheet has times but no dates. Give the day with --date YYYY-MM-DD, or name the column with --map day=Column",
      );
    // A date beside the time is the calendar's. A heading's or a weekday's runs on until the day changes.
    const calendars = start.said?.day !== undefined || start.said?.pair !== undefined;
    if (
      day &&
      start.clock &&
      (start.clock.minutes >= 1440 || (!calendars && start.clock.minutes < DAY_CHANGE))
    )
      day = addDays(day, 1);

    const given = cell("duration");
    const minutes = UNSET.test(given) ? undefined : readDuration(given, unit);
    if (minutes === undefined && !UNSET.test(given) && !end.clock)
      warn(where, `The duration "${given}" cannot be read, and was left out`);
    const zone = zoneName(cell("timezone"));
    if (cell("timezone") && !zone)
      warn(where, `The time zone "${cell("timezone")}" is not known, and was passed over`);
    // A workbook's cell for midnight holds just the date.
    const midnight =
      end.said && start.clock && day && settle(end.said, where) === addDays(day, 1) ? "00:00" : undefined;
    const endClock = end.clock ? clockText(end.clock) : midnight;
    return {
      start: { day, clock: start.clock && clockText(start.clock), zone: start.zone ?? zone },
      end: endClock
        ? { day: end.said && settle(end.said, where), clock: endClock, zone: end.zone }
        : undefined,
      minutes,
    };
  });
}
