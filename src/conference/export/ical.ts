import { type Programme, type Session, talkPage } from "../programme.ts";
import { CALENDAR_PRODUCT, calendarDescription } from "./marks.ts";

/** RFC 5545, 3.3.11. */
const escaped = (text: string): string =>
  text
    .replace(/[\\;,]/g, "\\$&")
    .replace(/\r\n?|[\n\u2028\u2029]/g, "\\n")
    .replace(/[^\t\P{Cc}]/gu, "");

/** RFC 5545, 3.1: a line has at most 75 bytes, and is never folded inside a character. */
function folded(line: string): string {
  const parts: string[] = [];
  let [start, bytes] = [0, 0];
  for (let index = 0; index < line.length; ) {
    const point = line.codePointAt(index) as number;
    const size = point < 0x80 ? 1 : point < 0x800 ? 2 : point < 0x10000 ? 3 : 4;
    if (bytes + size > 74) {
      parts.push(line.slice(start, index));
      [start, bytes] = [index, 0];
    }
    bytes += size;
    index += size === 4 ? 2 : 1;
  }
  return `${[...parts, line.slice(start)].join("\r\n ")}\r\n`;
}

/** In UTC, which needs no VTIMEZONE and is right on both sides of a clock change. */
const stamp = (time: string): string => new Date(time).toISOString().replace(/[-:]|\.\d+/g, "");
const text = (name: string, value: string | null | undefined): string[] =>
  value ? [`${name}:${escaped(value)}`] : [];

function eventOf(session: Session, root: string): string[] {
  const { day, starts_at, ends_at, updated_at } = session;
  const names = session.speakers.map(({ name }) => name);
  return [
    "BEGIN:VEVENT",
    `UID:${session.guid}`,
    `DTSTAMP:${stamp(updated_at)}`,
    `SEQUENCE:${Math.max(Math.ceil((Date.parse(updated_at) - Date.parse(session.created_at)) / 1000), 0)}`,
    starts_at ? `DTSTART:${stamp(starts_at)}` : `DTSTART;VALUE=DATE:${day?.replaceAll("-", "")}`,
    // DTEND must be later than DTSTART.
    ...(ends_at ? [session.duration ? `DTEND:${stamp(ends_at)}` : "DURATION:PT0S"] : []),
    ...text("SUMMARY", session.title),
    ...text("DESCRIPTION", calendarDescription(session.abstract, names)),
    ...text("LOCATION", session.room?.name),
    ...text("CATEGORIES", session.track),
    ...names.flatMap((name) => text("X-SPEAKER;VALUE=TEXT", name)),
    `STATUS:${session.status === "cancelled" ? "CANCELLED" : "CONFIRMED"}`,
    `URL:${talkPage(root, session)}`,
    "END:VEVENT",
  ];
}

export function ical({ conference, sessions }: Programme, root: string): string {
  const about = [
    ...text("X-WR-CALNAME", conference.title),
    ...text("X-WR-TIMEZONE", conference.timezone),
    "REFRESH-INTERVAL;VALUE=DURATION:PT15M",
  ];
  const events = sessions.filter(({ day }) => day).flatMap((session) => eventOf(session, root));
  return [
    "BEGIN:VCALENDAR",
    "VERSION:2.0",
    `PRODID:${CALENDAR_PRODUCT}`,
    ...about,
    ...events,
    "END:VCALENDAR",
  ]
    .map(folded)
    .join("");
}
