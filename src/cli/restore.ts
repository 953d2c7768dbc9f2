import { existsSync, renameSync } from "node:fs";
import * as v from "valibot";
import { conferenceApp } from "../app.ts";
import { noteRevoked, revokedGuids } from "../auth/revoked.ts";
import { localStore } from "../backup/store.ts";
import { hasConference } from "../backup/tables.ts";
import type { Checked } from "../builder/apply.ts";
import { ConnectedService, Document } from "../builder/definition/schema.ts";
import type { Definition } from "../builder/definition/types.ts";
import { IMPORT_LIMITS } from "../conference/import/options.ts";
import { drizzleOf } from "../index.ts";
import { findDamage, isEmptied } from "../platform/bun/damage.ts";
import { sqlite } from "../platform/bun/sqlite.ts";
import type { Settings } from "../settings.ts";
import { type Archive, openArchive, restoreArchive, summarise } from "./archive.ts";
import { type Command, DATA_FLAG, printable } from "./command.ts";
import { openAccounts } from "./open-data.ts";
import { withProgress } from "./progress.ts";
import { REMOTE_FLAGS, remoteStore } from "./remote-store.ts";
import { databaseFile, loadSettings, openStorage, type Storage, timestamp } from "./storage.ts";
import { writeAtomically } from "./write-atomically.ts";

const ConnectedDocument = v.object({
  ...Document.entries,
  services: v.pipe(v.array(v.required(ConnectedService, ["table"])), v.nonEmpty()),
});

/** How the folder will be served is not known, so a definition may suit any server that could have stored it. */
async function checkDefinition(
  input: unknown,
  storage: Storage,
  settings: Settings,
  isBlank: boolean,
): Promise<Checked> {
  // Connected tables are in another database, and their server checks the definition against them.
  if (v.is(ConnectedDocument, input)) return { definition: input as Definition, hostResources: [] };
  const platform = { ...storage, importLimits: IMPORT_LIMITS, restoreBytes: 0, secondary: true };
  const check = (blank: boolean): Promise<Checked> =>
    conferenceApp(platform, { ...settings, HALLWAY_BLANK: blank }).check(input);
  return check(isBlank).catch((error: unknown) => check(true).catch(() => Promise.reject(error)));
}

async function restoreTo(
  storage: Storage,
  settings: Settings,
  archive: Archive,
  force: boolean,
  revoked: string[] = [],
): Promise<string[]> {
  try {
    // A new folder becomes what the backup was taken from.
    const isBlank = !hasConference(archive.snapshot.migrations);
    await openAccounts(storage, { ...settings, HALLWAY_BLANK: isBlank });
    const store = localStore(storage, (input) => checkDefinition(input, storage, settings, isBlank));
    const db = drizzleOf(storage.database);
    await db.batch(revoked.map((guid) => noteRevoked(db, guid)));
    return await withProgress((progress) => restoreArchive(store, archive, force, progress));
  } finally {
    storage.close();
  }
}

/**
 * Reads the revoked keys from a damaged database, if possible, so that they stay revoked. If that fails,
 * the restore still lists every key that works afterwards.
 */
async function salvageRevoked(path: string): Promise<string[]> {
  try {
    const damaged = sqlite(path, { existing: true });
    return await revokedGuids(drizzleOf(damaged)).finally(() => damaged.close());
  } catch {
    return [];
  }
}

/** Builds a new database beside a damaged one, which is set aside only once the new one is whole. */
function replaceDamaged(path: string, settings: Settings, archive: Archive): Promise<string[]> {
  const aside = `${path}.damaged-${timestamp()}`;
  return writeAtomically(path, async (draft) => {
    const revoked = isEmptied(path) ? [] : await salvageRevoked(path);
    const notes = await restoreTo(await openStorage(settings, draft), settings, archive, true, revoked);
    // Closing empties the WAL into the database, unless the disk is full.
    const hasUnmergedWal = existsSync(`${draft}-wal`) && Bun.file(`${draft}-wal`).size > 0;
    if (hasUnmergedWal)
      throw new Error("There is no room on the disk for a new database. The damaged one was left in place");
    for (const ending of ["-wal", "-shm", ""])
      if (existsSync(path + ending)) renameSync(path + ending, aside + ending);
    return [...notes, `The damaged database is kept as ${aside}`];
  });
}

async function restoreLocally(settings: Settings, archive: Archive, force: boolean): Promise<string[]> {
  const path = databaseFile(settings);
  const damage = path && findDamage(path, "integrity_check");
  if (!damage) return restoreTo(await openStorage(settings), settings, archive, force);
  if (!force) throw new Error(`${path} is damaged (${damage}), and nothing was changed. --force replaces it`);
  return replaceDamaged(path, settings, archive);
}

export const command: Command = {
  usage: "FILE",
  arity: [1, 1],
  about:
    "Afterwards the accounts and passwords are those of the backup, and everyone must log in again. Sources and webhooks are paused.",
  flags: {
    ...DATA_FLAG,
    ...REMOTE_FLAGS,
    force: { help: "Replace the data that is there, even if damaged" },
    "without-history": { help: "Leave the backup's history out, and start with none" },
  },
  async run(flags, file) {
    const [remote, force] = [remoteStore(flags), flags.force === true];
    if (!existsSync(file)) throw new Error(`There is no file ${file}`);
    const archive = await withProgress((progress) => {
      progress("Checking the backup");
      return openArchive(file, { history: !flags["without-history"] });
    });
    const notes = await (remote
      ? withProgress((progress) => restoreArchive(remote, archive, force, progress))
      : restoreLocally(loadSettings(flags), archive, force));
    console.log([`Restored ${file} ${summarise(archive)}`, ...notes.map(printable)].join("\n"));
  },
};
