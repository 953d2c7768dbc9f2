import * as v from "valibot";
import { isFresh } from "../engine/http/conditions.ts";
import { readPayload } from "../engine/http/payload.ts";
import { action, anyone, type Context, type Plugin, Problem, role } from "../index.ts";
import type { Applied, ApplyOptions, Checked } from "./apply.ts";
import type { Surroundings } from "./definition/types.ts";
import { type Revision, readStored, tagOf } from "./store.ts";

export interface Builder {
  surroundings(): Surroundings;
  apply(input: unknown, options: ApplyOptions): Promise<Applied>;
  /** Throws the 422 unless this server could serve the document. */
  check(input: unknown): Promise<Checked>;
}

const forAdmins = { access: role("admin"), scope: "admin", headers: { "cache-control": "no-store" } };

const etag = (revision: Revision): string => `"${tagOf(revision)}"`;

function readOptions({ url: { searchParams }, request }: Context): ApplyOptions {
  const dryRun = searchParams.getAll("dry_run");
  // A mistyped dry run must not be taken for a real one.
  if (dryRun.some((value) => !["true", "false", "1", "0"].includes(value)))
    throw new Problem("bad-query", "dry_run must be true or false");
  const drop = searchParams.getAll("drop").flatMap((names) => names.split(",").map((name) => name.trim()));
  return {
    dryRun: dryRun.includes("true") || dryRun.includes("1"),
    drop: drop.filter(Boolean),
    ifMatch: request.headers.get("if-match"),
  };
}

async function readDocument({ request }: Context): Promise<unknown> {
  const { value, form } = await readPayload(request);
  if (form) throw new Problem("unsupported-media-type", "Content-Type must be application/json");
  return value;
}

const PARAMETERS = {
  dry_run: "true gives the same reply, and changes nothing",
  drop: "The services and fields that may lose data, such as sponsor,stand.size",
};

/** The routes that read and change the definition. */
export const builderRoutes = (builder: Builder): Plugin => ({
  services: [
    action({
      name: "definition",
      path: "/api-tools/definition",
      description: "The document that defines the built services",
      get: {
        ...forAdmins,
        summary: "Read the definition",
        async handle({ database, request }) {
          const { definition, revision } = await readStored(database);
          const headers = { etag: etag(revision) };
          return isFresh(request, headers.etag)
            ? new Response(null, { status: 304, headers })
            : Response.json(definition, { headers });
        },
      },
      put: {
        ...forAdmins,
        summary: "Validate, migrate and serve a definition",
        consumes: ["application/json"],
        parameters: PARAMETERS,
        output: v.object({ changes: v.array(v.string()) }),
        async handle(context) {
          // Even a lenient version refuses these, since `?dryrun=true` would otherwise change the tables.
          const unknown = [...context.url.searchParams.keys()].find(
            (name) => !Object.hasOwn(PARAMETERS, name),
          );
          if (unknown !== undefined)
            throw new Problem("bad-query", `There is no parameter "${unknown}". Known: dry_run, drop`);
          const options = readOptions(context);
          const { changes, revision } = await builder.apply(await readDocument(context), options);
          return Response.json({ changes }, { headers: { etag: etag(revision) } });
        },
      },
    }),
    action({
      name: "definition-schema",
      path: "/api-tools/definition/schema",
      listed: false,
      get: {
        summary: "Describe a definition in JSON Schema",
        access: anyone,
        produces: ["application/json", "application/schema+json"],
        handle: async () => (await import("./definition/schema.ts")).definitionJsonSchema(),
      },
    }),
    action({
      name: "definition-options",
      path: "/api-tools/options",
      listed: false,
      get: {
        ...forAdmins,
        summary: "List what a definition may build on",
        handle: () => builder.surroundings(),
      },
    }),
  ],
});
