import { sql } from "drizzle-orm";
import { counters } from "../../db/auth/schema.ts";
import { type Database, Problem, rows, type Statement, statement } from "../index.ts";
import { seconds } from "./config.ts";
import { sha256 } from "./secrets.ts";

/** So many in a window of so many seconds. Counted in the database, so that it holds across processes. */
export interface Limit {
  name: string;
  /** Limits that `lift` ends together. */
  group?: string;
  most: number;
  window: number;
}

interface Count {
  count: number;
  expires: number;
}

const slot = sql.placeholder;
const LAPSE = sql`delete from ${counters} where expires <= ${slot("now")}`;
const ADD = sql`insert into ${counters} values (${slot("name")}, 1, ${slot("expires")}) on conflict (name) do update set count = count + 1 returning count, expires`;
const READ = sql`select count, expires from ${counters} where name = ${slot("name")} and expires > ${slot("now")}`;
const REFUND = sql`update ${counters} set count = max(count - ${slot("amount")}, 0) where name = ${slot("name")}`;

/** One IPv6 subscriber has a whole /64 to send from. */
export function networkOf(address: string): string {
  if (!address.includes(":") || address.includes(".")) return address.replace(/^::ffff:/i, "");
  const [head = [], tail = []] = address.split("::").map((part) => part.split(":").filter(Boolean));
  const groups = [...head, ...new Array(Math.max(8 - head.length - tail.length, 0)).fill("0"), ...tail];
  return groups
    .slice(0, 4)
    .map((group) => Number.parseInt(group, 16))
    .join(":");
}

/** Names hold addresses and whatever was typed as a username, so only their digests are stored. */
const bound = ({ name, group, window }: Limit): Record<string, unknown> => ({
  name: group === undefined ? sha256(name) : `${sha256(group)} ${sha256(name)}`,
  now: seconds(),
  expires: seconds() + window,
});

function refuse(what: string, { expires }: Count): Problem {
  const wait = Math.max(expires - seconds(), 1);
  return new Problem("rate-limited", `Too many ${what}. Try again in ${wait} seconds`, {
    headers: { "retry-after": String(wait) },
  });
}

/** Throws a 429 if a limit has been reached. It writes nothing, so a flood of refusals is cheap. */
export async function checkLimits(database: Database, what: string, limits: Limit[]): Promise<void> {
  for (const limit of limits) {
    const [found] = await rows<Count>(database, READ, bound(limit));
    if (found && found.count >= limit.most) throw refuse(what, found);
  }
}

/** Counts one against each limit. */
export async function count(database: Database, limits: Limit[]): Promise<Count[]> {
  if (limits.length === 0) return [];
  const [, ...counts] = await database.write([
    statement(LAPSE, { now: seconds() }),
    ...limits.map((limit) => statement(ADD, bound(limit))),
  ]);
  return counts.flat() as unknown as Count[];
}

/** Counts, and throws a 429 if that passes a limit. */
export async function spend(database: Database, what: string, limits: Limit[]): Promise<void> {
  const over = (await count(database, limits)).find(
    (each, index) => each.count > (limits[index] as Limit).most,
  );
  if (over) throw refuse(what, over);
}

export const lift = (group: string): Statement =>
  statement(sql`delete from ${counters} where instr(name, ${`${sha256(group)} `}) = 1`);

export const refund = (limit: Limit, amount: number): Statement =>
  statement(REFUND, { ...bound(limit), amount });
