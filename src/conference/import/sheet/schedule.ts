import { addDays } from "../../time.ts";
import { type Reading, refusal, type TalkIn } from "../programme.ts";
import { settleHalves } from "./afternoons.ts";
import { type Clock, clockText, findDuration, minutesBetween, readClocks, readDuration } from "./clocks.ts";
import { findDay, type Said } from "./dates.ts";
import { timeBeside } from "./grid/times.ts";
import type { Field } from "./labels.ts";
import { type Moment, readMoment } from "./moments.ts";
import { isDated, settler } from "./settle.ts";
import { isPlaceholder, plain } from "./text.ts";
import { readZone, zoneOfHeader } from "./zones.ts";

/** A row that holds a talk. */
export interface Line {
  where: string;
  cell(field: Field): string;
  /** The day that a row above it, or the sheet's name, gives. */
  heading: Said | undefined;
}

const DAY_CHANGE = 4 * 60;
const NOUNS: Partial<Record<Field, string>> = { day: "day", ends_at: "end", end_time: "end" };

/** In a column of days, other words may stand beside the day, and "19" is a day of the month. */
function looseDay(text: string): Moment | undefined {
  const [, day] = /^([0-3]?\d)(?:st|nd|rd|th|\.|日)?$/.exec(plain(text)) ?? [];
  const said = day ? { text, day: Number(day) } : findDay(text);
  return said && { said };
}

/** Each line's moment in one column. A few unreadable cells are losses, but most of a column is a mistake. */
function columnOf(lines: Line[], field: Field, { lose, standalone }: Reading): Moment[] {
  const known = new Map<string, Moment | undefined>();
  const amongWords = (text: string): Moment | undefined => {
    if (field === "day") return looseDay(text);
    const { start, end, text: rest = "" } = timeBeside(text) ?? {};
    // Another number may be a second time or a day, which would change the meaning of the first.
    if (!start || /\d[:./]\d|^[ap]\.?m\b/i.test(rest)) return undefined;
    lose(`"${text.slice(0, 40)}"`, "The words beside the time were left out");
    return { clock: start, until: end };
  };
  const moments = lines.map(({ cell }) => {
    const text = cell(field);
    if (!known.has(text))
      known.set(text, readMoment(text, field === "day" ? "day" : "time") ?? amongWords(text));
    return known.get(text);
  });
  const noun = NOUNS[field] ?? "start";
  const unread = lines.filter((_, index) => !moments[index]);
  const advice = "Write days as 2026-06-18 and times as 14:30";
  if (unread[0] && noun !== "end" && unread.length * 2 > lines.filter(({ cell }) => cell(field)).length)
    throw refusal(
      `${unread[0].where}: "${unread[0].cell(field).slice(0, 60)}" cannot be read as the ${noun}, nor can most of the others. ${advice}, or name others with --map ${field}=${standalone ? "member" : "Column"}`,
    );
  for (const { where, cell } of unread)
    lose(
      `${where} ("${cell(field).slice(0, 40)}")`,
      `The ${noun} cannot be read, and was left out. ${advice}`,
    );
  return moments.map((moment) => moment ?? {});
}

/** Combines the moments of several columns, preferring the first. The clocks are copied, since later steps change them. */
function joined(...moments: (Moment | undefined)[]): Moment {
  const { clock, until, minutes } = moments.find((moment) => moment?.clock) ?? {};
  const saids = moments.flatMap((moment) => moment?.said ?? []);
  return {
    said: saids.find(isDated) ?? saids[0],
    clock: clock && { ...clock },
    until: until && { ...until },
    minutes,
  };
}

/** Programs write a day as its midnight. */
const withoutMidnights = (moments: Moment[]): Moment[] =>
  moments.some(({ clock }) => clock?.minutes) ? moments : moments.map(({ said }) => ({ said }));

/** Whether most of the ends are short lengths, and make no sense as times. */
function endsAreLengths(lines: Line[], starts: Moment[]): boolean {
  const votes = lines.flatMap(({ cell }, index) => {
    const start = starts[index]?.clock;
    if (!start || isPlaceholder(cell("end_time"))) return [];
    const end = readClocks(cell("end_time"))?.[0];
    const length = readDuration(cell("end_time"), 1) ?? 0;
    // "17:00" could be minutes and seconds, but after a start at 8:30 it is the end of a long day.
    if (end && /^(1[5-9]|2[0-3]):/.test(cell("end_time")) && minutesBetween(start, end) <= 600) return false;
    // An end of 1:30 may mean 13:30, but nobody writes 0:30 for 12:30.
    const cycle = end && end.minutes < 60 ? 1440 : 720;
    return length >= 5 && length <= 180 && (!end || minutesBetween(start, end) % cycle > 180);
  });
  return votes.filter(Boolean).length * 2 > votes.length;
}

/** The minutes in a bare number of the durations' column. */
function unitOf(label: string, cells: string[], { warn }: Reading): number {
  const words = label.replace(/(?<=\p{Ll})(?=\p{Lu})|[^\p{L}]+/gu, " ");
  if (/\bmin/i.test(words)) return 1;
  if (/\b(h|hrs?|hours?|std|stunden|heures|horas)\b/i.test(words)) return 60;
  if (/\b(secs?|seconds)\b/i.test(words)) return 1 / 60;
  const bare = cells.map((text) => Number(text.replace(",", "."))).filter((number) => number > 0);
  const guess = (name: string, unit: number): number => {
    warn("sheet", `The numbers under "${label}" were taken for ${name}, by their size`);
    return unit;
  };
  if (bare.length === 0) return 1;
  if (bare.every((number) => number >= 60_000)) return guess("milliseconds", 1 / 60_000);
  if (bare.every((number) => number >= 120) && bare.some((number) => number >= 900))
    return guess("seconds", 1 / 60);
  if (bare.every((number) => number < 0.4) && bare.some((number) => number < 0.08)) return 1440;
  return bare.every((number) => number <= 8) && bare.some((number) => number < 5) ? guess("hours", 60) : 1;
}

