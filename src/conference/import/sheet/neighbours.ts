import type { Reading } from "../programme.ts";
import { readClocks } from "./clocks.ts";
import { minutesOf } from "./grid/times.ts";
import { type Row, startOf, TIME_FIELDS } from "./row.ts";
import type { Table } from "./table.ts";
import { folded, isPlaceholder } from "./text.ts";

/** A time that is written once stands for the talks below it, until the next. */
export function fillTimesDown(rows: Row[], { warn }: Reading): void {
  const lastTimed = rows.findLastIndex(startOf);
  const datesEach = rows.filter(startOf).every((row) => row.cell("day"));
  // Where most rows between the timed ones have neither time nor room, both are written once for a session.
  const between = rows.slice(0, lastTimed).filter((row) => !startOf(row) && !row.cell("room"));
  const hasSessions =
    rows.findIndex(startOf) === 0 &&
    between.length * 2.5 > lastTimed &&
    !rows.some((row) => row.cell("status"));
  let above: Row | undefined;
  let isHabit = false;
  for (const [index, row] of rows.entries()) {
    if (startOf(row)) above = row;
    if (startOf(row) || !above || row.heading !== above.heading) continue;
    const inRoom = row.cell("room") !== "";
    const isParallel = inRoom && row.cell("room") !== above.cell("room");
    // Talks that have no slot yet lack a room or a day too, or stand at the end.
    const isUnplaced =
      !inRoom && !hasSessions && (above.cell("room") !== "" || (datesEach && !row.cell("day")));
    const isOtherDay = row.cell("day") !== "" && row.cell("day") !== above.cell("day");
    if (isUnplaced || isOtherDay || !(isParallel || isHabit || index < lastTimed)) continue;
    isHabit = true;
    for (const field of TIME_FIELDS) row.given[field] = row.cell(field) || above.cell(field);
    const takesRoom = !inRoom && above.cell("room") !== "";
    if (takesRoom) row.given.room = above.cell("room");
    warn(row.where, `It has no time${takesRoom ? " or room" : ""}, so it was given that of the row above`);
  }
}

/** A room that is named only where it changes stands for the talks below it. */
export function fillRoomsDown(rows: Row[], { warn }: Reading): void {
  const named = rows.map((row) => row.cell("room")).filter(Boolean);
  const onlyChanges = named.every((room, index) => room !== named[index - 1]);
  if (!rows[0]?.cell("room") || named.length < 2 || named.length * 2 > rows.length || !onlyChanges) return;
  let above = "";
  for (const row of rows) {
    above = row.cell("room") || above;
    if (row.cell("room") || !startOf(row)) continue;
    row.given.room = above;
    warn(row.where, "It has no room, so it was given that of the row above");
  }
}

/** Whether the rooms keep apart most talks that start together. A level or a kind of talk does not. */
function roomsSeparateTalks(rows: Row[]): boolean {
  let day = "";
  const places = rows.flatMap((row) => {
    day = row.cell("day") || day;
    return row.cell("room") && startOf(row)
      ? [row.heading?.text, day, startOf(row), row.cell("room")].join()
      : [];
  });
  return new Set(places).size >= places.length * 0.75;
}

/** Takes back the guess that a column of a few repeated values has the rooms, if the rows speak against it. */
export function dropUnlikelyRoom(table: Table, rows: Row[]): void {
  const guessedRoom = table.columns.find(
    ({ field, by, profile }) => field === "room" && by === "values" && profile.room < 0.3,
  );
  // A header of several words that are not a room's has said that the column is something else.
  if (guessedRoom && (guessedRoom.label.includes(" ") || !roomsSeparateTalks(rows))) {
    guessedRoom.field = undefined;
    for (const row of rows) row.given.room = "";
  }
}

/** With no rooms, tracks that run side by side and never hold two talks at once are the rooms. */
export function roomsFromTracks(rows: Row[], { warn }: Reading): void {
  if (rows.some((row) => row.cell("room"))) return;
  const placed = rows.filter((row) => row.cell("track") && startOf(row));
  const slotOf = (row: Row): string => [row.heading?.text, row.cell("day"), startOf(row)].join();
  const count = (keyOf: (row: Row) => string): number => new Set(placed.map(keyOf)).size;
  const mostAtOnce = [...Map.groupBy(placed, slotOf).values()].reduce(
    (most, { length }) => Math.max(most, length),
    0,
  );
  const neverClash = count((row) => slotOf(row) + row.cell("track")) === placed.length;
  if (mostAtOnce < 2 || !neverClash || count((row) => row.cell("track")) > mostAtOnce + 2) return;
  for (const row of placed) row.given.room = row.cell("track");
  warn("sheet", "There are no rooms, so the tracks, which run side by side, were taken for them");
}

/** A list that starts again in the morning, with nothing to tell its parts apart, may have several days or rooms. */
export function warnOfRestarts(rows: Row[], { warn }: Reading): void {
  if (rows.some((row) => row.cell("day") || row.cell("room") || row.cell("track"))) return;
  const starts = rows.map((row) => readClocks(startOf(row))?.[0]).map((clock) => clock && minutesOf(clock));
  for (const [index, row] of rows.entries()) {
    const goesBack = (starts[index - 1] ?? 0) - (starts[index] ?? Number.NaN) > 3 * 60;
    if (goesBack && row.heading === rows[index - 1]?.heading)
      warn(
        row.where,
        "The times start again here, on the same day. If it is another day or room, add a column that says so",
      );
  }
}

/** Makes one talk of rows that differ only in their speakers. */
export function joinSpeakerRows(rows: Row[], { warn }: Reading): Row[] {
  const talks = new Map<string, Row>();
  let day = "";
  return rows.filter((row) => {
    // A day is often written only on its first row.
    day = row.cell("day") || day;
    const title = row.cell("title");
    if ((row.people.length === 0 && row.titleColumn === undefined) || isPlaceholder(title)) return true;
    const fields = ["guid", "id", "room", "status", "subtitle"] as const;
    const key = JSON.stringify([folded(title), day, startOf(row), row.heading?.text, fields.map(row.cell)]);
    const first = talks.get(key);
    const abstract = row.cell("abstract");
    if (!first || (abstract && abstract !== first.cell("abstract"))) {
      talks.set(key, row);
      return true;
    }
    first.people.push(...row.people);
    warn(
      row.where,
      "It repeats an earlier row's title, time and room, so its speakers were added to that talk",
    );
    return false;
  });
}
