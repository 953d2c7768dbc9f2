import { sql } from "drizzle-orm";
import type { Context } from "../declare/context.ts";
import type { FileOptions } from "../declare/resource.ts";
import { chunksOf, concat, declaredSize, sizeText } from "../http/body.ts";
import { rows, statement } from "../store/statement.ts";
import type { Faults } from "../validation/faults.ts";
import type { StoredFile } from "./file-store.ts";
import { SNIFFED_BYTES, sniff } from "./sniff.ts";

/** A file that has begun to arrive. */
export interface Upload {
  name: string | null;
  head: Uint8Array;
  size: number | undefined;
  /** All of its bytes, the head included. */
  chunks: AsyncIterable<Uint8Array>;
}

/** An upload that is this old and belongs to no record was left by a crash. */
const ABANDONED_MS = 24 * 3600 * 1000;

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

function nameInHeader(header: string | null): string | undefined {
  const [, extended] = /filename\*=utf-8''([^;]+)/i.exec(header ?? "") ?? [];
  const [, quoted, bare] = /filename=(?:"((?:\\.|[^"])*)"|([^;]+))/i.exec(header ?? "") ?? [];
  if (extended)
    return new URLSearchParams(`n=${extended.replace(/[+&]/g, encodeURIComponent)}`).get("n") ?? undefined;
  return quoted?.replace(/\\(.)/g, "$1") ?? bare;
}

export async function partUpload(file: File): Promise<Upload> {
  const head = new Uint8Array(await file.slice(0, SNIFFED_BYTES).arrayBuffer());
  return { name: cleanName(file.name), head, size: file.size, chunks: file.stream() };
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
  const name = url.searchParams.get("filename") ?? nameInHeader(request.headers.get("content-disposition"));
  const head = concat(first.map((chunk) => chunk.subarray(0, SNIFFED_BYTES)));
  return { name: cleanName(name), head, size, chunks: chunks() };
}

/** What the record will hold for an upload, or undefined and a fault. */
export function inspect(
  upload: Upload,
  { types, maxBytes }: FileOptions,
  path: string[],
  faults: Faults,
): StoredFile | undefined {
  const type = sniff(upload.head, upload.name, types);
  if (upload.head.length === 0) faults.add(path, "isEmpty", "The file is empty");
  if (!type) faults.add(path, "fileMimeTypeFalse", `The file must be one of: ${types.join(", ")}`);
  if ((upload.size ?? 0) > maxBytes)
    faults.add(path, "fileSizeTooBig", `The file is larger than the limit of ${sizeText(maxBytes)}`);
  return type ? { key: crypto.randomUUID(), type, size: upload.size ?? 0, name: upload.name } : undefined;
}

const DOOM = sql`insert into hallway_trash select value, ${sql.placeholder("due")} from json_each(${sql.placeholder("keys")})
  where true on conflict (key) do update set due = excluded.due`;
const HASTEN = sql`update hallway_trash set due = '' where key in (select value from json_each(${sql.placeholder("keys")}))`;
const DUE = sql`select key from hallway_trash where due <= strftime('%Y-%m-%dT%H:%M:%fZ', 'now') limit 1000`;
const FORGET = sql`delete from hallway_trash where key in (select value from json_each(${sql.placeholder("keys")}))`;

/**
 * Stores the bytes. The key starts in the trash, and the commit of a record that holds it takes it
 * out, so neither a refusal nor a crash leaves a file behind for good.
 */
export async function store({ database, files }: Context, upload: Upload, file: StoredFile): Promise<void> {
  const due = new Date(Date.now() + ABANDONED_MS).toISOString();
  await database.write([statement(DOOM, { keys: [file.key], due })]);
  const chunks = upload.chunks[Symbol.asyncIterator]();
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
      controller.enqueue(value);
    },
  });
  // A store may wrap the body's error in one of its own.
  await files.put(file.key, body, upload.size).catch((error: unknown) => {
    throw failure ?? error;
  });
}

/** Deletes the files that no record holds, among them `unused` if none took it. */
export async function sweep({ database, files }: Context, unused: string[] = []): Promise<void> {
  try {
    if (unused.length > 0) await database.write([statement(HASTEN, { keys: unused })]);
    const keys = (await rows<{ key: string }>(database, DUE)).map(({ key }) => key);
    if (keys.length === 0) return;
    await files.delete(keys);
    await database.write([statement(FORGET, { keys })]);
  } catch {
    // The write that this follows stands. The keys stay in the trash for the next sweep.
  }
}
