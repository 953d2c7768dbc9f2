import { type SQL, sql } from "drizzle-orm";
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
import { type Database, guard, type Row, type Statement, statement } from "../../index.ts";
import type { Conference } from "../conference.ts";
import { type Memory, mark } from "./memory.ts";

/** A record that this source gave, as it is now. */
export interface Known {
  id: number;
  row: Row;
  memory: Memory;
}

/** What the database holds, as far as an import from one source needs it. */
export interface Standing {
  source: string;
  conference: Conference;
  conferenceMemory: Memory;
  talks: Known[];
  /** Its talks that were deleted here. Only their memory is left, and their rows are empty. */
  deleted: Known[];
  speakers: Known[];
  rooms: Known[];
  /** The speakers of its sibling sources, by name. */
  shared: Map<string, Known>;
  /** Every room's id by its name, whoever made it. */
  roomIds: Map<string, number>;
  /** Every talk. */
  others: {
    id: number;
    guid: string;
    title: string;
    day: string | null;
    room_id: number | null;
    source: string | null;
  }[];
  /** Each talk's speakers, in order. */
  links: Map<number, number[]>;
  /** Fails the write if another import, or an edit that the plan rests on, came in between. */
  unchanged: Statement;
}

/** What a talk's memory lacks if it is older than the field. */
const UNSAID: Memory = { do_not_record: mark(0) };

/** `strays` are talks that are about to leave the source. */
export async function loadStanding(
  database: Database,
  source: string,
  siblings: string[] = [],
  strays: number[] = [],
): Promise<Standing> {
  const ours = (kind: string, table: typeof talks | typeof speakers | typeof rooms): SQL =>
    sql`from ${imported} join ${table} on ${table.id} = record_id where source = ${source} and kind = ${kind}`;
  const summary = sql`count(*) || coalesce(max(updated_at), '') || total(id)`;
  const state = sql`(select updated_at from ${conferenceTable}) || (select ${summary} from ${rooms})
    || (select ${summary} ${ours("talk", talks)}) || (select ${summary} ${ours("speaker", speakers)})`;
  const queries = [
    sql`select *, ${state} as state, (select memory from ${imported} where source = ${source} and kind = 'conference') as memory from ${conferenceTable}`,
    sql`select ${talks}.*, memory, ${talks}.id in (select talk_id from ${ratings} union select talk_id from ${attachments}) as has_additions
      ${ours("talk", talks)} order by record_id`,
    sql`select ${speakers}.*, memory ${ours("speaker", speakers)} order by record_id`,
    sql`select ${rooms}.*, memory ${ours("room", rooms)} order by record_id`,
    sql`select id, name from ${rooms}`,
    sql`select id, guid, title, day, room_id, source from ${talks}
      left join (select record_id, min(source) as source from ${imported} where kind = 'talk' group by record_id) on record_id = id`,
    sql`select talk_id, speaker_id from ${talksSpeakers} order by talk_id, position`,
    sql`select record_id as id, memory from ${imported}
      where source = ${source} and kind = 'talk' and record_id not in (select id from ${talks}) order by record_id`,
    sql`select ${speakers}.*, memory from ${imported} join ${speakers} on id = record_id
      where kind = 'speaker' and source in (select value from json_each(${JSON.stringify(siblings)}))`,
  ];
  const [
    [about = {}] = [],
    talkRows = [],
    speakerRows = [],
    roomRows = [],
    names = [],
    others = [],
    pairs = [],
    deletedRows = [],
    sharedRows = [],
  ] = await database.read(queries.map((query) => statement(query)));
  const known = (found: Row[], unsaid: Memory = {}): Known[] =>
    found.map((row) => ({
      id: row.id as number,
      row,
      memory: { ...unsaid, ...JSON.parse(row.memory as string) },
    }));
  const leaving = new Set(strays);
  const byTalk = [...Map.groupBy(pairs, (pair) => pair.talk_id as number)];
  return {
    source,
    conference: about as unknown as Conference,
    conferenceMemory: JSON.parse((about.memory as string | null) ?? "{}"),
    talks: known(talkRows, UNSAID).filter(({ id }) => !leaving.has(id)),
    deleted: known(deletedRows, UNSAID),
    speakers: known(speakerRows),
    rooms: known(roomRows),
    shared: new Map(known(sharedRows).map((each) => [each.row.name as string, each])),
    roomIds: new Map(names.map(({ id, name }) => [name as string, id as number])),
    others: others as unknown as Standing["others"],
    links: new Map(byTalk.map(([talk, each]) => [talk, each.map((pair) => pair.speaker_id as number)])),
    unchanged: guard(sql`${state} = ${about.state}`),
  };
}
