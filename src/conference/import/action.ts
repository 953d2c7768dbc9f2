import * as v from "valibot";
import { type Action, action, type Context, Problem } from "../../index.ts";
import { organiser } from "../roles.ts";
import { IMPORT_OPTIONS, readOptions } from "./options.ts";
import type { ImportLimits } from "./programme.ts";

const Counts = v.object({
  created: v.number(),
  updated: v.number(),
  unchanged: v.number(),
  removed: v.number(),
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
  warnings: v.array(v.object({ where: v.string(), message: v.string() })),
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
  const form = await new Response(bytes, { headers: { "content-type": type } })
    .formData()
    .catch(() => undefined);
  const files: File[] = [];
  for (const [name, part] of form ?? []) {
    if (typeof part === "string") options.append(name, part);
    else files.push(part);
  }
  if (files.length !== 1 || !files[0])
    throw new Problem("bad-request", "The multipart body must hold exactly one file");
  return new Uint8Array(await files[0].arrayBuffer());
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
        return importFile(context.database, bytes, readOptions(given), limits);
      },
    },
  });
