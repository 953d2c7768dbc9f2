import { and, eq, gt, lt, ne, or, type Placeholder, type SQL, sql } from "drizzle-orm";
import { alias, type SQLiteColumn } from "drizzle-orm/sqlite-core";
import * as v from "valibot";
import { rooms, speakers, talks, talksSpeakers } from "../../db/conference/schema.ts";
import { action, type Context, type DrizzleDatabase, type Entry, type Warning } from "../index.ts";
import { preparedOnce } from "../prepared-once.ts";
import { flag } from "./import/options.ts";
import { asPlanned, loadMoves, type Move, replanned } from "./release/plan.ts";
import { organiser } from "./roles.ts";
import { LONGEST_MINUTES } from "./time.ts";

const MAX_LISTED = 5000;
const MAX_WARNINGS = 100;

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
function selectOverlaps(db: DrizzleDatabase, isWanted: SQL | undefined, moves?: Move[]) {
  const pair = { first: summaryColumns(first), second: summaryColumns(second) };
  type Shared = "room" | "speaker";
  const sameRoom = asPlanned(db, moves)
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

type Overlap = Awaited<ReturnType<typeof selectOverlaps>>[number];

const toWarning = ({ type, name, first, second }: Overlap, verb = "overlaps"): Warning => ({
  where: `talk ${first.id}`,
  message: `It ${verb} talk ${second.id}, "${second.title}", which also has the ${type} ${name}`,
});

const isAmong = (id: SQLiteColumn, ids: number[]): SQL =>
  sql`${id} in (select value from json_each(${JSON.stringify(ids)}))`;
const limitFor = (ids: number[]): number => Math.min(10 * ids.length, 1000);

async function liveWarnings(ids: number[], { db }: Context): Promise<Warning[]> {
  const overlaps = await overlapsOfTalks(db).all({ ids: JSON.stringify(ids), limit: limitFor(ids) });
  return overlaps.map((overlap) => toWarning(overlap));
}

async function plannedWarnings(ids: number[], { db }: Context): Promise<Warning[]> {
  const isWanted = and(isAmong(first.id, ids), ne(first.id, second.id));
  const overlaps = await selectOverlaps(db, isWanted, await loadMoves(db)).limit(limitFor(ids));
  return overlaps.map((overlap) => toWarning(overlap, "is planned to overlap"));
}

/**
 * Warns of the overlaps of talks that were just written, in the plan if that is what changed. Only an
 * organiser is told, since the other talk may be a draft.
 */
export async function overlapWarnings(entries: Entry[], context: Context): Promise<Warning[]> {
  if (!organiser(context.caller)) return [];
  const wasReplanned = await context.once(replanned);
  const [live, planned]: [number[], number[]] = [[], []];
  for (const { fields, related } of entries) {
    const id = fields.id as number;
    const scope = wasReplanned.get(id);
    if (scope) planned.push(id);
    if (scope !== "only" && fields.ends_at && (fields.room || related.speakers?.length)) live.push(id);
  }
  const warnings = live.length > 0 ? await liveWarnings(live, context) : [];
  return planned.length > 0 ? warnings.concat(await plannedWarnings(planned, context)) : warnings;
}

/** The overlaps that the public would see after these moves, with these drafts published. */
export async function releaseWarnings(
  db: DrizzleDatabase,
  moves: Move[],
  published: number[],
): Promise<Warning[]> {
  const arePublic = [first, second].map(({ id, status }) => or(ne(status, "draft"), isAmong(id, published)));
  const overlaps = await selectOverlaps(db, and(lt(first.id, second.id), ...arePublic), moves).limit(
    MAX_WARNINGS + 1,
  );
  const warnings = overlaps.slice(0, MAX_WARNINGS).map(({ type, name, first, second }) => ({
    where: `talk ${first.id}`,
    message: `"${first.title}" overlaps talk ${second.id}, "${second.title}", which also has the ${type} ${name}`,
  }));
  if (overlaps.length > MAX_WARNINGS)
    warnings.push({ where: "talks", message: "There are more overlaps. /conflicts?planned=true lists them" });
  return warnings;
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
    parameters: { planned: "true lists the conflicts that the plan would have" },
    async handle({ db, url }) {
      const moves = flag("planned", url.searchParams.get("planned")) ? await loadMoves(db) : undefined;
      const [overlaps, longTalks] = await db.batch([
        selectOverlaps(db, lt(first.id, second.id), moves).limit(MAX_LISTED + 1),
        asPlanned(db, moves)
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
