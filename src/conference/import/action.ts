import * as v from "valibot";
import { type Action, action, type Context, multipartParts, Problem } from "../../index.ts";
import { organiser } from "../roles.ts";
import { IMPORT_OPTIONS, REMOVAL_OPTIONS, readOptions } from "./options.ts";
import type { ImportLimits } from "./programme.ts";

const Counts = v.object({
  created: v.number(),
  updated: v.number(),
  unchanged: v.number(),
  removed: v.number(),
});
const Table = v.object({
  columns: v.array(
    v.object({ letter: v.string(), header: v.optional(v.string()), field: v.optional(v.string()) }),
  ),
  rows: v.array(v.array(v.string())),
  fields: v.optional(v.array(v.string())),
});
const Talk = v.object({
  title: v.string(),
  day: v.nullable(v.string()),
  start_time: v.nullable(v.string()),
  end_time: v.nullable(v.string()),
  room: v.nullable(v.string()),
  speakers: v.array(v.string()),
  status: v.string(),
});
const Warning = v.object({
  where: v.string(),
  message: v.string(),
  loss: v.optional(v.boolean()),
  count: v.optional(v.number()),
  places: v.optional(v.array(v.string())),
});
const Report = v.object({
  format: v.string(),
  source: v.string(),
  dry_run: v.boolean(),
  talks: Counts,
  speakers: Counts,
  rooms: Counts,
  changes: v.array(
    v.object({
      kind: v.string(),
      change: v.string(),
      name: v.string(),
      fields: v.optional(v.array(v.string())),
    }),
  ),
  columns: v.optional(v.record(v.string(), v.string())),
  table: v.optional(Table),
  preview: v.optional(v.array(Talk)),
  warnings: v.array(Warning),
});

/** The file: the whole body, or a form's one file, whose other parts are then options too. */
async function received(
  context: Context,
  limit: number,
  options: URLSearchParams,
): Promise<Uint8Array<ArrayBuffer>> {
  const bytes = await context.bytes(limit);
  const type = context.request.headers.get("content-type") ?? "";
  if (!/^multipart\/form-data/i.test(type)) return bytes;
  const files: Uint8Array[] = [];
  for (const part of multipartParts(bytes, type)) {
    if (part.filename === undefined) options.append(part.name, new TextDecoder().decode(part.bytes));
    // A browser sends a nameless, empty file for an input that was left alone.
    else if (part.filename !== "" || part.bytes.length > 0) files.push(part.bytes);
  }
  if (files.length !== 1) throw new Problem("bad-request", "The multipart body must hold exactly one file");
  return files[0] as Uint8Array<ArrayBuffer>;
}

export const importAction = (limits: ImportLimits): Action =>
  action({
    name: "import",
    description: "Reads a programme from a file, and merges it into this one",
    post: {
      summary: "Import a programme",
      access: organiser,
      parameters: IMPORT_OPTIONS,
      consumes: ["application/octet-stream"],
      output: Report,
      async handle(context) {
        const given = new URLSearchParams(context.url.search);
        const bytes = await received(context, limits.bytes, given);
        const { importFile } = await import("./run.ts");
        const beforeWriting = (report: object): void => context.willReply(report);
        const running = importFile(context.database, bytes, { ...readOptions(given), beforeWriting }, limits);
        limits.watch?.(running);
        // Awaiting it here would keep the file in memory after it has been read.
        return running;
      },
    },
    delete: {
      summary: "Remove all that was imported from one source",
      access: organiser,
      parameters: REMOVAL_OPTIONS,
      output: Report,
      async handle({ database, url }) {
        const { source, ...options } = readOptions(url.searchParams, REMOVAL_OPTIONS);
        if (!source) throw new Problem("bad-query", "source must name the source to remove");
        const { removeSource } = await import("./remove.ts");
        return removeSource(database, source, options);
      },
    },
  });
