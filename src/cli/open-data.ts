import { eq, type SQL, sql } from "drizzle-orm";
import { appliedMigrations, catalogue } from "../../db/system.ts";
import { type Platform, STAFF_ROLES, serverApp } from "../app.ts";
import { hasConference, toMigrationNames } from "../backup/tables.ts";
import { type BuiltApp, MisfitError } from "../builder/index.ts";
import { drizzleOf, rows, statement } from "../index.ts";
import type { Settings } from "../settings.ts";
import { openConference, type Storage } from "./storage.ts";

/** Whether the data has a conference. New data gets one unless `HALLWAY_BLANK` is on. */
async function holdsConference({ database }: Storage, settings: Settings): Promise<boolean> {
  const db = drizzleOf(database);
  const isMade = await db.select().from(catalogue).where(eq(catalogue.name, "hallway_migrations")).get();
  const applied = isMade ? toMigrationNames(await db.select().from(appliedMigrations)) : [];
  return applied.length > 0 ? hasConference(applied) : !settings.HALLWAY_BLANK;
}

/** Data that was made for `--connect` has no conference either, and may be given one, so blank data is marked. */
export async function markBlank({ database }: Storage): Promise<void> {
  await database.write([statement(sql`insert or ignore into hallway_state values ('blank', 'on')`)]);
}

/** Whether the data began with `--blank`, and has not been given a conference since. */
export async function beganBlank(storage: Storage, settings: Settings): Promise<boolean> {
  if (await holdsConference(storage, { ...settings, HALLWAY_BLANK: false })) return false;
  const has = async (query: SQL): Promise<boolean> => (await rows(storage.database, query)).length > 0;
  return (
    (await has(sql`select 1 from sqlite_master where name = 'hallway_state'`)) &&
    has(sql`select 1 from hallway_state where name = 'blank'`)
  );
}

/** Opens the conference, with the built services beside it. It never adds one to data that has none. */
export async function openProgramme(
  storage: Storage,
  settings: Settings,
  overrides?: Partial<Platform>,
): Promise<BuiltApp> {
  if (!(await holdsConference(storage, settings))) {
    throw new Error(
      `There is no conference in ${storage.folder}, which is for --blank (HALLWAY_BLANK) or --connect. Name another folder with --data`,
    );
  }
  return openConference(storage, { ...settings, HALLWAY_BLANK: false }, overrides);
}

/**
 * Opens any data for its accounts, with the definition's roles. Without a conference it serves nothing
 * else, and so leaves the tables and triggers of built or connected services as they are.
 */
export async function openAccounts(
  storage: Storage,
  settings: Settings,
  overrides?: Partial<Platform>,
): Promise<BuiltApp> {
  try {
    if (await holdsConference(storage, settings)) return await openProgramme(storage, settings, overrides);
  } catch (error) {
    if (!(error instanceof MisfitError)) throw error;
  }
  const app = serverApp({ ...storage, secondary: true, ...overrides }, settings, {
    declaration: { name: "api", versions: { 2: {} }, services: [] },
    roles: STAFF_ROLES,
    services: () => [],
    tables: () => [],
  });
  await app.ready();
  if (settings.HALLWAY_BLANK) await markBlank(storage);
  return app;
}
