import { and, eq, sql } from "drizzle-orm";
import { changeLog } from "../../../db/system.ts";
import type { DrizzleDatabase } from "../../index.ts";
import type { Session } from "../programme.ts";

/** Which version of an event a calendar holds. Apps ignore one that is not newer than theirs. */
export interface Revision {
  at: number;
  sequence: number;
}

/** The change log's names for the records that an event shows. */
const [TALK, ROOM, SPEAKER] = ["talk talks", "room rooms", "speaker speakers"];

/** The ids are bound as one JSON list, since D1 takes only 100 parameters. */
function selectChanges(db: DrizzleDatabase, resource: string, ids: number[]) {
  const isListed = sql`${changeLog.key} in (select value from json_each(${JSON.stringify(ids.map(String))}))`;
  return db
    .select()
    .from(changeLog)
    .where(and(eq(changeLog.resource, resource), isListed));
}

/**
 * An event's SEQUENCE, from the talk's age in milliseconds at its last change. A count of edits
 * would fall when a backup is restored, and the age itself would pass RFC 5545's 31 bits in 25 days.
 * Its square root lasts for 36 years, and after one year still separates edits 0.2 seconds apart.
 */
const sequenceAt = (age: number): number =>
  Math.min(Math.floor(2000 * Math.sqrt(Math.max(age, 0))), 2 ** 31 - 1);

/** It reads the change log, because a talk's `updated_at` stays the same when a speaker is deleted or a backup restored. */
async function readRevisions(
  db: DrizzleDatabase,
  sessions: Session[],
): Promise<(session: Session) => Revision> {
  const talkIds = sessions.map(({ id }) => id);
  const roomIds = sessions.flatMap(({ room }) => room?.id ?? []);
  const speakerIds = sessions.flatMap(({ speakers }) => speakers.map(({ id }) => id));
  const changes = await selectChanges(db, TALK, talkIds)
    .unionAll(selectChanges(db, ROOM, roomIds))
    .unionAll(selectChanges(db, SPEAKER, speakerIds));
  const changedAt = new Map(changes.map(({ resource, key, at }) => [`${resource} ${key}`, Date.parse(at)]));
  return ({ id, room, speakers, created_at, updated_at }) => {
    const shown = [
      `${TALK} ${id}`,
      `${ROOM} ${room?.id}`,
      ...speakers.map((speaker) => `${SPEAKER} ${speaker.id}`),
    ];
    const at = Math.max(Date.parse(updated_at), ...shown.map((record) => changedAt.get(record) ?? 0));
    return { at, sequence: sequenceAt(at - Date.parse(created_at)) };
  };
}

/** A kept entry is replaced whenever the log names its talk, room or speakers, so its revision never changes. */
const known = new WeakMap<object, Revision>();

export async function loadRevisions(
  db: DrizzleDatabase,
  sessions: Session[],
): Promise<(session: Session) => Revision> {
  const unknown = sessions.filter((session) => !known.has(session.source ?? session));
  if (unknown.length > 0) {
    const findRevision = await readRevisions(db, unknown);
    for (const session of unknown) known.set(session.source ?? session, findRevision(session));
  }
  return (session) => known.get(session.source ?? session) as Revision;
}
