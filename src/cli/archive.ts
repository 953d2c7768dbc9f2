import { statSync } from "node:fs";
import * as v from "valibot";
import { filesIn, isFileKey, Snapshot } from "../backup/snapshot.ts";
import type { Store } from "../backup/store.ts";
import type { StoredFile } from "../index.ts";
import { printable } from "./command.ts";
import { throughDraft } from "./draft.ts";
import type { Progress } from "./progress.ts";
import { type Entry, readTar, verifyChecksum, writeTar } from "./tar.ts";
import { upgraded } from "./upgrade.ts";

/** An archive is a gzipped tar of this file and of `files/<key>`. */
const ROWS = "hallway.json";
const pathOf = (key: string): string => `files/${key}`;

export interface Contents {
  snapshot: Snapshot;
  /** By key, why a file that the rows name is not in the archive. */
  leftOut: Map<string, string>;
}

export interface Archive extends Contents {
  tar: Blob;
}

type Fingerprint = Pick<StoredFile, "size" | "sha256">;

const fingerprintOf = (bytes: Uint8Array): Fingerprint => ({
  size: bytes.length,
  sha256: Bun.CryptoHasher.hash("sha256", bytes, "hex"),
});

/** How bytes differ from what their record says, if they do. */
function mismatch(file: StoredFile, found: Fingerprint): string | undefined {
  if (found.size !== file.size) return `has ${found.size} bytes and should have ${file.size}`;
  return file.sha256 && file.sha256 !== found.sha256 ? "has been altered" : undefined;
}

/** A file's bytes, or what is wrong with it. A store that is out of reach throws, and ends the backup. */
async function readFile(store: Store, file: StoredFile): Promise<Entry["bytes"] | string> {
  try {
    const bytes = await store.getFile(file.key);
    return bytes ? (mismatch(file, fingerprintOf(bytes)) ?? bytes) : "is missing";
  } catch (error) {
    const { code = "" } = error as NodeJS.ErrnoException;
    if (code === "ENOENT") return "is missing";
    if (["EIO", "EACCES", "EISDIR"].includes(code)) return `cannot be read (${code})`;
    throw error;
  }
}

/** The rows come last, so a backup that is killed while it copies files leaves none of them on the disk. */
export async function writeArchive(store: Store, path: string, progress?: Progress): Promise<Contents> {
  progress?.("Reading the records");
  let snapshot = await store.snapshot();
  const leftOut = new Map<string, string>();
  const seen = new Set<string>();
  async function* entries(): AsyncGenerator<Entry> {
    for (;;) {
      const leftOutBefore = leftOut.size;
      const files = filesIn(snapshot);
      for (const [index, file] of files.entries()) {
        if (seen.has(file.key)) continue;
        progress?.(`Copying file ${index + 1} of ${files.length}`);
        seen.add(file.key);
        const found = await readFile(store, file);
        if (typeof found === "string") leftOut.set(file.key, found);
        else yield { path: pathOf(file.key), bytes: found };
      }
      if (leftOut.size === leftOutBefore) break;
      // A file that went before it was copied may have been replaced, so the rows are read again.
      snapshot = await store.snapshot();
    }
    progress?.("Writing the records");
    yield { path: ROWS, bytes: Buffer.from(JSON.stringify(snapshot)) };
  }
  await throughDraft(path, (draft) => writeTar(draft, entries()));
  return { snapshot, leftOut };
}

/** Reads and checks a whole archive. Nothing is unpacked to the disk. */
export async function openArchive(path: string): Promise<Archive> {
  const broken = (why: string): never => {
    throw new Error(`${path} is not a whole Hallway backup (${why}). Nothing was changed`);
  };
  if (statSync(path).isDirectory()) broken("it is a folder");
  // A restore reads it more than once, which a pipe does not allow.
  const tar = statSync(path).isFile() ? Bun.file(path) : new Blob([await Bun.file(path).bytes()]);
  const found = new Map<string, Fingerprint>();
  let given: unknown;
  try {
    await verifyChecksum(tar);
    for await (const entry of readTar(tar)) {
      if (entry.path === ROWS) given = JSON.parse(new TextDecoder().decode(entry.bytes));
      else found.set(entry.path, fingerprintOf(entry.bytes));
    }
  } catch (error) {
    broken((error as Error).message);
  }
  if (v.is(v.object({ format: v.pipe(v.number(), v.gtValue(1)) }), given))
    throw new Error("The backup is from a newer release. Upgrade to restore it");
  const snapshot = await upgraded(v.is(Snapshot, given) ? given : broken(`it has no readable ${ROWS}`));
  const leftOut = new Map<string, string>();
  for (const file of filesIn(snapshot)) {
    if (!isFileKey(file.key)) broken("a file's key is malformed");
    const fingerprint = found.get(pathOf(file.key));
    const fault = fingerprint && mismatch(file, fingerprint);
    if (fault) broken(`the file ${file.key} ${fault}`);
    if (!fingerprint) leftOut.set(file.key, "is not in the backup");
  }
  return { tar, snapshot, leftOut };
}

/** The files go first, and then the rows in one batch. It gives what the user should know of the accounts. */
export async function restoreArchive(
  store: Store,
  archive: Archive,
  force: boolean,
  progress?: Progress,
): Promise<string[]> {
  if (!force) await store.refuseIfInUse();
  const keys = new Map(filesIn(archive.snapshot).map(({ key }) => [pathOf(key), key]));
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

export function summaryOf({ snapshot, leftOut }: Contents): string {
  const counts = Object.entries({ talks: "talks", speakers: "speakers", auth_users: "users" }).map(
    ([table, label]) => `${label}: ${snapshot.tables[table]?.length ?? 0}`,
  );
  const files = filesIn(snapshot);
  const warnings = files
    .filter(({ key }) => leftOut.has(key))
    .map(({ key, owner }) => printable(`Warning: left out ${owner}, whose file ${key} ${leftOut.get(key)}.`));
  return [`(${counts.join(", ")}, files: ${files.length - warnings.length})`, ...warnings].join("\n");
}
