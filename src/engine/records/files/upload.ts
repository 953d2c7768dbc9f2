import { createHash } from "node:crypto";
import { chunksOf, concat, declaredSize, sizeText } from "../../http/body.ts";
import { filenameIn, type Part, parametersOf } from "../../http/multipart.ts";
import { mediaTypeOf } from "../../http/negotiate.ts";
import type { Context } from "../../schema/context.ts";
import type { StoredFile } from "../../schema/file-store.ts";
import type { FileOptions } from "../../schema/resource.ts";
import { expectFile } from "../../storage/sqlite/trash.ts";
import type { Faults } from "../../validation/faults.ts";
import { type Claims, SNIFFED_BYTES, sniff } from "./sniff.ts";

const CHUNK_BYTES = 2 ** 16;

/** A file that has begun to arrive. */
export interface Upload extends Claims {
  head: Uint8Array;
  size: number | undefined;
  /** All of its bytes, the head included. */
  chunks: AsyncIterable<Uint8Array>;
}

/** The last part of a path, with nothing that could disguise it or break a header. */
function cleanName(name: string | null | undefined): string | null {
  const last = name?.split(/[/\\]/).at(-1) ?? "";
  return (
    last
      .replace(/[\p{Cc}\p{Bidi_Control}]/gu, "")
      .trim()
      .slice(-255)
      .toWellFormed() || null
  );
}

export async function partUpload({ bytes, filename, type }: Part): Promise<Upload> {
  async function* chunks(): AsyncGenerator<Uint8Array> {
    // A store copies each chunk that it is given, so the whole file must not be one.
    for (let at = 0; at < bytes.length; at += CHUNK_BYTES) yield bytes.subarray(at, at + CHUNK_BYTES);
  }
  const head = bytes.subarray(0, SNIFFED_BYTES);
  return { name: cleanName(filename), type: mediaTypeOf(type), head, size: bytes.length, chunks: chunks() };
}

/** Reads just enough of a raw body to tell its type. The rest streams to the store later. */
export async function rawUpload({ request, url }: Context, { maxBytes }: FileOptions): Promise<Upload> {
  const size = declaredSize(request, maxBytes);
  const rest = chunksOf(request, maxBytes);
  const first: Uint8Array[] = [];
  for (let length = 0; length < SNIFFED_BYTES; ) {
    const { value } = await rest.next();
    if (!value) break;
    first.push(value);
    length += value.length;
  }
  async function* chunks(): AsyncGenerator<Uint8Array> {
    yield* first;
    yield* rest;
  }
  const disposition = parametersOf(`;${request.headers.get("content-disposition") ?? ""}`);
  const name = cleanName(url.searchParams.get("filename") ?? filenameIn(disposition));
  const head = concat(first.map((chunk) => chunk.subarray(0, SNIFFED_BYTES))).subarray(0, SNIFFED_BYTES);
  return { name, type: mediaTypeOf(request.headers.get("content-type")), head, size, chunks: chunks() };
}

/** What the record will hold for an upload, or undefined and a fault. */
export function checkUpload(
  upload: Upload,
  { types, maxBytes }: FileOptions,
  path: string[],
  faults: Faults,
): StoredFile | undefined {
  const type = sniff(upload.head, upload, types);
  if (upload.head.length === 0) faults.add(path, "isEmpty", "The file is empty");
  if (!type) faults.add(path, "fileMimeTypeFalse", `The file must be one of: ${types.join(", ")}`);
  if ((upload.size ?? 0) > maxBytes)
    faults.add(path, "fileSizeTooBig", `The file is larger than the limit of ${sizeText(maxBytes)}`);
  return type ? { key: crypto.randomUUID(), type, size: upload.size ?? 0, name: upload.name } : undefined;
}

export async function storeUpload(context: Context, upload: Upload, file: StoredFile): Promise<void> {
  await expectFile(context, file.key);
  const chunks = upload.chunks[Symbol.asyncIterator]();
  const hash = createHash("sha256");
  let failure: unknown;
  file.size = 0;
  const body = new ReadableStream<Uint8Array>({
    async pull(controller) {
      const { value } = await chunks.next().catch((error: unknown) => {
        failure = error;
        throw error;
      });
      if (!value) return controller.close();
      file.size += value.length;
      hash.update(value);
      controller.enqueue(value);
    },
  });
  // A store may wrap the body's error in one of its own.
  await context.files.put(file.key, body, upload.size).catch((error: unknown) => {
    throw failure ?? error;
  });
  file.sha256 = hash.digest("hex");
}
