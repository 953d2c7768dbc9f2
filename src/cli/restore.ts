import { existsSync, renameSync } from "node:fs";
import { noteRevoked, revokedGuids } from "../auth/revoked.ts";
import { localStore } from "../backup/store.ts";
import { drizzleOf } from "../index.ts";
import { findDamage, isEmptied } from "../platform/bun/damage.ts";
import { sqlite } from "../platform/bun/sqlite.ts";
import type { Settings } from "../settings.ts";
import { type Archive, openArchive, restoreArchive, summarise } from "./archive.ts";
import { type Command, DATA_FLAG, printable } from "./command.ts";
import { withProgress } from "./progress.ts";
import { REMOTE_FLAGS, remoteStore } from "./remote-store.ts";
import {
  databaseFile,
  loadSettings,
  openConference,
  openStorage,
  type Storage,
  timestamp,
} from "./storage.ts";
import { writeAtomically } from "./write-atomically.ts";

async function restoreTo(
  storage: Storage,
  settings: Settings,
  archive: Archive,
  force: boolean,
  revoked: string[] = [],
): Promise<string[]> {
  try {
    await openConference(storage, settings);
    const db = drizzleOf(storage.database);
    await db.batch(revoked.map((guid) => noteRevoked(db, guid)));
    return await withProgress((progress) => restoreArchive(localStore(storage), archive, force, progress));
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
  about: "Afterwards the accounts and passwords are those of the backup, and everyone must log in again.",
  flags: {
    ...DATA_FLAG,
    ...REMOTE_FLAGS,
    force: { help: "Replace the data that is there, even if damaged" },
  },
  async run(flags, file) {
    const [remote, force] = [remoteStore(flags), flags.force === true];
    if (!existsSync(file)) throw new Error(`There is no file ${file}`);
    const archive = await withProgress((progress) => {
      progress("Checking the backup");
      return openArchive(file);
    });
    const notes = await (remote
      ? withProgress((progress) => restoreArchive(remote, archive, force, progress))
      : restoreLocally(loadSettings(flags), archive, force));
    console.log([`Restored ${file} ${summarise(archive)}`, ...notes.map(printable)].join("\n"));
  },
};
