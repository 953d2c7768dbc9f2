import * as v from "valibot";
import { declaredSize } from "../engine/http/body.ts";
import { asProblem } from "../engine/storage/index.ts";
import { action, type Context, type Plugin, Problem, role } from "../index.ts";
import { isFileKey, portable, Snapshot } from "./snapshot.ts";
import { localStore, receiveFile } from "./store.ts";

const MAX_FILE_BYTES = 50 * 2 ** 20;
const common = { access: role("admin"), scope: "admin", headers: { "cache-control": "no-store" } };

function keyOf({ params: { key = "" } }: Context): string {
  if (!isFileKey(key)) throw new Problem("not-found", "There is no such file");
  return key;
}

async function snapshotIn(context: Context, limit: number): Promise<Snapshot> {
  const parsed = v.safeParse(
    v.pipe(v.string(), v.parseJson(), Snapshot),
    new TextDecoder().decode(await context.bytes(limit)),
  );
  if (!parsed.success) throw new Problem("unprocessable", "The body is not what GET /backup gives");
  return portable(parsed.output);
}

/** Storage that is busy or out of reach is not the fault of the rows, and a 503 says to try again. */
function blameRows(cause: unknown): never {
  const problem = asProblem(cause);
  if (cause instanceof Problem || [413, 503].includes(problem.status)) throw problem;
  throw new Problem("unprocessable", "The rows do not fit the tables, and nothing was changed", { cause });
}

/** What `hallway backup --url` and `hallway restore --url` talk to. `limit` is the most bytes of rows that fit in memory. */
export const backupRoutes = (limit: number): Plugin => ({
  services: [
    action({
      name: "backup",
      description: "Every row, for hallway backup and hallway restore",
      get: {
        ...common,
        summary: "Read every row but the signing secret",
        handle: async (context) => portable(await localStore(context).snapshot()),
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
          const store = localStore(context);
          const [force, check] = ["force", "check"].map(
            (name) => context.url.searchParams.get(name) === "true",
          );
          if (check) return store.refuseIfInUse().then(() => ({ restored: false }));
          const notes = await store.apply(await snapshotIn(context, limit), force === true).catch(blameRows);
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
          const body = await context.files.get(keyOf(context));
          if (!body) throw new Problem("not-found", "There is no such file");
          return new Response(body, { headers: { "content-type": "application/octet-stream" } });
        },
      },
      put: {
        ...common,
        summary: "Store a file ahead of the rows that hold it",
        consumes: ["application/octet-stream"],
        async handle(context) {
          const { request } = context;
          const size = declaredSize(request, MAX_FILE_BYTES);
          if (!size || !request.body)
            throw new Problem("bad-request", "A file needs a body and a Content-Length");
          await receiveFile(context, keyOf(context), request.body, size);
          return { stored: true };
        },
      },
    }),
  ],
});
