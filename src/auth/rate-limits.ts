import { and, eq, gt, lte, sql } from "drizzle-orm";
import { counters } from "../../db/auth/schema.ts";
import { type DrizzleDatabase, Problem, type Statement, statement } from "../index.ts";
import { preparedOnce } from "../prepared-once.ts";
import { unixNow } from "./config.ts";
import { sha256 } from "./secrets.ts";

/** At most `max` attempts in a window. They are counted in the database, so a limit holds across processes. */
export interface RateLimit {
  name: string;
  /** `resetGroup` clears all the limits of one group. */
  group?: string;
  max: number;
  windowSeconds: number;
}

type Counter = typeof counters.$inferSelect;

/** The network that an address is counted under. One IPv6 subscriber has a whole /64 to send from. */
export function toNetwork(address: string): string {
  const isIpv6 = address.includes(":") && !address.includes(".");
  if (!isIpv6) return address.replace(/^::ffff:/i, "");
  const [head = [], tail = []] = address.split("::").map((part) => part.split(":").filter(Boolean));
  const groups = [...head, ...new Array(Math.max(8 - head.length - tail.length, 0)).fill("0"), ...tail];
  return groups
    .slice(0, 4)
    .map((group) => Number.parseInt(group, 16))
    .join(":");
}

// Names hold addresses and whatever was typed as a username, so only their digests are stored.
const groupPrefix = (group: string): string => `${sha256(group)} `;
const counterName = ({ name, group }: RateLimit): string =>
  group === undefined ? sha256(name) : groupPrefix(group) + sha256(name);

const liveCounters = preparedOnce((db) =>
  db
    .select()
    .from(counters)
    .where(
      and(
        sql`${counters.name} in (select value from json_each(${sql.placeholder("names")}))`,
        gt(counters.expires, sql.placeholder("now")),
      ),
    )
    .prepare(),
);

function tooMany(subject: string, { expires }: Counter): Problem {
  const wait = Math.max(expires - unixNow(), 1);
  return new Problem("rate-limited", `Too many ${subject}. Try again in ${wait} seconds`, {
    headers: { "retry-after": String(wait) },
  });
}

/** Throws a 429 if a limit has been reached. It writes nothing, so a flood of refusals is cheap. */
export async function checkLimits(db: DrizzleDatabase, subject: string, limits: RateLimit[]): Promise<void> {
  if (limits.length === 0) return;
  const names = limits.map(counterName);
  const found = await liveCounters(db).all({ names: JSON.stringify(names), now: unixNow() });
  for (const [index, { max }] of limits.entries()) {
    const counter = found.find(({ name }) => name === names[index]);
    if (counter && counter.count >= max) throw tooMany(subject, counter);
  }
}

/** Adds one to the counter of each limit, and returns the counters in the same order. */
export async function increment(db: DrizzleDatabase, limits: RateLimit[]): Promise<Counter[]> {
  if (limits.length === 0) return [];
  // Counting is no part of what the request writes, so plugins add nothing to this batch.
  const [, ...updated] = await (db.shared ?? db).batch([
    db.delete(counters).where(lte(counters.expires, unixNow())),
    ...limits.map((limit) =>
      db
        .insert(counters)
        .values({ name: counterName(limit), count: 1, expires: unixNow() + limit.windowSeconds })
        .onConflictDoUpdate({ target: counters.name, set: { count: sql`${counters.count} + 1` } })
        .returning(),
    ),
  ]);
  return updated.flat();
}

/** Counts one attempt, and throws a 429 if that passes a limit. */
export async function consume(db: DrizzleDatabase, subject: string, limits: RateLimit[]): Promise<void> {
  const updated = await increment(db, limits);
  for (const [index, { max }] of limits.entries()) {
    const counter = updated[index];
    if (counter && counter.count > max) throw tooMany(subject, counter);
  }
}

export const resetGroup = (db: DrizzleDatabase, group: string): Statement =>
  statement(db.delete(counters).where(sql`instr(${counters.name}, ${groupPrefix(group)}) = 1`));

export const refund = (db: DrizzleDatabase, limit: RateLimit, attempts: number): Statement =>
  statement(
    db
      .update(counters)
      .set({ count: sql`max(${counters.count} - ${attempts}, 0)` })
      .where(eq(counters.name, counterName(limit))),
  );
