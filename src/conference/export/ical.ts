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
} from "./markers.ts";
import type { Outline } from "./pieces.ts";
import { loadRevisions, type Revision } from "./revisions.ts";
import { portableZone } from "./zones.ts";

/** RFC 5545, 3.3.11. */
const escapeText = (text: string): string =>
  text
    .replace(/[\\;,]/g, "\\$&")
    .replace(/\r\n?|[\n\u2028\u2029]/g, "\\n")
    .replace(/[^\t\P{Cc}]/gu, "");

function utf8Length(codePoint: number): number {
  if (codePoint < 0x80) return 1;
  if (codePoint < 0x800) return 2;
  return codePoint < 0x10000 ? 3 : 4;
}

/** RFC 5545, 3.1: a line has at most 75 bytes, and is never folded inside a character. */
function foldLine(line: string): string {
  const parts: string[] = [];
  let [start, bytes] = [0, 0];
  for (let index = 0; index < line.length; ) {
    const size = utf8Length(line.codePointAt(index) as number);
    if (bytes + size > 74) {
      parts.push(line.slice(start, index));
      [start, bytes] = [index, 0];
    }
    bytes += size;
    index += size === 4 ? 2 : 1;
  }
  return `${[...parts, line.slice(start)].join("\r\n ")}\r\n`;
}

/** Times are in UTC, which needs no VTIMEZONE and is right on both sides of a clock change. */
const formatUtc = (time: string | number): string => new Date(time).toISOString().replace(/[-:]|\.\d+/g, "");
const textProperty = (name: string, value: string | null | undefined): string[] =>
  value ? [`${name}:${escapeText(value)}`] : [];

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

function timeProperties({ day, starts_at, ends_at, duration }: Session): string[] {
  // An all-day event gets no DTEND: it then lasts a day, and Giggity refuses a whole calendar if a DTEND is a date.
  if (!starts_at) return [`DTSTART;VALUE=DATE:${day?.replaceAll("-", "")}`];
  const start = `DTSTART:${formatUtc(starts_at)}`;
  // Giggity skips an event with no end, and DTEND must be later than DTSTART.
  if (!ends_at) return [start, "DURATION:PT0S", `${OPEN_END}:TRUE`];
  return [start, duration ? `DTEND:${formatUtc(ends_at)}` : "DURATION:PT0S"];
}

function eventLines(session: Session, revision: Revision, root: string): string[] {
  const names = session.speakers.map(({ name }) => name);
  const abstract = session.abstract && plainText(session.abstract);
  return [
    "BEGIN:VEVENT",
    `UID:${session.guid}`,
    `DTSTAMP:${formatUtc(revision.at)}`,
    `SEQUENCE:${revision.sequence}`,
    ...timeProperties(session),
    ...textProperty("SUMMARY", session.title),
    ...textProperty("DESCRIPTION", calendarDescription(abstract, names)),
    ...textProperty("LOCATION", session.room?.name ?? NO_ROOM),
    ...textProperty("CATEGORIES", session.track),
    ...textProperty(`${ABSTRACT_SOURCE};VALUE=TEXT`, abstract === session.abstract ? null : session.abstract),
    ...names.flatMap((name) => textProperty("X-SPEAKER;VALUE=TEXT", name)),
    ...(session.do_not_record ? [`${DO_NOT_RECORD}:TRUE`] : []),
    `STATUS:${session.status === "cancelled" ? "CANCELLED" : "CONFIRMED"}`,
    `URL:${talkPage(root, session)}`,
    "END:VEVENT",
  ];
}

const toText = (lines: string[]): string => lines.map(foldLine).join("");

export async function ical(
  { conference, sessions }: Programme,
  outline: Outline,
  { db, root }: Context,
): Promise<string> {
  const about = [
    ...textProperty("X-WR-CALNAME", conference.title),
    ...textProperty("X-WR-TIMEZONE", conference.timezone && portableZone(conference.timezone)),
    "REFRESH-INTERVAL;VALUE=DURATION:PT15M",
  ];
  const dated = sessions.filter(({ day }) => day);
  const findRevision = await loadRevisions(db, dated);
  const events = dated.map((session) => {
    const revision = findRevision(session);
    return outline.text(session, () => toText(eventLines(session, revision, root)), revision.at);
  });
  const head = toText(["BEGIN:VCALENDAR", "VERSION:2.0", `PRODID:${CALENDAR_PRODUCT}`, ...about]);
  return head + (events.join("") || toText(PLACEHOLDER)) + toText(["END:VCALENDAR"]);
}
