import { createWriteStream } from "node:fs";
import { pipeline } from "node:stream/promises";
import { createGzip } from "node:zlib";
import { Header, Parser } from "tar";

export interface Entry {
  path: string;
  bytes: Uint8Array<ArrayBuffer>;
}

const BLOCK = 512;

async function* blocksOf(entries: AsyncIterable<Entry>): AsyncGenerator<Uint8Array> {
  for await (const { path, bytes } of entries) {
    const header = Buffer.alloc(BLOCK);
    new Header({ path, size: bytes.length, type: "File", mode: 0o600, mtime: new Date() }).encode(header);
    yield* [header, bytes, Buffer.alloc((BLOCK - (bytes.length % BLOCK)) % BLOCK)];
  }
  yield Buffer.alloc(2 * BLOCK);
}

/** Writes a gzipped tar that only its owner may read, with one entry in memory at a time. */
export const writeTar = (path: string, entries: AsyncIterable<Entry>): Promise<void> =>
  pipeline(blocksOf(entries), createGzip(), createWriteStream(path, { mode: 0o600 }));

/** The regular files in a tar, gzipped or not. It throws if the tar is malformed or cut off. */
export async function* readTar(archive: Blob): AsyncGenerator<Entry> {
  const ready: Entry[] = [];
  let failure: unknown;
  const parser = new Parser({
    strict: true,
    maxDecompressionRatio: Number.POSITIVE_INFINITY,
    onReadEntry(entry) {
      const chunks: Buffer[] = [];
      entry.on("end", () => {
        if (entry.type === "File") ready.push({ path: entry.path, bytes: Buffer.concat(chunks) });
      });
      entry.on("data", (chunk) => chunks.push(chunk));
    },
  });
  const ended = new Promise<void>((resolve) => {
    parser.on("end", resolve).on("error", (error) => {
      failure ??= error;
      resolve();
    });
  });
  for await (const chunk of archive.stream()) {
    parser.write(Buffer.from(chunk));
    if (failure) throw failure;
    yield* ready.splice(0);
  }
  parser.end();
  await ended;
  if (failure) throw failure;
  yield* ready;
}
