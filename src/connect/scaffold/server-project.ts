import { commonFiles, wranglerConfig } from "./project.ts";
import type { ServerDialect } from "./server-builders.ts";

const EXAMPLE_URL = "app:PASSWORD@db.example.org/shop";

const mainCode = (
  name: string,
  dialect: ServerDialect,
): string => `import { peerAddress, sqlite } from "hallway/bun";
import { ${dialect} } from "hallway/${dialect}";
import { app } from "./app.ts";

async function connect() {
  if (!process.env.HALLWAY_CONNECT) throw new Error("Set HALLWAY_CONNECT to the database's ${dialect}:// URL");
  const database = ${dialect}(process.env.HALLWAY_CONNECT);
  await database.check();
  return database;
}

const database = await connect().catch((error: Error) => {
  console.error(error.message);
  process.exit(1);
});
const server = app(
  database,
  { database: sqlite(process.env.ACCOUNTS ?? "accounts.sqlite"), address: peerAddress },
  {
    adminPassword: process.env.HALLWAY_ADMIN_PASSWORD,
    onAdminPassword: (password) => console.log(\`The password of admin is shown this once: \${password}\`),
  },
);
await server.ready();
const { url } = Bun.serve({ hostname: "127.0.0.1", port: process.env.PORT ?? 8080, fetch: server.fetch });
console.log(\`${name} is serving at \${url}\`);
`;

const workerCode = (
  dialect: ServerDialect,
): string => `import { clientAddress, type D1Binding, d1, worker } from "hallway/cloudflare";
import { ${dialect} } from "hallway/${dialect}";
import { app } from "./app.ts";

interface Env {
  HYPERDRIVE: { connectionString: string };
  DB: D1Binding;
  HALLWAY_ADMIN_PASSWORD?: string;
}

export default worker((env: Env) =>
  app(
    ${dialect}(env.HYPERDRIVE),
    { database: d1(env.DB), address: clientAddress },
    { adminPassword: env.HALLWAY_ADMIN_PASSWORD },
  ),
);
`;

const HYPERDRIVE = `
# The README says how to get the id. DB holds only the accounts.
[[hyperdrive]]
binding = "HYPERDRIVE"
id = "00000000000000000000000000000000"
`;

const readme = (name: string, dialect: ServerDialect): string => `# ${name}

    export HALLWAY_CONNECT=${dialect}://${EXAMPLE_URL}
    bun install
    bun start         # serves your database; see /docs and /admin
    bun run build     # one executable, dist/${name}

Bun also reads HALLWAY_CONNECT from a file named .env, which Git ignores.

| File | Holds |
|---|---|
| src/resources.ts | Validation, relations and access. Start here |
| src/tables.ts | The tables, for Drizzle. When you change one in the database, change it here too |

The server never changes your database's schema. It keeps its accounts in accounts.sqlite, or on Workers in D1.
The engine's manual is in node_modules/hallway/docs.

## Cloudflare Workers

A Worker reaches the database through Hyperdrive. To try it on this machine:

    export CLOUDFLARE_HYPERDRIVE_LOCAL_CONNECTION_STRING_HYPERDRIVE="$HALLWAY_CONNECT"
    bunx wrangler dev --var HALLWAY_ADMIN_PASSWORD:"a password to try it with"

To deploy it, create a Hyperdrive configuration and put its id in wrangler.toml. Its cache must be off,
or a read may miss the write before it.

    bunx wrangler hyperdrive create ${name} --caching-disabled --connection-string "$HALLWAY_CONNECT"
    bun run deploy
    bunx wrangler secret put HALLWAY_ADMIN_PASSWORD
`;

/** The files of a project over PostgreSQL or MySQL that are the same whatever its tables. None has the URL. */
export const serverProjectFiles = (
  name: string,
  hallway: string,
  dialect: ServerDialect,
): Record<string, string> => ({
  ...commonFiles(name, hallway),
  "wrangler.toml": wranglerConfig(name) + HYPERDRIVE,
  ".gitignore": "node_modules/\ndist/\n.wrangler/\naccounts.sqlite*\n.env*\n.dev.vars*\n",
  "src/main.ts": mainCode(name, dialect),
  "src/worker.ts": workerCode(dialect),
  "README.md": readme(name, dialect),
});
