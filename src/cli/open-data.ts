import { eq } from "drizzle-orm";
import { appliedMigrations, catalogue } from "../../db/system.ts";
import { type Platform, STAFF_ROLES, serverApp } from "../app.ts";
import { hasConference, toMigrationNames } from "../backup/tables.ts";
import { type BuiltApp, MisfitError } from "../builder/index.ts";
import { drizzleOf } from "../index.ts";
import type { Settings } from "../settings.ts";
import { openConference, type Storage } from "./storage.ts";

/** Whether the data has a conference. New data gets one unless `HALLWAY_BLANK` is on. */
async function holdsConference({ database }: Storage, settings: Settings): Promise<boolean> {
  const db = drizzleOf(database);
  const isMade = await db.select().from(catalogue).where(eq(catalogue.name, "hallway_migrations")).get();
  const applied = isMade ? toMigrationNames(await db.select().from(appliedMigrations)) : [];
  return applied.length > 0 ? hasConference(applied) : !settings.HALLWAY_BLANK;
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
  return app;
}
