import { sql } from "drizzle-orm";
import type { Context } from "../../schema/context.ts";
import { rows, statement } from "../statement.ts";

// `hallway_trash` lists the files that no record holds, each with the time at which it may be deleted.

/** An upload that is this old and belongs to no record was left by a crash. */
const ABANDONED_MS = 24 * 3600 * 1000;

const KEYS = sql`select value from json_each(${sql.placeholder("keys")})`;
const SCHEDULE = sql`insert or replace into hallway_trash select value, ${sql.placeholder("due")} from (${KEYS})`;
const MAKE_DUE = sql`update hallway_trash set due = '' where key in (${KEYS})`;
const UNSCHEDULE = sql`delete from hallway_trash where key in (${KEYS})`;
const SELECT_DUE = sql`select key from hallway_trash where due <= strftime('%Y-%m-%dT%H:%M:%fZ', 'now') limit 1000`;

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

/** Deletes the files that are due, and those of the `unused` uploads that no record took. */
export async function emptyTrash(stores: Stores, unused: string[] = []): Promise<void> {
  const { database } = stores;
  try {
    if (unused.length > 0) await database.write([statement(MAKE_DUE, { keys: unused })]);
    const keys = (await rows<{ key: string }>(database, SELECT_DUE)).map(({ key }) => key);
    if (keys.length === 0) return;
    await stores.files.delete(keys);
    await database.write([statement(UNSCHEDULE, { keys })]);
  } catch {
    // The write before this has succeeded and must not fail now. The keys stay in the trash for the next
    // time.
  }
}
