export const MINUTE = 60_000;
export const DAY = 24 * 60 * MINUTE;

/** A talk that lasts longer is probably a mistake. */
export const LONGEST_MINUTES = 14 * 60;

/** The columns that place a talk in time. */
export interface Times {
  day: string | null;
  start_time: string | null;
  end_time: string | null;
  starts_at: string | null;
  ends_at: string | null;
  duration: number | null;
}

/** A talk's wall clock: its times as a person in the conference's zone reads them. */
export const WALL_FIELDS = ["day", "start_time", "end_time"] as const;
export type Wall = Pick<Times, (typeof WALL_FIELDS)[number]>;
export const TIME_FIELDS = [...WALL_FIELDS, "starts_at", "ends_at", "duration"] as const;

const twoDigits = (number: number): string => String(number).padStart(2, "0");

export function isDay(text: string): boolean {
  const time = /^\d{4}-\d\d-\d\d$/.test(text) ? Date.parse(text) : Number.NaN;
  // The bounds leave room for an offset and for a talk past midnight.
  return (
    text > "1000" && text < "9999" && !Number.isNaN(time) && new Date(time).toISOString().startsWith(text)
  );
}

const CLOCK = /^(?:[01]?\d|2[0-3]):[0-5]\d(?::[0-5]\d)?$/;

/** Turns `09:30`, `9:30` or `09:30:00` into `09:30`. Anything else gives undefined. */
export function parseClock(text: string): string | undefined {
  if (!CLOCK.test(text)) return undefined;
  return (text[1] === ":" ? `0${text}` : text).slice(0, 5);
}

export const clockToMinutes = (clock: string): number =>
  Number(clock.slice(0, 2)) * 60 + Number(clock.slice(3, 5));
/** The minutes from one clock time to another, past midnight if need be. */
export const minutesBetween = (from: string, to: string): number =>
  (clockToMinutes(to) - clockToMinutes(from) + 1440) % 1440;
export const minutesToClock = (minutes: number): string =>
  `${twoDigits(Math.floor(minutes / 60))}:${twoDigits(minutes % 60)}`;
export const addDays = (day: string, days: number): string =>
  new Date(Date.parse(day) + days * DAY).toISOString().slice(0, 10);

/** A zone's name in its proper case, or undefined if there is no such zone. */
export function zoneName(text: string): string | undefined {
  try {
    // The pattern keeps out whole timestamps, from which Temporal would take the zone.
    return /^[a-z+-][\w/+:-]*$/i.test(text) ? new Temporal.ZonedDateTime(0n, text).timeZoneId : undefined;
  } catch {
    return undefined;
  }
}

export const isZone = (text: string): boolean => zoneName(text) !== undefined;

const cache = new Map<string, unknown>();

/** A programme has few distinct times, and asking the zone database is slow. */
function memoize<T>(key: string, compute: () => T): T {
  const known = cache.get(key) as T | undefined;
  if (known !== undefined) return known;
  if (cache.size > 5000) cache.clear();
  const value = compute();
  cache.set(key, value);
  return value;
}

/** An instant as RFC 3339, with the zone's offset. */
export const formatInZone = (instant: number, zone: string): string =>
  memoize(`${zone} ${instant}`, () =>
    Temporal.Instant.fromEpochMilliseconds(instant)
      .toZonedDateTimeISO(zone)
      .toString({ timeZoneName: "never", smallestUnit: "second" }),
  );

/** The instant at which a zone's clocks show a time. A repeated time gives its first instant, and a skipped one moves forward. */
export const toInstant = (
  day: string,
  clock: string,
  zone: string,
  disambiguation: "compatible" | "later" = "compatible",
): number =>
  memoize(
    `${zone} ${day} ${clock} ${disambiguation}`,
    () =>
      Temporal.PlainDateTime.from(`${day}T${clock}`).toZonedDateTime(zone, { disambiguation })
        .epochMilliseconds,
  );

export function timesBetween(start: number, end: number | undefined, zone: string): Times {
  const starts_at = formatInZone(start, zone);
  const ends_at = end === undefined ? null : formatInZone(end, zone);
  const duration = end === undefined ? null : Math.round((end - start) / MINUTE);
  return {
    day: starts_at.slice(0, 10),
    start_time: starts_at.slice(11, 16),
    end_time: ends_at?.slice(11, 16) ?? null,
    starts_at,
    ends_at,
    duration,
  };
}

/** The first time from `start` on that the clocks show `clock`. */
export function nextOccurrence(start: number, clock: string, zone: string): number {
  const day = formatInZone(start, zone).slice(0, 10);
  const first = toInstant(day, clock, zone);
  const today = first >= start ? first : toInstant(day, clock, zone, "later");
  return today >= start ? today : toInstant(addDays(day, 1), clock, zone);
}

/**
 * The end of a talk that runs from the clock time `from` to `to`, and begins at the instant `start`.
 * If a change of the clocks has pushed its start up to or past its end, the talk keeps its length.
 */
export function computeEnd(start: number, from: string, to: string, zone: string): number {
  const length = minutesBetween(from, to);
  const skipped = minutesBetween(from, formatInZone(start, zone).slice(11, 16));
  return length <= skipped ? start + length * MINUTE : nextOccurrence(start, to, zone);
}

/** Computes all of a talk's times from its wall clock. `fixedStart` is used as its first instant, if given. */
export function computeTimes(
  { day, start_time, end_time }: Wall,
  zone: string,
  fixedStart?: string | null,
): Times {
  if (!day || !start_time) {
    const duration = start_time && end_time ? minutesBetween(start_time, end_time) : null;
    return { day, start_time, end_time, starts_at: null, ends_at: null, duration };
  }
  const start = fixedStart ? Date.parse(fixedStart) : toInstant(day, start_time, zone);
  return timesBetween(start, end_time ? computeEnd(start, start_time, end_time, zone) : undefined, zone);
}

/** A talk's wall clock in words, such as `2027-05-14 09:30–10:15`. */
export const wallText = ({ day, start_time, end_time }: Wall): string =>
  `${day} ${start_time}${end_time ? `–${end_time}` : ""}`;
