import { readStamp } from "../frab-event.ts";
import { type Clock, readClocks, readDuration } from "./clocks.ts";
import { readDay, type Said } from "./dates.ts";
import { isPlaceholder, plain } from "./text.ts";

/** What one cell says of when something is. */
export interface Moment {
  said?: Said;
  clock?: Clock;
  until?: Clock;
  /** A length in brackets after the time. */
  minutes?: number;
}

const ALL_DAY =
  /^(?:(?:all|full|whole)[ -]?day|ganztagig|ganztags|toute la journee|todo el dia|dia todo|hele dag|終日|全天|종일|весь день)$/;
const JOINT = /^(?:[ ,|@/-]|at |um |om |a las |as |a |в )+|(?:[ ,|@/:-]| at| um| om| a las| as| a| в| on)+$/g;
/** Beside a day, a number is a time only with one of these. */
const CLOCK_MARK = /^\D*\d\d? ?(?:[:h時时点시]|\.\d\d|uhr)|^\d{4} ?-|[\d ][ap]\.?m|noon/;

const timeOf = (clocks: [Clock, Clock?] | undefined): Moment | undefined =>
  clocks && { clock: clocks[0], until: clocks[1] };

/** What programs write: ISO 8601, Unix seconds and milliseconds, JavaScript's dates, a spreadsheet's serial. */
function readMachine(text: string): Moment | undefined {
  const [, serial, fraction] = /^([3-6]\d{4})[.,](\d+)$/.exec(text) ?? [];
  if (serial) return { said: readDay(serial), clock: readClocks(`0.${fraction}000`)?.[0] };
  // What follows the dash in "2027-03-18 14:30-15:00" is an end, not an offset.
  const [, from, to = ""] = / (\d\d?:\d\d) ?- ?(\d\d?:\d\d)$/.exec(text) ?? [];
  if (from && (to.length < 5 || to > from.padStart(5, "0"))) return undefined;
  const [, seconds] = /^(1\d{9}|2[01]\d{8})(?:\d{3}|\.\d+)?$/.exec(text) ?? [];
  const stamp = readStamp(
    seconds
      ? new Date(Number(seconds) * 1000).toISOString()
      : text
          .replace(/^(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(?:\d\d)?/, "$1-$2-$3T$4:$5")
          .replace(/\[[\w/]+\]$/, ""),
  );
  if (!stamp?.day) return undefined;
  const clock = readClocks(stamp.clock ?? "")?.[0];
  return {
    said: readDay(stamp.day),
    clock: clock && { ...clock, open: / [1-9]:\d\d$/.test(text), zone: stamp.zone },
  };
}

/** A day and a time in either order, tried at each gap between words. */
function readBoth(text: string): Moment | undefined {
  const written = plain(text).replace(/(:\d\d) (-\d{4})$/, "$1 utc$2");
  for (const { index } of written.matchAll(/ |(?<=[日)])(?=[\d午上下])|(?<=\d{4}-\d\d-\d\d)[t_-]|[,@|]/g)) {
    const [before = "", after = ""] = [
      written.slice(0, index),
      written.slice(index).replace(/^[t_](?=\d)/, ""),
    ].map((part) => part.replace(JOINT, ""));
    for (const [day, time] of [
      [before, after],
      [after, before],
    ] as const) {
      const digits = time === after && /^\d{4}$/.test(time) && !readDay(text);
      const clocks = digits || CLOCK_MARK.test(time) ? readClocks(time) : undefined;
      const said =
        clocks && /\D/.test(day) && !readClocks(day.replace(/^\d+[-.]\d+\.?$/, "")) && readDay(day);
      if (said) return { said, ...timeOf(clocks) };
    }
  }
  return undefined;
}

/** Two whole moments, as in "2027-03-18 09:30 - 2027-03-18 10:15". */
function readSpan(text: string): Moment | undefined {
  const halves = text.split(/\s(?:[-–—~]|to)\s|(?<=:\d\dZ?)\/(?=\d{4})/);
  const [from, to] = halves.length === 2 ? halves.map((half) => readMachine(half) ?? readBoth(half)) : [];
  return from?.clock && to?.clock ? { ...from, until: to.clock } : undefined;
}

function readWithLength(text: string): Moment | undefined {
  const [, time, length = ""] = /^(.+)[(（](\d+ ?[^\d\s)）][^()（）]*)[)）]$/s.exec(text) ?? [];
  const minutes = readDuration(length, 1);
  const moment = time && minutes ? readMoment(time.trim(), "time") : undefined;
  return moment?.clock && { ...moment, minutes };
}

/** A day, a time or both, or undefined if the text is none of these. `expects` decides what `9.10` is. */
export function readMoment(text: string, expects: "day" | "time"): Moment | undefined {
  if (text.length > 100) return undefined;
  if (isPlaceholder(text) || ALL_DAY.test(plain(text))) return {};
  const time = (): Moment | undefined => timeOf(readClocks(text));
  const day = (): Moment | undefined => {
    const said = readDay(text);
    return said && { said };
  };
  const moment =
    readMachine(text) ??
    (expects === "time" ? time() : day()) ??
    readWithLength(text) ??
    readBoth(text) ??
    readSpan(text) ??
    (expects === "time" ? day() : undefined);
  // A spreadsheet puts a time with no date on the day that it counts from.
  return moment?.clock && (moment.said?.year ?? 2000) <= 1970 ? { ...moment, said: undefined } : moment;
}
