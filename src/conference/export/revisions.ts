import { type SQL, sql } from "drizzle-orm";
import { type Database, rows } from "../../index.ts";
import type { Session } from "../programme.ts";

/** Which version of an event a calendar holds. Apps ignore one that is not newer than theirs. */
export interface Revision {
  at: number;
  sequence: number;
}

/** The change log's names for the records that an event shows. */
const [TALK, ROOM, SPEAKER] = ["talk talks", "room rooms", "speaker speakers"];

const changesOf = (resource: string, ids: string): SQL =>
  sql`select resource || ' ' || key as record, at from hallway_changes
    where resource = ${resource} and key in (select cast(value as text) from json_each(${sql.placeholder(ids)}))`;

const CHANGES = sql`${changesOf(TALK, "talks")} union all ${changesOf(ROOM, "rooms")} union all ${changesOf(SPEAKER, "speakers")}`;

/**
 * A count of edits would fall when a backup is restored, so the number follows the talk's age at its
 * last change. Milliseconds would pass the 31 bits of RFC 5545 in 25 days. Their root lasts for 36
 * years, and after one year still tells apart two edits that are a fifth of a second apart.
 */
const sequenceAt = (age: number): number =>
  Math.min(Math.floor(2000 * Math.sqrt(Math.max(age, 0))), 2 ** 31 - 1);

/** Goes by the change log, which unlike `updated_at` also moves when a speaker is deleted or a backup restored. */
export async function loadRevisions(
  database: Database,
  sessions: Session[],
): Promise<(session: Session) => Revision> {
  const changes = await rows<{ record: string; at: string }>(database, CHANGES, {
    talks: sessions.map(({ id }) => id),
    rooms: sessions.flatMap(({ room }) => room?.id ?? []),
    speakers: sessions.flatMap(({ speakers }) => speakers.map(({ id }) => id)),
  });
  const changedAt = new Map(changes.map(({ record, at }) => [record, Date.parse(at)]));
  return ({ id, room, speakers, created_at, updated_at }) => {
    const shown = [
      `${TALK} ${id}`,
      `${ROOM} ${room?.id}`,
      ...speakers.map((each) => `${SPEAKER} ${each.id}`),
    ];
    const at = Math.max(Date.parse(updated_at), ...shown.map((record) => changedAt.get(record) ?? 0));
    return { at, sequence: sequenceAt(at - Date.parse(created_at)) };
  };
}
