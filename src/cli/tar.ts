import { createWriteStream } from "node:fs";
import { pipeline } from "node:stream/promises";
import { createGzip } from "node:zlib";
import { entries, Header } from "tar";

export interface Entry {
  path: string;
  bytes: Uint8Array<ArrayBuffer>;
}

const BLOCK = 512;

async function* blocksOf(files: AsyncIterable<Entry>): AsyncGenerator<Uint8Array> {
  for await (const { path, bytes } of files) {
    const header = Buffer.alloc(BLOCK);
    new Header({ path, size: bytes.length, type: "File", mode: 0o600, mtime: new Date() }).encode(header);
    yield* [header, bytes, Buffer.alloc((BLOCK - (bytes.length % BLOCK)) % BLOCK)];
  }
  yield Buffer.alloc(2 * BLOCK);
}

/** Writes a gzipped tar that only its owner may read, with one entry in memory at a time. */
export const writeTar = (path: string, files: AsyncIterable<Entry>): Promise<void> =>
  pipeline(blocksOf(files), createGzip(), createWriteStream(path, { mode: 0o600 }));

/** The regular files in a tar, gzipped or not. It throws if the tar is malformed or cut off. */
export async function* readTar(archive: Blob): AsyncGenerator<Entry> {
  const options = { strict: true, maxDecompressionRatio: Number.POSITIVE_INFINITY };
  for await (const entry of entries(archive.stream(), options))
    if (entry.type === "File") yield { path: entry.path, bytes: await entry.bytes() };
}
