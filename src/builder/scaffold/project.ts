import { commonFiles, wranglerConfig } from "../../connect/scaffold/project.ts";

const ACTIONS = `import { action, anyone } from "hallway";
import * as v from "valibot";

const health = action({
  name: "health",
  description: "Whether the server is running",
  authenticate: false,
  get: {
    summary: "Check the server",
    access: anyone,
    parameters: "any",
    output: v.object({ status: v.literal("ok") }),
    handle: () => ({ status: "ok" as const }),
  },
});

/** The routes that are not a table's. Add yours here. */
export const actions = [health];
`;

const mainCode = (name: string): string => `import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { disk, peerAddress, sqlite } from "hallway/bun";
import { app } from "./app.ts";

const { env } = process;
const data = env.HALLWAY_DATA || "data";
mkdirSync(data, { recursive: true, mode: 0o700 });

const server = app(
  { database: sqlite(join(data, "hallway.db")), files: disk(join(data, "files")), address: peerAddress },
  {
    secret: env.HALLWAY_SECRET || undefined,
    adminPassword: env.HALLWAY_ADMIN_PASSWORD,
    onAdminPassword: (password) => console.log(\`The password of admin is shown this once: \${password}\`),
  },
);
await server.ready();
const { url } = Bun.serve({
  hostname: env.HALLWAY_HOST || "127.0.0.1",
  port: env.PORT || 8080,
  fetch: server.fetch,
});
console.log(\`${name} is serving at \${url}\`);
`;

const WORKER_LIMITS = `
    // A larger import would not fit in a Worker's memory.
    { bytes: 5 * 2 ** 20, talks: 5000 },`;

const workerCode = (
  hasConference: boolean,
): string => `import { clientAddress, type D1Binding, d1, type R2Binding, r2, worker } from "hallway/cloudflare";
import { app } from "./app.ts";

interface Env {
  DB: D1Binding;
  FILES: R2Binding;
  HALLWAY_SECRET?: string;
  HALLWAY_ADMIN_PASSWORD?: string;
}

export default worker((env: Env) =>
  app(
    { database: d1(env.DB), files: r2(env.FILES), address: clientAddress },
    { secret: env.HALLWAY_SECRET || undefined, adminPassword: env.HALLWAY_ADMIN_PASSWORD },${hasConference ? WORKER_LIMITS : ""}
  ),
);
`;

const BUCKET_AND_TRIGGER = `
[[r2_buckets]]
binding = "FILES"

# Sources, later retries of webhooks and the history's expiry run on this trigger.
[triggers]
crons = ["* * * * *"]
`;

const readme = (name: string): string => `# ${name}

    bun install
    bun start         # serves ./data, or the folder in HALLWAY_DATA; see /docs and /admin
    bun run check     # checks the types
    bun run build     # one executable, dist/${name}
    bun run deploy    # Cloudflare Workers; then: wrangler secret put HALLWAY_ADMIN_PASSWORD

| File | Holds |
|---|---|
| src/services/ | A file for each service, with its validation, relations, access and hooks. Start here |
| src/actions.ts | The routes that are not a table's |
| src/tables.ts | The tables, for Drizzle. A new table, column or index is created at the next start. A rename or a removal takes a migration |
| src/app.ts | The API's versions, roles and plugins |
| src/main.ts, src/worker.ts | The entry points for Bun and Workers |

The engine's manual is in node_modules/hallway/docs. Begin with engine.md.

## Keeping your data

Stop Hallway, and start this project on the same folder. Records, uploads, accounts, keys, tokens, the history,
sources and webhooks carry over.
If Hallway ran with HALLWAY_SECRET, set the same one here.

    HALLWAY_DATA=../data bun start

On Workers, put the \`database_id\` and \`bucket_name\` of your deployment in wrangler.toml.
`;

/** The files of a project of built services that are the same whatever its definition. */
export const projectFiles = (
  name: string,
  hallway: string,
  hasConference: boolean,
): Record<string, string> => ({
  ...commonFiles(name, hallway, ["@types/papaparse"]),
  "wrangler.toml": wranglerConfig(name) + BUCKET_AND_TRIGGER,
  ".gitignore": "node_modules/\ndist/\n.wrangler/\n/data/\n.env*\n.dev.vars*\n",
  "src/actions.ts": ACTIONS,
  "src/main.ts": mainCode(name),
  "src/worker.ts": workerCode(hasConference),
  "README.md": readme(name),
});
