import { Buffer } from "node:buffer";
import { mediaTypeOf } from "../formats/media-types.ts";
import { SNIFFED_BYTES } from "../records/files/sniff.ts";
import type { Upload } from "../records/files/upload.ts";
import type { Context } from "../schema/context.ts";
import type { FileOptions } from "../schema/resource.ts";
import { declaredSize, readChunks } from "./body.ts";
import { findFilename, type Part, parseParameters } from "./multipart.ts";

const CHUNK_BYTES = 2 ** 16;

/** A file name without its folders, and without characters that could disguise it or break a header. */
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
    // A store copies each chunk that it is given, so small chunks keep the memory low.
    for (let at = 0; at < bytes.length; at += CHUNK_BYTES) yield bytes.subarray(at, at + CHUNK_BYTES);
  }
  const head = bytes.subarray(0, SNIFFED_BYTES);
  return { name: cleanName(filename), type: mediaTypeOf(type), head, size: bytes.length, chunks: chunks() };
}

/** Reads just enough of a raw body to tell its type. The rest streams to the store later. */
export async function rawUpload({ request, url }: Context, { maxBytes }: FileOptions): Promise<Upload> {
  const size = declaredSize(request, maxBytes);
  const rest = readChunks(request, maxBytes);
  const first: Uint8Array[] = [];
  let length = 0;
  while (length < SNIFFED_BYTES) {
    const { value } = await rest.next();
    if (!value) break;
    first.push(value);
    length += value.length;
  }
  async function* chunks(): AsyncGenerator<Uint8Array> {
    yield* first;
    yield* rest;
  }
  const disposition = parseParameters(`;${request.headers.get("content-disposition") ?? ""}`);
  const name = cleanName(url.searchParams.get("filename") ?? findFilename(disposition));
  const head = new Uint8Array(Buffer.concat(first, Math.min(length, SNIFFED_BYTES)));
  return { name, type: mediaTypeOf(request.headers.get("content-type")), head, size, chunks: chunks() };
}
