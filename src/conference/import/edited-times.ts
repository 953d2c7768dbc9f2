import type { Row } from "../../index.ts";
import { computeTimes, MINUTE, type Times } from "../time.ts";
import { lackedTime, mark, predatesWall, wallOf } from "./last-import.ts";
import type { IncomingTalk } from "./records.ts";
import type { StoredProgramme, StoredRecord } from "./stored-programme.ts";

export interface Pair {
  talk: IncomingTalk;
  known: StoredRecord;
}

const startOf = ({ day, start_time }: Row | Partial<Times>): string =>
  mark(day || start_time ? [day, start_time] : null);

/** Whether a talk shows the wall clock that the last import wrote, or what a change of zone made of it. */
function showsWall({ row, memory }: StoredRecord, zone: string): boolean {
  if (wallOf(row) === memory.wall) return true;
  const [day = null, start_time = null, end_time = null] = JSON.parse(memory.wall ?? "null") ?? [];
  return memory.wall !== "null" && wallOf(row) === wallOf(computeTimes({ day, start_time, end_time }, zone));
}

/** The offset, in minutes, of a zone whose clocks show the file's instant as the talk's wall clock. */
const impliedOffset = ({ talk, known: { row } }: Pair): number =>
  (Date.parse(`${row.day}T${row.start_time}Z`) - Date.parse(talk.times.starts_at ?? "")) / MINUTE;

/** Whether a talk's wall clock is the file's instant in UTC, or the very clock that the file gives. */
const showsFilesClock = (pair: Pair): boolean =>
  impliedOffset(pair) === 0 || pair.known.row.start_time === pair.talk.said[0]?.clock;

/**
 * The offsets of zones that the conference has had. Release 0.1 forgot them, but a change of zone
 * left its trace: it wrote many talks in one moment, and all of them are off by the same time.
 */
function pastOffsets(pairs: Pair[], { conference }: StoredProgramme): Set<number> {
  const timed = pairs.filter((pair) => !Number.isNaN(impliedOffset(pair)));
  const rewritten = timed.filter(
    ({ known: { row } }) =>
      conference.updated_at > String(row.created_at) && row.updated_at !== row.created_at,
  );
  const offsets = [...Map.groupBy(rewritten, ({ known }) => known.row.updated_at).values()].flatMap(
    (batch) => {
      const [most = []] = [...Map.groupBy(batch, impliedOffset).values()].sort((a, b) => b.length - a.length);
      return most.length > 1 ? most : batch.length > 1 ? batch.filter(showsFilesClock) : [];
    },
  );
  const unanimous = rewritten.length === timed.length && timed.every(showsFilesClock);
  return new Set((unanimous ? timed : offsets).map(impliedOffset));
}

/** The talks whose day or times were changed here. A change of the conference's zone is no such change. */
export function editedTimes(pairs: Pair[], stored: StoredProgramme): Set<StoredRecord> {
  const zone = stored.conference.timezone ?? "UTC";
  const offsets = pastOffsets(
    pairs.filter(({ known }) => predatesWall(known.memory)),
    stored,
  );
  const isEdited = (pair: Pair): boolean => {
    const { row, memory } = pair.known;
    if (!predatesWall(memory)) return !showsWall(pair.known, zone);
    if (row.updated_at === row.created_at) return false;
    const sameLength = row.duration === null || row.duration === pair.talk.times.duration;
    return !sameLength || (startOf(row) !== memory.start && !offsets.has(impliedOffset(pair)));
  };
  return new Set(pairs.filter(isEdited).map(({ known }) => known));
}

/** Whether the file words a talk's time otherwise than last time. Release 0.1 added one of `zones` to its words. */
export function isMovedInFile(
  { talk, known: { memory } }: Pair,
  zones: (string | null | undefined)[],
): boolean {
  if (!predatesWall(memory)) return mark(talk.said) !== memory.said;
  // If the last import found no time, a time that is found now does not mean that the talk has moved.
  if (lackedTime(memory)) return false;
  const [start] = talk.said;
  const sameStart = [talk.times, { day: start?.day, start_time: start?.clock }].some(
    (times) => startOf(times) === memory.start,
  );
  return !sameStart && !zones.some((zone) => mark([...talk.said, zone]) === memory.said);
}
