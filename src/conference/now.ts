import { and, eq, gt, gte, isNotNull, lte, notExists, or, type SQL, sql } from "drizzle-orm";
import { alias } from "drizzle-orm/sqlite-core";
import * as v from "valibot";
import { talks } from "../../db/conference/schema.ts";
import { action, anyone, type Entry, Problem } from "../index.ts";
import { preparedOnce } from "../prepared-once.ts";
import { loadConference } from "./conference.ts";
import { readStamp } from "./import/frab-event.ts";
import type { Room } from "./programme.ts";
import { comparePositions } from "./room-order.ts";
import { formatInZone, toInstant } from "./time.ts";

const MAX_TALKS = 1000;

const at = sql.placeholder("at");
const later = alias(talks, "later");
type TalkTable = typeof talks | typeof later;

const start = (talk: TalkTable): SQL => sql`unixepoch(${talk.starts_at})`;

/** The bound on the day lets SQLite skip older talks by its index. */
const isCandidate = (talk: TalkTable): SQL | undefined =>
  and(eq(talk.status, "confirmed"), gte(talk.day, sql`date(${at}, 'unixepoch', '-2 days')`));

/** The ids of the talks that are running at the time `at`, and of the next talk in each room. */
const nowAndNext = preparedOnce((db) => {
  const laterStartsInRoom = db
    .select({ id: later.id })
    .from(later)
    .where(
      and(
        isCandidate(later),
        sql`${later.room_id} is ${talks.room_id}`,
        gt(start(later), start(talks)),
        lte(start(later), at),
      ),
    );
  // A talk with no end runs until the next one in its room starts, and for an hour at most.
  const isRunning = and(
    lte(start(talks), at),
    gt(sql`coalesce(unixepoch(${talks.ends_at}), ${start(talks)} + 3600)`, at),
    or(isNotNull(talks.ends_at), notExists(laterStartsInRoom)),
  );
  const rank = sql<number>`row_number() over (partition by ${talks.room_id} order by ${start(talks)}, ${talks.id})`;
  const upcoming = db
    .select({ id: talks.id, rank: rank.as("rank") })
    .from(talks)
    .where(and(isCandidate(talks), gt(start(talks), at)))
    .as("upcoming");
  return db
    .select({ id: talks.id, list: sql<string>`'now'` })
    .from(talks)
    .where(and(isCandidate(talks), isRunning))
    .unionAll(
      db.select({ id: upcoming.id, list: sql<string>`'next'` }).from(upcoming).where(eq(upcoming.rank, 1)),
    )
    .limit(MAX_TALKS)
    .prepare();
});

/** Reads a Unix or RFC 3339 time. One with no offset is in `defaultZone`. */
function parseInstant(text: string, defaultZone: string): number {
  if (/^\d{1,11}$/.test(text)) return Number(text) * 1000;
  // The plus of an offset arrives as a space if the client did not escape it.
  const { day, clock, zone } = readStamp(text.replace(/(?<=:\d\d(?:\.\d+)?) (?=\d\d:?\d\d$)/, "+")) ?? {};
  if (!day || !clock) throw new Problem("bad-query", `at needs an RFC 3339 or Unix time, not "${text}"`);
  return toInstant(day, clock, zone ?? defaultZone);
}

const startOf = ({ fields }: Entry): number => Date.parse(fields.starts_at as string);
const roomOf = ({ related }: Entry): Room | undefined => related.room?.[0]?.fields as Room | undefined;

const Talks = v.array(v.looseObject({ id: v.number(), title: v.string() }));

export const now = action({
  name: "now",
  description: "What is on, and what is next in each room",
  get: {
    summary: "See what is on now",
    access: anyone,
    asGuest: true,
    cache: "precise",
    cachePeriod: 60,
    produces: ["application/json", "application/hal+json"],
    parameters: {
      at: "Another time than now: RFC 3339 or Unix. With no offset, it is in the conference's zone",
    },
    output: v.object({ at: v.string(), _embedded: v.object({ now: Talks, next: Talks }) }),
    async handle(context) {
      const zone = (await loadConference(context)).timezone ?? "UTC";
      const given = context.url.searchParams.get("at");
      // It is rounded to the minute, as the talks' times are, so that the ETag stays the same between polls.
      const seconds = Math.floor((given ? parseInstant(given, zone) : Date.now()) / 60_000) * 60;
      const picked = await nowAndNext(context.db).all({ at: seconds });
      const lang = context.url.searchParams.get("lang");
      const inLanguage = lang ? [`lang=${lang}`] : [];
      const query = [
        `id[in]=${picked.map(({ id }) => id)}&zoom=speakers,room&sort=starts_at,room`,
        ...inLanguage,
      ];
      const found = picked.length > 0 ? await context.records("talk", query.join("&")) : [];
      found.sort((a, b) => startOf(a) - startOf(b) || comparePositions(roomOf(a), roomOf(b)));
      const embed = (name: string): object[] => {
        const ids = new Set(picked.flatMap(({ id, list }) => (list === name ? String(id) : [])));
        return found.filter(({ key }) => ids.has(key)).map((entry) => context.hal("talk", entry));
      };
      const kept = [...(given ? [`at=${seconds}`] : []), ...inLanguage].join("&");
      const self = { href: `${context.base}/now${kept && `?${kept}`}` };
      return {
        _links: { self },
        at: formatInZone(seconds * 1000, zone),
        _embedded: { now: embed("now"), next: embed("next") },
      };
    },
  },
});
