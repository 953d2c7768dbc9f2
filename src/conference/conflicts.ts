import { and, eq, gt, lt, ne, type Placeholder, type SQL, sql } from "drizzle-orm";
import { alias } from "drizzle-orm/sqlite-core";
import * as v from "valibot";
import { rooms, speakers, talks, talksSpeakers } from "../../db/conference/schema.ts";
import { action, type Context, type DrizzleDatabase, type Entry, type Warning } from "../index.ts";
import { preparedOnce } from "../prepared-once.ts";
import { organiser } from "./roles.ts";

const MAX_LISTED = 5000;
const LONGEST_MINUTES = 14 * 60;

const TalkSummary = v.object({
  id: v.number(),
  title: v.string(),
  starts_at: v.nullable(v.string()),
  ends_at: v.nullable(v.string()),
});

const first = alias(talks, "first");
const second = alias(talks, "second");
const firstSpeakers = alias(talksSpeakers, "first_speakers");
const secondSpeakers = alias(talksSpeakers, "second_speakers");

const summaryColumns = ({ id, title, starts_at, ends_at }: typeof talks | typeof first | typeof second) => ({
  id,
  title,
  starts_at,
  ends_at,
});

const ARE_SIMULTANEOUS = and(
  // This follows from the times, but lets SQLite use the index on the day.
  sql`${second.day} between date(${first.day}, '-1 day') and date(${first.day}, '+1 day')`,
  ...[first, second].flatMap(({ status, duration }) => [ne(status, "cancelled"), gt(duration, 0)]),
  sql`unixepoch(${first.starts_at}) < unixepoch(${second.ends_at})`,
  sql`unixepoch(${second.starts_at}) < unixepoch(${first.ends_at})`,
);

/** Pairs of talks that have a room or a speaker at the same time. A cross join fixes the order in which SQLite reads. */
function selectOverlaps(db: DrizzleDatabase, isWanted: SQL | undefined) {
  const pair = { first: summaryColumns(first), second: summaryColumns(second) };
  type Shared = "room" | "speaker";
  const sameRoom = db
    .select({ type: sql<Shared>`'room'`, id: rooms.id, name: rooms.name, ...pair })
    .from(first)
    .crossJoin(second)
    .crossJoin(rooms)
    .where(and(eq(second.room_id, first.room_id), eq(rooms.id, first.room_id), isWanted, ARE_SIMULTANEOUS));
  const sameSpeaker = db
    .select({ type: sql<Shared>`'speaker'`, id: speakers.id, name: speakers.name, ...pair })
    .from(first)
    .crossJoin(firstSpeakers)
    .crossJoin(secondSpeakers)
    .crossJoin(second)
    .crossJoin(speakers)
    .where(
      and(
        eq(firstSpeakers.talk_id, first.id),
        eq(secondSpeakers.speaker_id, firstSpeakers.speaker_id),
        eq(second.id, secondSpeakers.talk_id),
        eq(speakers.id, firstSpeakers.speaker_id),
        isWanted,
        ARE_SIMULTANEOUS,
      ),
    );
  return sameRoom.unionAll(sameSpeaker);
}

const overlapsOfTalks = preparedOnce((db) => {
  const isListed = sql`${first.id} in (select value from json_each(${sql.placeholder("ids")}))`;
  // SQLite plans a statement again at each run if its limit is a bare parameter. Drizzle's types allow no other.
  const limit = sql`${sql.placeholder("limit")} + 0` as unknown as Placeholder;
  return selectOverlaps(db, and(isListed, ne(first.id, second.id)))
    .limit(limit)
    .prepare();
});

/** Warns of the overlaps of talks that were just written. Only an organiser is told, since the other talk may be a draft. */
export async function overlapWarnings(entries: Entry[], context: Context): Promise<Warning[]> {
  const ids = entries
    .filter(({ fields, related }) => fields.ends_at && (fields.room || related.speakers?.length))
    .map(({ fields }) => fields.id);
  if (ids.length === 0 || !organiser(context.caller)) return [];
  const overlaps = await overlapsOfTalks(context.db).all({
    ids: JSON.stringify(ids),
    limit: Math.min(10 * ids.length, 1000),
  });
  return overlaps.map(({ type, name, first, second }) => ({
    where: `talk ${first.id}`,
    message: `It overlaps talk ${second.id}, "${second.title}", which also has the ${type} ${name}`,
  }));
}

const Conflict = v.object({
  type: v.picklist(["room", "speaker", "duration"]),
  message: v.string(),
  room: v.optional(v.number()),
  speaker: v.optional(v.number()),
  talks: v.array(TalkSummary),
});

export const conflicts = action({
  name: "conflicts",
  description: "Rooms and speakers that are booked twice, and talks of over 14 hours",
  get: {
    summary: "List the conflicts",
    access: organiser,
    output: v.object({ count: v.number(), more: v.boolean(), conflicts: v.array(Conflict) }),
    async handle({ db }) {
      const [overlaps, longTalks] = await db.batch([
        selectOverlaps(db, lt(first.id, second.id)).limit(MAX_LISTED + 1),
        db
          .select(summaryColumns(talks))
          .from(talks)
          .where(and(gt(talks.duration, LONGEST_MINUTES), ne(talks.status, "cancelled"))),
      ]);
      const found = [
        ...overlaps.slice(0, MAX_LISTED).map(({ type, id, name, first, second }) => ({
          type,
          message: `The ${type} ${name} is booked twice`,
          [type]: id,
          talks: [first, second],
        })),
        ...longTalks.map((talk) => ({
          type: "duration" as const,
          message: "The talk lasts over 14 hours",
          talks: [talk],
        })),
      ];
      return { count: found.length, more: overlaps.length > MAX_LISTED, conflicts: found };
    },
  },
});