interface Timed extends Line {
  start: Moment;
  end: Moment;
  length: string;
}

function readTimes(lines: Line[], exact: boolean, reading: Reading): Timed[] {
  const column = (field: Field): Moment[] => columnOf(lines, field, reading);
  const [days, stamps, times] = [withoutMidnights(column("day")), column("starts_at"), column("start_time")];
  const starts = lines.map((_, index) => joined(stamps[index], times[index], days[index]));
  const lengths = !exact && endsAreLengths(lines, starts);
  if (lengths) reading.warn("sheet", "The ends are lengths, so they were read as durations");
  const [endStamps, endTimes] = [column("ends_at"), lengths ? [] : column("end_time")];
  return lines.map(({ where, heading, cell }, index) => {
    const start = starts[index] as Moment;
    const end = start.until ? { clock: start.until } : joined(endStamps[index], endTimes[index]);
    return {
      where,
      heading,
      cell,
      start,
      end,
      length: cell("duration") || (lengths ? cell("end_time") : ""),
    };
  });
}

/** A merged cell leaves the day in its first row only. */
function fillDaysDown(lines: Timed[], { warn }: Reading): void {
  let above: Said | undefined;
  for (const { where, cell, heading, start } of lines) {
    if (above && start.clock && !start.said && !heading && !cell("day")) {
      start.said = above;
      warn(where, "It has no day, so it was given that of the row above");
    }
    above = start.said ?? above;
  }
}

/** The date on which each line starts. */
function daysOf(
  lines: Timed[],
  settle: ReturnType<typeof settler>,
  exact: boolean,
  reading: Reading,
): (string | undefined)[] {
  const undated = !exact && lines.every(({ start, end, heading }) => !(start.said ?? end.said ?? heading));
  const impossible: [where: string, text: string][] = [];
  const days = lines.map(({ where, cell, heading, start: { said: own, clock }, end }) => {
    const said = own ?? heading ?? (clock && end.said);
    const day = said ? settle(said, where) : exact || (cell("day") && !undated) ? undefined : reading.date;
    if (said && !day) impossible.push([where, said.text]);
    if (!day && clock && undated)
      throw refusal(
        reading.standalone
          ? "The records have times but no dates. Give the day with --date YYYY-MM-DD, or name the member with --map day=member"
          : "The sheet has times but no dates. Give the day with --date YYYY-MM-DD, or name the column with --map day=Column",
      );
    // Under a heading or a weekday, a time before 04:00 is in the following night. A full date is taken as written.
    const late = clock && (clock.minutes >= 1440 || (!isDated(own) && clock.minutes < DAY_CHANGE));
    return day && late ? addDays(day, 1) : day;
  });
  for (const [where, text] of impossible) {
    if (impossible.length * 2 >= lines.length)
      throw refusal(`${where}: the day "${text}" is not in the calendar`);
    reading.lose(`${where} ("${text}")`, "The day is not in the calendar, and was left out");
  }
  return days;
}

/**
 * Each line's times. `exact` is for our own export, in which nothing is left to be guessed.
 * The labels are the headers of the durations and the starts, which may name a unit and a zone.
 */
export function scheduleOf(
  given: Line[],
  durationLabel: string,
  exact: boolean,
  reading: Reading,
  startLabel = "",
): Pick<TalkIn, "start" | "end" | "minutes">[] {
  const lines = readTimes(given, exact, reading);
  if (!exact) {
    if (!reading.standalone) fillDaysDown(lines, reading);
    const slots = lines.flatMap(({ where, heading, start, end }) =>
      start.clock ? { where, day: (start.said ?? heading)?.text, start: start.clock, end: end.clock } : [],
    );
    settleHalves(slots, reading);
  }
  const saids = lines.flatMap(({ start, end, heading }) => [start.said, end.said, heading]);
  const settle = settler(
    saids.filter((said) => said !== undefined),
    reading,
  );
  const days = daysOf(lines, settle, exact, reading);
  const unit = unitOf(
    durationLabel,
    lines.map(({ length }) => length),
    reading,
  );
  const headerZone = zoneOfHeader(startLabel, reading);

  return lines.map(({ where, cell, start, end, length }, index) => {
    const day = days[index];
    const minutes = findDuration(length, unit) ?? start.minutes;
    if (minutes === undefined && !isPlaceholder(length) && !end.clock)
      reading.lose(
        `${where} ("${length.slice(0, 40)}")`,
        "The duration cannot be read, and was left out. Write it as 45 min",
      );
    const zoneOf = (name: string | undefined): string | undefined => {
      const zone = name ? readZone(name, reading) : undefined;
      if (name && !zone) reading.lose(where, `The time zone "${name}" is not known, and was passed over`);
      return zone;
    };
    const endDay = end.said && settle(end.said, where);
    // A workbook's cell for midnight holds just the date.
    const midnight: Clock | undefined =
      start.clock && day && endDay === addDays(day, 1) ? { minutes: 0, open: false } : undefined;
    const endClock = end.clock ?? midnight;
    return {
      start: {
        day,
        clock: start.clock && clockText(start.clock),
        zone: zoneOf(start.clock?.zone ?? (cell("timezone") || endClock?.zone)) ?? headerZone,
      },
      end: endClock && { day: endDay, clock: clockText(endClock), zone: zoneOf(endClock.zone) },
      minutes,
    };
  });
}
