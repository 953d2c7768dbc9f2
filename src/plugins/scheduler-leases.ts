import { type SQL, sql } from "drizzle-orm";
import { raw } from "../engine/storage/statement.ts";
import { type Database, type Statement, statement } from "../index.ts";

/** A killed holder's task waits this long. A living holder renews its lease well before. */
const LEASE_MS = 6000;
const RENEW_MS = 2000;

const name = sql.placeholder("name");
const holder = sql.placeholder("holder");
const until = sql.placeholder("until");

const CREATE_LEASES = raw(
  "create table if not exists hallway_leases (name text primary key, holder text not null, until integer not null)",
);
const READ = sql`select holder, until from hallway_leases where name = ${name}`;
const TAKE = sql`insert into hallway_leases values (${name}, ${holder}, ${until})
  on conflict (name) do update set holder = excluded.holder, until = excluded.until
  where until <= ${sql.placeholder("now")}`;
const EXTEND = sql`update hallway_leases set until = ${until} where name = ${name} and holder = ${holder} returning name`;
const RELEASE = sql`delete from hallway_leases where name = ${name} and holder = ${holder}`;

/** How long a task that threw is left alone, by every process. */
export const REST_MS = 5000;

/**
 * Does the work unless another process holds the lease of that name, and then says until when it does.
 * The controller is aborted if the lease is lost meanwhile.
 */
export async function withLease(
  database: Database,
  name: string,
  controller: AbortController,
  work: () => Promise<void>,
): Promise<number | undefined> {
  const holder = crypto.randomUUID();
  const bind = (query: SQL, milliseconds = 0): Statement =>
    statement(query, { name, holder, now: Date.now(), until: Date.now() + milliseconds });
  // The table comes with the first lease, so an app whose jobs are never due has none.
  const [, , [lease] = []] = await database.write([CREATE_LEASES, bind(TAKE, LEASE_MS), bind(READ)]);
  if (lease?.holder !== holder) return Number(lease?.until);

  async function renew(): Promise<void> {
    const [renewed] = await database.write([bind(EXTEND, LEASE_MS)]).catch(() => []);
    if (!renewed?.length) controller.abort();
  }
  const renewal = setInterval(renew, RENEW_MS);
  try {
    await work().finally(() => clearInterval(renewal));
  } catch (error) {
    await database.write([controller.signal.aborted ? bind(RELEASE) : bind(EXTEND, REST_MS)]).catch(() => {});
    throw error;
  }
  await database.write([bind(RELEASE)]);
  return undefined;
}
