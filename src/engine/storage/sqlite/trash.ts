import { sql } from "drizzle-orm";
import type { Context } from "../../schema/context.ts";
import { rows, statement } from "../statement.ts";

/** An upload that is this old and belongs to no record was left by a crash. */
const ABANDONED_MS = 24 * 3600 * 1000;

const KEYS = sql`select value from json_each(${sql.placeholder("keys")})`;
const DOOM = sql`insert or replace into hallway_trash select value, ${sql.placeholder("due")} from (${KEYS})`;
const HASTEN = sql`update hallway_trash set due = '' where key in (${KEYS})`;
const FORGET = sql`delete from hallway_trash where key in (${KEYS})`;
const DUE = sql`select key from hallway_trash where due <= strftime('%Y-%m-%dT%H:%M:%fZ', 'now') limit 1000`;

type Stores = Pick<Context, "database" | "files">;

/**
 * A file's key starts in the trash, and the commit of a record that holds it takes it out. So
 * neither a refusal nor a crash leaves a file behind for good.
 */
export async function expectFile({ database }: Stores, key: string): Promise<void> {
  await database.write([
    statement(DOOM, { keys: [key], due: new Date(Date.now() + ABANDONED_MS).toISOString() }),
  ]);
}

/** What triggers do for a table: the files that a record let go of are due, and those it holds are not. */
export async function exchangeFiles({ database }: Stores, before: string[], after: string[]): Promise<void> {
  if (before.join() !== after.join())
    await database.write([statement(DOOM, { keys: before, due: "" }), statement(FORGET, { keys: after })]);
}

/** Deletes the files that no record holds, among them `unused` if none took it. */
export async function emptyTrash(stores: Stores, unused: string[] = []): Promise<void> {
  const { database } = stores;
  try {
    if (unused.length > 0) await database.write([statement(HASTEN, { keys: unused })]);
    const keys = (await rows<{ key: string }>(database, DUE)).map(({ key }) => key);
    if (keys.length === 0) return;
    await stores.files.delete(keys);
    await database.write([statement(FORGET, { keys })]);
  } catch {
    // The write that this follows stands. The keys stay in the trash for the next sweep.
  }
}
