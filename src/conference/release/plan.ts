// The plan: where talks will be at the next release.
import { isNotNull, type SQL, sql } from "drizzle-orm";
import * as v from "valibot";
import { conference, rooms, type Slot, talks } from "../../../db/conference/schema.ts";
import { type Context, type DrizzleDatabase, guard, Problem, type Statement } from "../../index.ts";
import { member } from "../bulk.ts";
import { clock, day, positive } from "../fields.ts";
import { NO_WALL, settleTimes, type TalkWrite, timesAt } from "../talk-times.ts";
import { type Times, WALL_FIELDS } from "../time.ts";

export const Planned = v.object({
  day: v.nullish(day),
  start_time: v.nullish(clock),
  end_time: v.nullish(clock),
  room: v.nullish(positive),
});

/** A talk's columns as they will be once its plan is carried out. */
export interface Move extends Times {
  id: number;
  room_id: number | null;
}

export const PLANNED_ROOM = sql<number | null>`${talks.planned} ->> 'room'`;

const loadRoomIds = async ({ db }: Context): Promise<Set<number>> =>
  new Set((await db.select({ id: rooms.id }).from(rooms)).map(({ id }) => id));
const ROOM_EXISTS = sql`exists (select 1 from ${rooms} where ${rooms.id} = ${sql.placeholder("room")})`;

/** For `context.once`: the talks whose plans a write changes, and whether that is all it does to them. */
export const replanned = async (): Promise<Map<number, "only" | "also">> => new Map();

/** Checks a plan that was sent. A member that it omits is kept from the plan so far, or else from the talk. */
export async function updatePlan(write: TalkWrite, context: Context): Promise<void> {
  const { values, previous, also, fault, warn } = write;
  const sent = values.planned as Partial<Slot> | null | undefined;
  if (sent === undefined) return;
  if (previous)
    (await context.once(replanned)).set(previous.id, Object.keys(values).length === 1 ? "only" : "also");
  if (sent === null) return;
  const talk = { ...NO_WALL, room_id: null, ...previous, ...values };
  const old = previous?.planned ?? { ...talk, room: talk.room_id };
  const inPlan: Parameters<typeof settleTimes>[2] = {
    also,
    fault: (name, key, message) => fault(`planned.${name}`, key, message),
    warn: (name, message) => warn(`planned.${name}`, message),
  };
  const { day, start_time, end_time } = await settleTimes(old, sent, inPlan, context);
  const room = sent.room === undefined ? old.room : sent.room;
  if (room !== null) {
    if ((await context.once(loadRoomIds)).has(room)) also(guard(ROOM_EXISTS, { room }));
    else inPlan.fault("room", "noRecordFound", `There is no room "${room}"`);
  }
  values.planned = { day, start_time, end_time, room };
}

const isPlannedFor = (room: number): SQL => sql`${PLANNED_ROOM} = ${room}`;

/** Keeps a room that the plan needs, as a foreign key keeps one that has talks. Gives the guard for its deletion. */
export async function refuseIfPlanned(room: { id: number }, { db }: Context): Promise<Statement> {
  const [talk] = await db
    .select({ id: talks.id, title: talks.title })
    .from(talks)
    .where(isPlannedFor(room.id))
    .limit(1);
  if (talk) {
    const detail = `Talk ${talk.id}, "${talk.title}", is planned for this room. Change the plan first`;
    throw new Problem("conflict", detail);
  }
  return guard(sql`not exists (select 1 from ${talks} where ${isPlannedFor(room.id)})`);
}

type Placed = Times & {
  id: number;
};

/** Where its plan puts a talk. The instants are not stored with the plan, since the zone may change. */
export function toMove(talk: Placed, planned: Slot, zone: string): Move {
  const { id, day, start_time, end_time, starts_at, ends_at, duration } = talk;
  const times = WALL_FIELDS.every((name) => planned[name] === talk[name])
    ? { day, start_time, end_time, starts_at, ends_at, duration }
    : timesAt(planned, talk, zone);
  return { id, ...times, room_id: planned.room };
}

export async function loadMoves(db: DrizzleDatabase): Promise<Move[]> {
  const { id, day, start_time, end_time, starts_at, ends_at, duration, planned } = talks;
  const found = await db
    .select({
      id,
      day,
      start_time,
      end_time,
      starts_at,
      ends_at,
      duration,
      planned,
      zone: conference.timezone,
    })
    .from(talks)
    .crossJoin(conference)
    .where(isNotNull(planned));
  return found.map((talk) => toMove(talk, talk.planned as Slot, talk.zone ?? "UTC"));
}

const MOVED_COLUMNS = ["day", "starts_at", "ends_at", "duration", "room_id"];

/** Starts a query in which the name `talks` stands for the talks after some moves, with the columns that conflicts need. */
export function asPlanned(
  db: DrizzleDatabase,
  moves: Move[] | undefined,
): Pick<ReturnType<DrizzleDatabase["with"]>, "select"> {
  if (!moves?.length) return db;
  const moved = sql`json_each(${JSON.stringify(moves, ["id", ...MOVED_COLUMNS])})`;
  // The casts keep the columns' affinity, without which SQLite would not index them for a join.
  const values = MOVED_COLUMNS.map(
    (name) => sql`cast(${member(name)} as ${sql.raw(/_at$|day/.test(name) ? "text" : "integer")})`,
  );
  const rows = sql`select id, title, status, ${sql.raw(MOVED_COLUMNS.join())} from main.talks
    where id not in (select ${member("id")} from ${moved})
    union all select talk.id, title, status, ${sql.join(values, sql`, `)}
    from ${moved} cross join main.talks talk on talk.id = ${member("id")} limit -1`;
  return db.with(db.$with("talks", {}).as(rows));
}
