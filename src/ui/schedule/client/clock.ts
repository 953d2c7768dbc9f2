// Dates and times, in the conference's zone or the reader's own.
import { readSetting } from "../../settings.ts";
import { locale, page } from "./page.ts";

export const MINUTE = 60_000;
export const LOCAL_TIME_KEY = "hallway local time";
export const conferenceZone = page.dataset.zone ?? "UTC";
export const localZone = Intl.DateTimeFormat().resolvedOptions().timeZone;

const CLOCK = { hour: "2-digit", minute: "2-digit", hourCycle: "h23" } as const;
const STYLES = {
  clock: CLOCK,
  weekday: { weekday: "short" },
  short: { weekday: "short", day: "numeric", month: "short" },
  long: { weekday: "long", day: "numeric", month: "long" },
  moment: { weekday: "short", day: "numeric", month: "short", ...CLOCK },
  parts: { year: "numeric", month: "2-digit", day: "2-digit", ...CLOCK },
} satisfies Record<string, Intl.DateTimeFormatOptions>;
export type Style = keyof typeof STYLES;

const formats = new Map<string, Intl.DateTimeFormat>();

function getFormat(style: Style, timeZone: string): Intl.DateTimeFormat {
  const format =
    formats.get(style + timeZone) ??
    new Intl.DateTimeFormat(style === "parts" ? "en" : locale, { ...STYLES[style], timeZone });
  formats.set(style + timeZone, format);
  return format;
}

export const usesLocalTime = (): boolean => readSetting(LOCAL_TIME_KEY) === "on";
export const shownZone = (): string => (usesLocalTime() ? localZone : conferenceZone);

export const formatTime = (time: number, style: Style): string => getFormat(style, shownZone()).format(time);

/** As `2027-05-14` and `09:30`. */
export function wallClock(time: number, zone: string): { date: string; clock: string } {
  const parts = getFormat("parts", zone).formatToParts(time);
  const { year, month, day, hour, minute } = Object.fromEntries(
    parts.map(({ type, value }) => [type, value]),
  );
  return { date: `${year}-${month}-${day}`, clock: `${hour}:${minute}` };
}

/** The small hours, up to the conference's day change, belong to the day before. */
export function conferenceDay(time: number): string {
  const { date, clock } = wallClock(time, conferenceZone);
  if (clock >= (page.dataset.dayChange ?? "")) return date;
  return new Date(Date.parse(date) - 24 * 60 * MINUTE).toISOString().slice(0, 10);
}
