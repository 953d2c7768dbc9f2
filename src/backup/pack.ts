// Makes an archive for `hallway backup` and for the console, so it uses only what a browser has.
import type { StoredFile } from "../index.ts";
import { listFiles, type SavedRows } from "./list-files.ts";

type Bytes = Uint8Array<ArrayBuffer>;

/** An archive is a gzipped tar of this file and of `files/<key>`. */
export const SNAPSHOT_PATH = "hallway.json";
export const archivePath = (key: string): string => `files/${key}`;

export interface Fingerprint {
  size: number;
  /** A browser hashes only for a page on HTTPS or on its own machine. */
  sha256: string | undefined;
}

export async function fingerprint(bytes: Bytes): Promise<Fingerprint> {
  const digest = await crypto.subtle?.digest("SHA-256", bytes);
  const toHex = (byte: number): string => byte.toString(16).padStart(2, "0");
  return { size: bytes.length, sha256: digest && Array.from(new Uint8Array(digest), toHex).join("") };
}

/** Says how a file differs from the size and hash in its record. Returns undefined if it matches. */
export function describeMismatch(file: StoredFile, found: Fingerprint): string | undefined {
  if (found.size !== file.size) return `has ${found.size} bytes and should have ${file.size}`;
  return file.sha256 && found.sha256 && file.sha256 !== found.sha256 ? "has been altered" : undefined;
}

const BLOCK = 512;
const encode = (text: string): Bytes => new TextEncoder().encode(text) as Bytes;
const octal = (value: number, digits: number): string => `${value.toString(8).padStart(digits, "0")}\0`;

/** A file in a tar: its ustar header, its bytes, and the padding to a whole block. */
function toBlocks(path: string, bytes: Bytes): Bytes[] {
  const header = new Uint8Array(BLOCK);
  const put = (offset: number, text: string): void => header.set(encode(text), offset);
  const [name = "", folder = ""] = path.split("/").reverse();
  const [mode, owner, seconds] = [octal(0o600, 7), octal(0, 7), Math.floor(Date.now() / 1000)];
  put(0, name);
  // The checksum counts its own field as spaces. The "0" after it marks a regular file.
  put(100, `${mode}${owner}${owner}${octal(bytes.length, 11)}${octal(seconds, 11)}${" ".repeat(8)}0`);
  put(257, ["ustar", "00"].join("\0"));
  put(345, folder);
  const checksum = header.reduce((sum, byte) => sum + byte, 0);
  put(148, octal(checksum, 6));
  return [header, bytes, new Uint8Array((BLOCK - (bytes.length % BLOCK)) % BLOCK)];
}

export interface Origin<Snapshot> {
  snapshot(): Promise<Snapshot>;
  /** A file's bytes, or a phrase that says why there are none. It throws if the store is unreachable. */
  readFile(key: string): Promise<Bytes | string>;
}

export interface Contents<Snapshot> {
  snapshot: Snapshot;
  /** For each file that the records refer to but the archive lacks, the reason, by file key. */
  leftOut: Map<string, string>;
}

/**
 * Gives `write` the blocks of a tar, with one file in memory at a time. The records come last, so a
 * backup that is killed while copying files leaves no records on disk.
 */
export async function pack<Snapshot extends SavedRows>(
  origin: Origin<Snapshot>,
  write: (blocks: AsyncIterable<Bytes>) => Promise<void>,
  progress?: (step: string) => void,
): Promise<Contents<Snapshot>> {
  progress?.("Reading the records");
  let snapshot = await origin.snapshot();
  const leftOut = new Map<string, string>();
  const seen = new Set<string>();
  async function* blocks(): AsyncGenerator<Bytes> {
    for (;;) {
      const leftOutBefore = leftOut.size;
      const files = listFiles(snapshot);
      for (const [index, file] of files.entries()) {
        if (seen.has(file.key)) continue;
        progress?.(`Copying file ${index + 1} of ${files.length}`);
        seen.add(file.key);
        const read = await origin.readFile(file.key);
        const found =
          typeof read === "string" ? read : (describeMismatch(file, await fingerprint(read)) ?? read);
        if (typeof found === "string") leftOut.set(file.key, found);
        else yield* toBlocks(archivePath(file.key), found);
      }
      if (leftOut.size === leftOutBefore) break;
      // A missing file may have been replaced during the backup, so the records are read again.
      snapshot = await origin.snapshot();
    }
    progress?.("Writing the records");
    yield* toBlocks(SNAPSHOT_PATH, encode(JSON.stringify(snapshot)));
    yield new Uint8Array(2 * BLOCK);
  }
  await write(blocks());
  return { snapshot, leftOut };
}

/** A sentence for each file that the records refer to but the archive lacks. */
export const describeLeftOut = ({ snapshot, leftOut }: Contents<SavedRows>): string[] =>
  listFiles(snapshot)
    .filter(({ key }) => leftOut.has(key))
    .map(({ key, owner }) => `Warning: left out ${owner}, whose file ${key} ${leftOut.get(key)}.`);
