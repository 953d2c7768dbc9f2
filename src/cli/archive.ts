import { statSync } from "node:fs";
import * as v from "valibot";
import { isFileKey } from "../backup/files.ts";
import { listFiles } from "../backup/list-files.ts";
import {
  archivePath,
  type Contents,
  describeLeftOut,
  describeMismatch,
  type Fingerprint,
  fingerprint,
  pack,
  SNAPSHOT_PATH,
} from "../backup/pack.ts";
import { isHistory } from "../backup/plugins.ts";
import { Snapshot } from "../backup/snapshot.ts";
import type { Store } from "../backup/store.ts";
import { isBuilt } from "../backup/tables.ts";
import { printable } from "./command.ts";
import type { Progress } from "./progress.ts";
import { readTar, verifyChecksum, writeTar } from "./tar.ts";
import { upgradeSnapshot } from "./upgrade.ts";
import { writeAtomically } from "./write-atomically.ts";

export interface Archive extends Contents<Snapshot> {
  tar: Blob;
}

async function readFile(store: Store, key: string): Promise<Uint8Array<ArrayBuffer> | string> {
  try {
    return (await store.getFile(key)) ?? "is missing";
  } catch (error) {
    const { code = "" } = error as NodeJS.ErrnoException;
    if (code === "ENOENT") return "is missing";
    if (["EIO", "EACCES", "EISDIR"].includes(code)) return `cannot be read (${code})`;
    throw error;
  }
}

export const writeArchive = (store: Store, path: string, progress?: Progress): Promise<Contents<Snapshot>> =>
  pack(
    { snapshot: () => store.snapshot(), readFile: (key) => readFile(store, key) },
    (blocks) => writeAtomically(path, (draft) => writeTar(draft, blocks)),
    progress,
  );

/** Reads and checks a whole archive. Nothing is unpacked to the disk. */
export async function openArchive(path: string, { history = true } = {}): Promise<Archive> {
  const reject = (reason: string): never => {
    throw new Error(`${path} is not a whole Hallway backup (${reason}). Nothing was changed`);
  };
  if (statSync(path).isDirectory()) reject("it is a folder");
  // A restore reads it more than once, which a pipe does not allow.
  const tar = statSync(path).isFile() ? Bun.file(path) : new Blob([await Bun.file(path).bytes()]);
  const found = new Map<string, Fingerprint>();
  let parsed: unknown;
  try {
    await verifyChecksum(tar);
    for await (const entry of readTar(tar)) {
      if (entry.path === SNAPSHOT_PATH) parsed = JSON.parse(new TextDecoder().decode(entry.bytes));
      else found.set(entry.path, await fingerprint(entry.bytes));
    }
  } catch (error) {
    reject((error as Error).message);
  }
  const isNewerFormat = v.is(v.object({ format: v.pipe(v.number(), v.gtValue(1)) }), parsed);
  if (isNewerFormat) throw new Error("The backup is from a newer release. Upgrade to restore it");
  const snapshot = await upgradeSnapshot(
    v.is(Snapshot, parsed) ? parsed : reject(`it has no readable ${SNAPSHOT_PATH}`),
  );
  if (!history)
    for (const name of Object.keys(snapshot.tables).filter(isHistory)) delete snapshot.tables[name];
  const leftOut = new Map<string, string>();
  for (const file of listFiles(snapshot)) {
    if (!isFileKey(file.key)) reject("a file's key is malformed");
    const held = found.get(archivePath(file.key));
    const fault = held && describeMismatch(file, held);
    if (fault) reject(`the file ${file.key} ${fault}`);
    if (!held) leftOut.set(file.key, "is not in the backup");
  }
  return { tar, snapshot, leftOut };
}

/** Restores the files, and then all records in one batch. Returns notes for the user. */
export async function restoreArchive(
  store: Store,
  archive: Archive,
  force: boolean,
  progress?: Progress,
): Promise<string[]> {
  if (!force) await store.refuseIfInUse();
  const keys = new Map(listFiles(archive.snapshot).map(({ key }) => [archivePath(key), key]));
  let copied = 0;
  for await (const { path, bytes } of readTar(archive.tar)) {
    const key = keys.get(path);
    if (!key) continue;
    progress?.(`Copying file ${++copied} of ${keys.size - archive.leftOut.size}`);
    await store.putFile(key, new Blob([bytes]));
  }
  progress?.("Writing the records");
  return store.apply(archive.snapshot, force);
}

export function summarise({ snapshot, leftOut }: Contents<Snapshot>): string {
  const { talks, speakers, auth_users: users } = snapshot.tables;
  // A relation's links are in a table with two underscores in its name.
  const services = Object.entries(snapshot.tables).filter(([name]) => isBuilt(name) && !name.includes("__"));
  const built = services.length > 0 && {
    "built services": services,
    "their records": services.flatMap(([, rows]) => rows),
  };
  const counts = Object.entries({ talks, speakers, ...built, users }).flatMap(([label, items]) =>
    items ? `${label}: ${items.length}` : [],
  );
  const files = listFiles(snapshot);
  const warnings = describeLeftOut({ snapshot, leftOut }).map((warning) => printable(warning));
  return [`(${counts.join(", ")}, files: ${files.length - warnings.length})`, ...warnings].join("\n");
}
