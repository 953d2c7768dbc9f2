import * as v from "valibot";
import { action, type Context, type Plugin, Problem, role, stageFile } from "../index.ts";
import { isFileKey } from "./files.ts";
import { portable, Snapshot } from "./snapshot.ts";
import type { Store } from "./store.ts";

const MAX_FILE_MIB = 50;
const common = { access: role("admin"), scope: "admin", headers: { "cache-control": "no-store" } };

function fileKey({ params: { key = "" } }: Context): string {
  if (!isFileKey(key)) throw new Problem("not-found", "There is no such file");
  return key;
}

async function readSnapshot(context: Context, limit: number): Promise<Snapshot> {
  const parsed = v.safeParse(
    v.pipe(v.string(), v.parseJson()),
    new TextDecoder().decode(await context.bytes(limit)),
  );
  // The rows are checked and not copied, since Valibot's copy would leave out a column called `constructor`.
  if (!parsed.success || !v.is(Snapshot, parsed.output))
    throw new Problem("unprocessable", "The body is not what GET /backup gives");
  return portable(parsed.output);
}

/** A file is streamed to storage, which needs its size ahead. */
function readUpload({ headers, body }: Request): { body: ReadableStream<Uint8Array>; size: number } {
  const encoding = headers.get("content-encoding") ?? "identity";
  if (encoding !== "identity")
    throw new Problem("unsupported-media-type", `Send the body without Content-Encoding ${encoding}`);
  const size = Number(headers.get("content-length"));
  if (size > MAX_FILE_MIB * 2 ** 20)
    throw new Problem("too-large", `The body is larger than the limit of ${MAX_FILE_MIB} MiB`);
  if (!size || !body) throw new Problem("bad-request", "A file needs a body and a Content-Length");
  return { body, size };
}

/** The routes behind `hallway backup --url` and `hallway restore --url`. `limit` is the most bytes of rows that fit in memory. */
export const backupRoutes = (limit: number, store: Store): Plugin => ({
  services: [
    action({
      name: "backup",
      description: "Every row, for hallway backup and hallway restore",
      get: {
        ...common,
        summary: "Read every row but the signing secret",
        handle: async () => portable(await store.snapshot()),
      },
      put: {
        ...common,
        summary: "Replace every row, and end every login",
        consumes: ["application/json"],
        parameters: {
          force: "true replaces data that is here",
          check: "true only checks that there is none",
        },
        async handle(context) {
          const isSet = (name: string): boolean => context.url.searchParams.get(name) === "true";
          if (isSet("check")) {
            await store.refuseIfInUse();
            return { restored: false };
          }
          const notes = await store.apply(await readSnapshot(context, limit), isSet("force"));
          return { restored: true, notes };
        },
      },
    }),
    action({
      name: "backup-file",
      path: "/backup/files/:key",
      description: "A stored file by its key, for hallway backup and hallway restore",
      get: {
        ...common,
        summary: "Read a stored file",
        produces: ["application/octet-stream"],
        async handle(context) {
          const body = await context.files.get(fileKey(context));
          if (!body) throw new Problem("not-found", "There is no such file");
          return new Response(body, { headers: { "content-type": "application/octet-stream" } });
        },
      },
      put: {
        ...common,
        summary: "Store a file ahead of the rows that hold it",
        consumes: ["application/octet-stream"],
        async handle(context) {
          const { body, size } = readUpload(context.request);
          await stageFile(context, fileKey(context), body, size);
          return { stored: true };
        },
      },
    }),
  ],
});
