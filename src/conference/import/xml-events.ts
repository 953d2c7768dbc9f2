// The tree of a whole schedule takes twenty times the file's size in memory, so its events are parsed one at a time.
import { Problem } from "../../index.ts";
import { type Member, memberCounter } from "./member.ts";
import type { Reading } from "./programme.ts";
import { xmlMembers } from "./xml.ts";

const START_TAG = /^<event(?:\s[^<>]*)?(?<!\/)>/;
const END_TAG = Buffer.from("</event>");
const TAG_START = Buffer.from("<event");
const LONGEST_TAG = 500;
/** An event lies in a room, in a day, in the schedule. */
const EVENT_DEPTH = 3;

/** Says that the file cannot be read in parts, and must be parsed whole. */
export class Unsplittable extends Error {}

/** A schedule whose events may be stand-ins. */
export interface XmlSchedule {
  root: Member;
  /** Gives the event that a stand-in stands for. */
  open(event: Member): Member;
}

export const eventsOf = (root: Member): Member[] => [
  ...root.all("day", "event"),
  ...root.all("day", "room", "event"),
];

/** Where each thing that looks like an event starts and ends. */
function findEvents(file: Buffer): [start: number, end: number][] {
  const found: [number, number][] = [];
  for (let start = file.indexOf(TAG_START); start >= 0; start = file.indexOf(TAG_START, start + 1)) {
    if (!START_TAG.test(file.toString("latin1", start, start + LONGEST_TAG))) continue;
    const endTag = file.indexOf(END_TAG, start);
    if (endTag < 0 || start < (found.at(-1)?.[1] ?? 0)) throw new Unsplittable();
    found.push([start, endTag + END_TAG.length]);
  }
  return found;
}

/**
 * Cuts out the events, and parses the rest with a numbered stand-in for each. The cuts were right if every
 * part parses and every stand-in is where an event belongs. If not, this or `open` throws `Unsplittable`.
 */
export function splitSchedule(utf8: Uint8Array, reading: Reading): XmlSchedule {
  const file = Buffer.from(utf8.buffer, utf8.byteOffset, utf8.length);
  const parts = findEvents(file);
  if (parts.length === 0) throw new Unsplittable();

  const count = memberCounter(reading.limits);
  function parse(xml: string, depth: number): Member {
    try {
      return xmlMembers(xml, reading, count, depth);
    } catch (error) {
      // Only the whole file can tell the line of a fault.
      throw error instanceof Problem ? new Unsplittable() : error;
    }
  }
  // No file has this attribute, so an event that was not cut out cannot pass for a stand-in.
  const label = `part-${crypto.randomUUID()}`;
  const textAfter = (index: number): string =>
    file.toString("utf8", parts[index]?.[1] ?? 0, parts[index + 1]?.[0]);
  const outline = parts.map((_, index) => `<event ${label}="${index}"/>${textAfter(index)}`);
  const root = parse(textAfter(-1) + outline.join(""), 0);
  const standIns = eventsOf(root).filter((event) => event.has(`@${label}`));
  if (root.name !== "schedule" || standIns.length < parts.length) throw new Unsplittable();

  function open(standIn: Member): Member {
    const part = parts[Number(standIn.one(`@${label}`).value)];
    if (!part) return standIn;
    const event = parse(file.toString("utf8", ...part), EVENT_DEPTH);
    // The whole tree has no member for an empty event, nor perhaps for its room or day.
    if (!event.filled) throw new Unsplittable();
    return event;
  }
  return { root, open };
}
