import { type SQL, sql } from "drizzle-orm";
import {
  conference as conferenceTable,
  imported,
  rooms,
  speakers,
  talks,
  talksSpeakers,
} from "../../../db/conference/schema.ts";
import { type Database, guard, type Row, type Statement, statement } from "../../index.ts";
import type { Conference } from "../conference.ts";
import type { Memory } from "./memory.ts";

/** A record that this source gave, as it is now. */
export interface Known {
  id: number;
  row: Row;
  memory: Memory;
}

/** What the database holds, as far as an import from one source needs it. */
export interface Standing {
  conference: Conference;
  conferenceMemory: Memory;
  talks: Known[];
  speakers: Known[];
  rooms: Known[];
  /** Every room's id by its name, whoever made it. */
  roomIds: Map<string, number>;
  /** Every talk. */
  others: { id: number; guid: string; room_id: number | null }[];
  /** Each talk's speakers, in order. */
  links: Map<number, number[]>;
  /** Fails the write if another import, or an edit that the plan rests on, came in between. */
  unchanged: Statement;
}

export async function loadStanding(database: Database, source: string): Promise<Standing> {
  const ours = (kind: string, table: typeof talks | typeof speakers | typeof rooms): SQL =>
    sql`from ${imported} join ${table} on ${table.id} = record_id where source = ${source} and kind = ${kind}`;
  const summary = sql`count(*) || coalesce(max(updated_at), '') || total(id)`;
  const state = sql`(select updated_at from ${conferenceTable}) || (select ${summary} from ${rooms})
    || (select ${summary} ${ours("talk", talks)}) || (select ${summary} ${ours("speaker", speakers)})`;
  const queries = [
    sql`select *, ${state} as state, (select memory from ${imported} where source = ${source} and kind = 'conference') as memory from ${conferenceTable}`,
    sql`select ${talks}.*, memory ${ours("talk", talks)} order by record_id`,
    sql`select ${speakers}.*, memory ${ours("speaker", speakers)} order by record_id`,
    sql`select ${rooms}.*, memory ${ours("room", rooms)} order by record_id`,
    sql`select id, name from ${rooms}`,
    sql`select id, guid, room_id from ${talks}`,
    sql`select talk_id, speaker_id from ${talksSpeakers} order by talk_id, position`,
  ];
  const [
    [about = {}] = [],
    talkRows = [],
    speakerRows = [],
    roomRows = [],
    names = [],
    others = [],
    pairs = [],
  ] = await database.read(queries.map((query) => statement(query)));
  const known = (found: Row[]): Known[] =>
    found.map((row) => ({ id: row.id as number, row, memory: JSON.parse(row.memory as string) }));
  const byTalk = [...Map.groupBy(pairs, (pair) => pair.talk_id as number)];
  return {
    conference: about as unknown as Conference,
    conferenceMemory: JSON.parse((about.memory as string | null) ?? "{}"),
    talks: known(talkRows),
    speakers: known(speakerRows),
    rooms: known(roomRows),
    roomIds: new Map(names.map(({ id, name }) => [name as string, id as number])),
    others: others as unknown as Standing["others"],
    links: new Map(byTalk.map(([talk, each]) => [talk, each.map((pair) => pair.speaker_id as number)])),
    unchanged: guard(sql`${state} = ${about.state}`),
  };
}
