import type { Context } from "../../index.ts";
import { type Programme, type Session, talkPage } from "../programme.ts";
import { plainText } from "../prose/plain-text.ts";
import {
  ABSTRACT_SOURCE,
  CALENDAR_PRODUCT,
  calendarDescription,
  DO_NOT_RECORD,
  NO_ROOM,
  OPEN_END,
} from "./marks.ts";
import { loadRevisions, type Revision } from "./revisions.ts";
import { portableZone } from "./zones.ts";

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
const stamp = (time: string | number): string => new Date(time).toISOString().replace(/[-:]|\.\d+/g, "");
const text = (name: string, value: string | null | undefined): string[] =>
  value ? [`${name}:${escaped(value)}`] : [];

/** A calendar must hold some component (RFC 5545, 3.6), and this one shows nothing. */
const PLACEHOLDER = [
  "BEGIN:VTIMEZONE",
  "TZID:UTC",
  "BEGIN:STANDARD",
  "DTSTART:19700101T000000",
  "TZOFFSETFROM:+0000",
  "TZOFFSETTO:+0000",
  "END:STANDARD",
  "END:VTIMEZONE",
];

function timesOf({ day, starts_at, ends_at, duration }: Session): string[] {
  // With no end this lasts a day. Giggity cannot read a date, and would refuse the whole calendar if it had one.
  if (!starts_at) return [`DTSTART;VALUE=DATE:${day?.replaceAll("-", "")}`];
  const start = `DTSTART:${stamp(starts_at)}`;
  // Giggity skips an event with no end, and DTEND must be later than DTSTART.
  if (!ends_at) return [start, "DURATION:PT0S", `${OPEN_END}:TRUE`];
  return [start, duration ? `DTEND:${stamp(ends_at)}` : "DURATION:PT0S"];
}

function eventOf(session: Session, revision: Revision, root: string): string[] {
  const names = session.speakers.map(({ name }) => name);
  const abstract = session.abstract && plainText(session.abstract);
  return [
    "BEGIN:VEVENT",
    `UID:${session.guid}`,
    `DTSTAMP:${stamp(revision.at)}`,
    `SEQUENCE:${revision.sequence}`,
    ...timesOf(session),
    ...text("SUMMARY", session.title),
    ...text("DESCRIPTION", calendarDescription(abstract, names)),
    ...text("LOCATION", session.room?.name ?? NO_ROOM),
    ...text("CATEGORIES", session.track),
    ...text(`${ABSTRACT_SOURCE};VALUE=TEXT`, abstract === session.abstract ? null : session.abstract),
    ...names.flatMap((name) => text("X-SPEAKER;VALUE=TEXT", name)),
    ...(session.do_not_record ? [`${DO_NOT_RECORD}:TRUE`] : []),
    `STATUS:${session.status === "cancelled" ? "CANCELLED" : "CONFIRMED"}`,
    `URL:${talkPage(root, session)}`,
    "END:VEVENT",
  ];
}

export async function ical({ conference, sessions }: Programme, { db, root }: Context): Promise<string> {
  const about = [
    ...text("X-WR-CALNAME", conference.title),
    ...text("X-WR-TIMEZONE", conference.timezone && portableZone(conference.timezone)),
    "REFRESH-INTERVAL;VALUE=DURATION:PT15M",
  ];
  const dated = sessions.filter(({ day }) => day);
  const revisionOf = await loadRevisions(db, dated);
  const events = dated.flatMap((session) => eventOf(session, revisionOf(session), root));
  return [
    "BEGIN:VCALENDAR",
    "VERSION:2.0",
    `PRODID:${CALENDAR_PRODUCT}`,
    ...about,
    ...(events.length > 0 ? events : PLACEHOLDER),
    "END:VCALENDAR",
  ]
    .map(folded)
    .join("");
}
