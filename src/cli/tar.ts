import { createWriteStream } from "node:fs";
import { Writable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { createGunzip, createGzip } from "node:zlib";
import { entries } from "tar";

interface Entry {
  path: string;
  bytes: Uint8Array<ArrayBuffer>;
}

/** Gzips a tar's blocks into a file that only its owner may read. */
export const writeTar = (path: string, blocks: AsyncIterable<Uint8Array>): Promise<void> =>
  pipeline(blocks, createGzip(), createWriteStream(path, { mode: 0o600 }));

/** Throws if gzip's checksum is wrong or absent. `readTar` stops reading before it gets there. */
export async function verifyChecksum(archive: Blob): Promise<void> {
  const isGzip = (await archive.slice(0, 2).bytes()).toHex() === "1f8b";
  const discard = new Writable({ write: (_chunk, _encoding, done) => done() });
  if (isGzip) await pipeline(archive.stream(), createGunzip(), discard);
}

/** The regular files in a tar, gzipped or not. It throws if the tar is malformed or cut off. */
export async function* readTar(archive: Blob): AsyncGenerator<Entry> {
  const options = { strict: true, maxDecompressionRatio: Number.POSITIVE_INFINITY };
  for await (const entry of entries(archive.stream(), options))
    if (entry.type === "File") yield { path: entry.path, bytes: await entry.bytes() };
}
