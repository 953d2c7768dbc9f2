import { eq, min, type SQL, sql } from "drizzle-orm";
import {
  attachments,
  conference as conferenceTable,
  imported,
  ratings,
  rooms,
  speakers,
  talks,
  talksSpeakers,
} from "../../../db/conference/schema.ts";
import { type Database, drizzleOf, guard, type Row, type Statement } from "../../index.ts";
import type { Conference } from "../conference.ts";
import { PLANNED_ROOM } from "../release/plan.ts";
import { type LastImport, mark } from "./last-import.ts";

/** A record that this source gave, as it is now. */
export interface StoredRecord {
  id: number;
  row: Row;
  memory: LastImport;
}

/** What the database holds, as far as an import from one source needs it. */
export interface StoredProgramme {
  source: string;
  conference: Conference;
  conferenceMemory: LastImport;
  talks: StoredRecord[];
  /** Its talks that were deleted here. Only what was last imported is left of them, so their rows are empty. */
  deleted: StoredRecord[];
  speakers: StoredRecord[];
  rooms: StoredRecord[];
  /** The speakers of its sibling sources, by name. */
  shared: Map<string, StoredRecord>;
  /** Every room's id by its name, whoever made it. */
  roomIds: Map<string, number>;
  /** Every room's position by its id. */
  roomPositions: Map<number, number | null>;
  /** Every talk in the database, from any source or none. */
  others: {
    id: number;
    guid: string;
    title: string;
    day: string | null;
    room_id: number | null;
    planned_room: number | null;
    source: string | null;
  }[];
  /** Each talk's speakers, in order. */
  links: Map<number, number[]>;
  /** Fails the write if another import, or an edit that the plan rests on, came in between. */
  unchanged: Statement;
}

/** Defaults for the fields that an import by an earlier release did not record. */
const OLDER_DEFAULTS: LastImport = { do_not_record: mark(0) };

/** `strays` are talks that are about to leave the source. */
export async function loadStoredProgramme(
  database: Database,
  source: string,
  siblings: string[] = [],
  strays: number[] = [],
): Promise<StoredProgramme> {
  const ours = (kind: string, table: typeof talks | typeof speakers | typeof rooms): SQL =>
    sql`from ${imported} join ${table} on ${table.id} = record_id where source = ${source} and kind = ${kind}`;
  const summary = sql`count(*) || coalesce(max(updated_at), '') || total(id)`;
  const state = sql`(select updated_at from ${conferenceTable}) || (select ${summary} from ${rooms})
    || (select ${summary} ${ours("talk", talks)}) || (select ${summary} ${ours("speaker", speakers)})
    || (select json_group_array(distinct ${PLANNED_ROOM}) from ${talks})`;
  const db = drizzleOf(database);
  const firstSources = db
    .select({ record_id: imported.record_id, source: min(imported.source).as("source") })
    .from(imported)
    .where(eq(imported.kind, "talk"))
    .groupBy(imported.record_id)
    .as("first_sources");
  // Whole records are read raw, because they are compared with values as those are written.
  const [[about = {}], talkRows, speakerRows, roomRows, sharedRows, deletedRows, roomNames, others, pairs] =
    await db.batch([
      db.all<Row>(
        sql`select *, ${state} as state, (select memory from ${imported} where source = ${source} and kind = 'conference') as memory from ${conferenceTable}`,
      ),
      db.all<Row>(sql`select ${talks}.*, memory, ${talks}.id in (select talk_id from ${ratings} union select talk_id from ${attachments}) as has_additions
      ${ours("talk", talks)} order by record_id`),
      db.all<Row>(sql`select ${speakers}.*, memory ${ours("speaker", speakers)} order by record_id`),
      db.all<Row>(sql`select ${rooms}.*, memory ${ours("room", rooms)} order by record_id`),
      db.all<Row>(sql`select ${speakers}.*, memory from ${imported} join ${speakers} on id = record_id
      where kind = 'speaker' and source in (select value from json_each(${JSON.stringify(siblings)}))`),
      db.all<Row>(sql`select record_id as id, memory from ${imported}
      where source = ${source} and kind = 'talk' and record_id not in (select id from ${talks}) order by record_id`),
      db.select({ id: rooms.id, name: rooms.name, position: rooms.position }).from(rooms),
      db
        .select({
          id: talks.id,
          guid: talks.guid,
          title: talks.title,
          day: talks.day,
          room_id: talks.room_id,
          planned_room: PLANNED_ROOM,
          source: firstSources.source,
        })
        .from(talks)
        .leftJoin(firstSources, eq(firstSources.record_id, talks.id)),
      db.select().from(talksSpeakers).orderBy(talksSpeakers.talk_id, talksSpeakers.position),
    ]);
  const known = (found: Row[], defaults: LastImport = {}): StoredRecord[] =>
    found.map(({ memory, ...row }) => ({
      id: row.id as number,
      row,
      memory: { ...defaults, ...JSON.parse(memory as string) },
    }));
  const leaving = new Set(strays);
  const byTalk = [...Map.groupBy(pairs, (pair) => pair.talk_id)];
  return {
    source,
    conference: about as unknown as Conference,
    conferenceMemory: JSON.parse((about.memory as string | null) ?? "{}"),
    talks: known(talkRows, OLDER_DEFAULTS).filter(({ id }) => !leaving.has(id)),
    deleted: known(deletedRows, OLDER_DEFAULTS),
    speakers: known(speakerRows),
    rooms: known(roomRows),
    shared: new Map(known(sharedRows).map((each) => [each.row.name as string, each])),
    roomIds: new Map(roomNames.map(({ id, name }) => [name, id])),
    roomPositions: new Map(roomNames.map(({ id, position }) => [id, position])),
    others,
    links: new Map(byTalk.map(([talk, each]) => [talk, each.map((pair) => pair.speaker_id)])),
    unchanged: guard(sql`${state} = ${about.state}`),
  };
}
