import { sql } from "drizzle-orm";
import type { Context } from "../../schema/context.ts";
import { rows, statement } from "../statement.ts";

// `hallway_trash` lists the files that no record holds, each with the time at which it may be deleted.
// A file whose record is in another database cannot enter or leave it in the same commit. While that
// commit's outcome is unknown, the time has a prefix that sorts after every date, so it is never due.

/** An upload that is this old and belongs to no record was left by a crash. */
const ABANDONED_MS = 24 * 3600 * 1000;

/** R2 deletes this many in one call. */
const KEYS_AT_ONCE = 1000;
/** Each round takes two of a request's 50 queries on D1. What is left waits for the next time. */
const MAX_ROUNDS = 5;

const KEYS = sql`select value from json_each(${sql.placeholder("keys")})`;
const SCHEDULE = sql`insert or replace into hallway_trash select value, ${sql.placeholder("due")} from (${KEYS})`;
const MAKE_DUE = sql`update hallway_trash set due = '' where key in (${KEYS}) and due < '~'`;
const UNSCHEDULE = sql`delete from hallway_trash where key in (${KEYS})`;
const SELECT_DUE = sql`select key from hallway_trash where due <= strftime('%Y-%m-%dT%H:%M:%fZ', 'now') limit ${sql.raw(String(KEYS_AT_ONCE))}`;

const RELEASE = sql`${UNSCHEDULE} and due > '~'`;
const SELECT_HELD = sql`select key from hallway_trash where due between ${sql.placeholder("from")} and ${sql.placeholder("to")} limit 100`;

type Stores = Pick<Context, "database" | "files">;

/**
 * Puts an upload's key in the trash before it is stored. Committing a record that holds it takes it out,
 * so neither a refusal nor a crash leaves a file behind for good.
 */
export async function expectFile({ database }: Stores, key: string): Promise<void> {
  await database.write([
    statement(SCHEDULE, { keys: [key], due: new Date(Date.now() + ABANDONED_MS).toISOString() }),
  ]);
}

/**
 * Does for a `customResource` what triggers do for a table: moves its old files into the trash, and its
 * new ones out.
 */
export async function exchangeFiles({ database }: Stores, before: string[], after: string[]): Promise<void> {
  if (before.join() !== after.join())
    await database.write([
      statement(SCHEDULE, { keys: before, due: "" }),
      statement(UNSCHEDULE, { keys: after }),
    ]);
}

const heldAt = (holder: string, time: number): string => `~${holder} ${new Date(time).toISOString()}`;

/** Keeps files from deletion until `settleFiles`, ahead of a commit in another database. `holder` names their table. */
export async function holdFiles({ database }: Stores, holder: string, keys: string[]): Promise<void> {
  await database.write([statement(SCHEDULE, { keys, due: heldAt(holder, Date.now()) })]);
}

/** The files that were held before a time, and never settled. */
export async function findHeldFiles({ database }: Stores, holder: string, before: number): Promise<string[]> {
  const range = { from: heldAt(holder, 0), to: heldAt(holder, before) };
  return (await rows<{ key: string }>(database, SELECT_HELD, range)).map(({ key }) => key);
}

/** Ends a hold. The files that a record has are kept, and the others become due. */
export async function settleFiles({ database }: Stores, kept: string[], dropped: string[]): Promise<void> {
  await database.write([statement(RELEASE, { keys: kept }), statement(SCHEDULE, { keys: dropped, due: "" })]);
}

/** Deletes the files that are due, and those of the `unused` uploads that no record took. */
export async function emptyTrash(stores: Stores, unused: string[] = []): Promise<void> {
  const { database } = stores;
  try {
    if (unused.length > 0) await database.write([statement(MAKE_DUE, { keys: unused })]);
    for (let round = 0; round < MAX_ROUNDS; round++) {
      const keys = (await rows<{ key: string }>(database, SELECT_DUE)).map(({ key }) => key);
      if (keys.length === 0) return;
      await stores.files.delete(keys);
      await database.write([statement(UNSCHEDULE, { keys })]);
      if (keys.length < KEYS_AT_ONCE) return;
    }
  } catch {
    // The write before this has succeeded and must not fail now. The keys stay in the trash for the next
    // time.
  }
}
