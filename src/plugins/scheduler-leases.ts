import { sql } from "drizzle-orm";
import { raw } from "../engine/storage/statement.ts";
import { type Database, lookUp, statement } from "../index.ts";

/** A killed holder's task waits this long. A living holder renews its lease well before. */
const LEASE_MS = 6000;
const RENEW_MS = 2000;

const name = sql.placeholder("name");
const holder = sql.placeholder("holder");
const until = sql.placeholder("until");

export const CREATE_LEASES = raw(
  "create table if not exists hallway_leases (name text primary key, holder text not null, until integer not null)",
);
const HELD_UNTIL = sql`select until from hallway_leases where name = ${name}`;
const TAKE = sql`insert into hallway_leases values (${name}, ${holder}, ${until})
  on conflict (name) do update set holder = excluded.holder, until = excluded.until
  where until <= ${sql.placeholder("now")} returning name`;
const EXTEND = sql`update hallway_leases set until = ${until} where name = ${name} and holder = ${holder} returning name`;
const RELEASE = sql`delete from hallway_leases where name = ${name} and holder = ${holder}`;

/** How long a task that threw is left alone, by every process. */
const REST_MS = 5000;

/**
 * Does the work unless another process holds the lease of that name, and then says until when it does.
 * `abort` is called if the lease is lost meanwhile.
 */
export async function withLease(
  database: Database,
  name: string,
  work: () => Promise<void>,
  abort: () => void,
): Promise<number | undefined> {
  const holder = crypto.randomUUID();
  async function write(query: typeof TAKE, milliseconds: number): Promise<boolean> {
    const now = Date.now();
    const values = { name, holder, now, until: now + milliseconds };
    const [, found = []] = await database.write([CREATE_LEASES, statement(query, values)]);
    return found.length > 0;
  }
  // Reading first spares a waiting process a write each time it looks. The table comes with the first lease.
  const held = await Promise.try(() => lookUp<{ until: number }>(database, HELD_UNTIL, { name })).catch(
    () => {},
  );
  if (held && held.until > Date.now()) return held.until;
  if (!(await write(TAKE, LEASE_MS))) return Date.now() + LEASE_MS;

  const renew = (): Promise<unknown> => write(EXTEND, LEASE_MS).then((isHeld) => isHeld || abort(), abort);
  const renewal = setInterval(renew, RENEW_MS);
  try {
    await work().finally(() => clearInterval(renewal));
  } catch (error) {
    await write(EXTEND, REST_MS).catch(() => {});
    throw error;
  }
  await write(RELEASE, 0);
  return undefined;
}
