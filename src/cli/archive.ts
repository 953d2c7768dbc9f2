import { statSync } from "node:fs";
import * as v from "valibot";
import { isFileKey, listFiles } from "../backup/files.ts";
import { isHistory } from "../backup/plugins.ts";
import { Snapshot } from "../backup/snapshot.ts";
import type { Store } from "../backup/store.ts";
import { isBuilt } from "../backup/tables.ts";
import type { StoredFile } from "../index.ts";
import { printable } from "./command.ts";
import type { Progress } from "./progress.ts";
import { type Entry, readTar, verifyChecksum, writeTar } from "./tar.ts";
import { upgradeSnapshot } from "./upgrade.ts";
import { writeAtomically } from "./write-atomically.ts";

/** An archive is a gzipped tar of this file and of `files/<key>`. */
const SNAPSHOT_PATH = "hallway.json";
const archivePath = (key: string): string => `files/${key}`;

export interface Contents {
  snapshot: Snapshot;
  /** For each file that the records refer to but the archive lacks, the reason, by file key. */
  leftOut: Map<string, string>;
}

export interface Archive extends Contents {
  tar: Blob;
}

type Fingerprint = Pick<StoredFile, "size" | "sha256">;

const fingerprintBytes = (bytes: Uint8Array): Fingerprint => ({
  size: bytes.length,
  sha256: Bun.CryptoHasher.hash("sha256", bytes, "hex"),
});

/** Says how a file differs from the size and hash in its record. Returns undefined if it matches. */
function describeMismatch(file: StoredFile, found: Fingerprint): string | undefined {
  if (found.size !== file.size) return `has ${found.size} bytes and should have ${file.size}`;
  return file.sha256 && file.sha256 !== found.sha256 ? "has been altered" : undefined;
}

/** Returns a file's bytes, or the reason why it is unusable. Throws if the store is unreachable. */
async function readFile(store: Store, file: StoredFile): Promise<Entry["bytes"] | string> {
  try {
    const bytes = await store.getFile(file.key);
    return bytes ? (describeMismatch(file, fingerprintBytes(bytes)) ?? bytes) : "is missing";
  } catch (error) {
    const { code = "" } = error as NodeJS.ErrnoException;
    if (code === "ENOENT") return "is missing";
    if (["EIO", "EACCES", "EISDIR"].includes(code)) return `cannot be read (${code})`;
    throw error;
  }
}

/** Writes the records last, so a backup that is killed while copying files leaves no records on disk. */
export async function writeArchive(store: Store, path: string, progress?: Progress): Promise<Contents> {
  progress?.("Reading the records");
  let snapshot = await store.snapshot();
  const leftOut = new Map<string, string>();
  const seen = new Set<string>();
  async function* entries(): AsyncGenerator<Entry> {
    for (;;) {
      const leftOutBefore = leftOut.size;
      const files = listFiles(snapshot);
      for (const [index, file] of files.entries()) {
        if (seen.has(file.key)) continue;
        progress?.(`Copying file ${index + 1} of ${files.length}`);
        seen.add(file.key);
        const found = await readFile(store, file);
        if (typeof found === "string") leftOut.set(file.key, found);
        else yield { path: archivePath(file.key), bytes: found };
      }
      if (leftOut.size === leftOutBefore) break;
      // A missing file may have been replaced during the backup, so the records are read again.
      snapshot = await store.snapshot();
    }
    progress?.("Writing the records");
    yield { path: SNAPSHOT_PATH, bytes: Buffer.from(JSON.stringify(snapshot)) };
  }
  await writeAtomically(path, (draft) => writeTar(draft, entries()));
  return { snapshot, leftOut };
}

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
      else found.set(entry.path, fingerprintBytes(entry.bytes));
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
    const fingerprint = found.get(archivePath(file.key));
    const fault = fingerprint && describeMismatch(file, fingerprint);
    if (fault) reject(`the file ${file.key} ${fault}`);
    if (!fingerprint) leftOut.set(file.key, "is not in the backup");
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

export function summarise({ snapshot, leftOut }: Contents): string {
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
  const warnings = files
    .filter(({ key }) => leftOut.has(key))
    .map(({ key, owner }) => printable(`Warning: left out ${owner}, whose file ${key} ${leftOut.get(key)}.`));
  return [`(${counts.join(", ")}, files: ${files.length - warnings.length})`, ...warnings].join("\n");
}
