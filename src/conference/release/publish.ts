// Works out a release, and adds the moves to the batch that stores it.
import { desc, sql } from "drizzle-orm";
import {
  conference,
  type ReleasedTalk,
  releases,
  rooms,
  type Slot,
  talks,
} from "../../../db/conference/schema.ts";
import { type Context, guard, Problem, type Statement, type Write } from "../../index.ts";
import { updateAll } from "../bulk.ts";
import { releaseWarnings } from "../conflicts.ts";
import { publishSpeakers } from "../publish-speakers.ts";
import { TIME_FIELDS, wallText } from "../time.ts";
import { findChanges } from "./changes.ts";
import { type Move, toMove } from "./plan.ts";

type ReleaseWrite = Write<typeof releases.$inferSelect>;
type StoredTalk = Move & Pick<typeof talks.$inferSelect, "title" | "status"> & { planned: Slot | null };

const COLUMNS = ["id", "title", "status", "room_id", ...TIME_FIELDS];

/** All that a release is worked out from, as one text, which is also what its guard compares. */
const STATE = sql`json_array(
  (select timezone from ${conference}),
  json((select json_group_object(id, name) from (select id, name from ${rooms} order by id))),
  json((select json_group_array(json_array(json(planned), ${sql.raw(COLUMNS.join())})) 
    from (select * from ${talks} order by id))))`;

/** For a guard, which runs once the new release is inserted. */
const PREVIOUS_RELEASE = sql`(select id from ${releases} order by id desc limit 1 offset 1)`;

interface State {
  zone: string;
  roomNames: Record<number, string>;
  stored: StoredTalk[];
  lastReleased: ReleasedTalk[];
  unchanged: Statement;
}

async function loadState({ db }: Context): Promise<State> {
  const [[row], [last]] = await db.batch([
    db.all<{ state: string }>(sql`select ${STATE} as state`),
    db
      .select({ id: releases.id, programme: releases.programme })
      .from(releases)
      .orderBy(desc(releases.id))
      .limit(1),
  ]);
  const text = row?.state as string;
  const [zone, roomNames, rows]: [string | null, State["roomNames"], unknown[][]] = JSON.parse(text);
  const stored = rows.map(([planned, ...values]) => ({
    planned,
    ...Object.fromEntries(COLUMNS.map((name, index) => [name, values[index]])),
  })) as StoredTalk[];
  const unchanged = guard(sql`${STATE} = ${text} and ${PREVIOUS_RELEASE} is ${last?.id ?? null}`);
  return { zone: zone ?? "UTC", roomNames, stored, lastReleased: last?.programme ?? [], unchanged };
}

/** The drafts among the talks that `publish` lists. */
function findDrafts({ input, fault, warn }: ReleaseWrite, stored: StoredTalk[]): Set<number> {
  const statuses = new Map(stored.map(({ id, status }) => [id, status]));
  const drafts = new Set<number>();
  for (const [index, id] of ((input.publish ?? []) as number[]).entries()) {
    const [status, where] = [statuses.get(id), `publish.${index}`];
    if (status === "draft") drafts.add(id);
    else if (status === "confirmed") warn(where, `Talk ${id} is public already`);
    else if (status) fault(where, "notInArray", `Talk ${id} is cancelled, and not a draft`);
    else fault(where, "noRecordFound", `There is no talk "${id}"`);
  }
  return drafts;
}

/** A plan was checked when it was made, but the zone may have changed since, and plain SQL may have deleted its room. */
function checkedMove(talk: StoredTalk, planned: Slot, { zone, roomNames }: State, write: ReleaseWrite): Move {
  const move = toMove(talk, planned, zone);
  const refuse = (reason: string): Problem =>
    new Problem("conflict", `Talk ${talk.id}, "${talk.title}", ${reason}. Change its plan first`);
  if (planned.room !== null && roomNames[planned.room] === undefined)
    throw refuse(`is planned for room ${planned.room}, which has been deleted`);
  if ((move.duration ?? 0) >= 24 * 60) throw refuse(`would last 24 hours or more in ${zone}`);
  if (wallText(move) !== wallText(planned))
    write.warn(
      `talk ${talk.id}`,
      `The clocks skip forward then, so ${wallText(planned)} became ${wallText(move)}`,
    );
  return move;
}

function toReleased(talk: StoredTalk, { roomNames }: State): ReleasedTalk {
  const { id, title, day, start_time, end_time, room_id, status } = talk;
  const room = room_id === null ? null : (roomNames[room_id] ?? null);
  return { id, title, day, start_time, end_time, room, room_id, cancelled: status === "cancelled" };
}

export async function publish(write: ReleaseWrite, context: Context): Promise<void> {
  const state = await loadState(context);
  const drafts = findDrafts(write, state.stored);
  const updated_at = new Date().toISOString();
  const moves: Move[] = [];
  const updates: object[] = [];
  const programme: ReleasedTalk[] = [];
  for (const talk of state.stored) {
    const move = talk.planned && checkedMove(talk, talk.planned, state, write);
    if (move) moves.push(move);
    const next = { ...talk, ...move, ...(drafts.has(talk.id) && { status: "confirmed" as const }) };
    const { planned: _, title: __, ...columns } = next;
    const differs = Object.entries(columns).some(([name, value]) => value !== talk[name as keyof StoredTalk]);
    if (differs) updates.push({ ...columns, planned: null, updated_at });
    else if (move) updates.push({ id: talk.id, planned: null });
    if (next.status !== "draft") programme.push(toReleased(next, state));
  }
  Object.assign(write.values, { programme, changes: findChanges(state.lastReleased, programme) });
  for (const { where, message } of await releaseWarnings(context.db, moves, [...drafts]))
    write.warn(where, message);
  write.also(state.unchanged, ...updateAll(talks, updates));
  if (drafts.size > 0) write.also(publishSpeakers(context.db, [...drafts]));
}
