import { readFileSync } from "node:fs";
import { type ReservedSQL, SQL } from "bun";
import type { ServerErrorFields } from "../../engine/storage/server/connection.ts";
import type { OpenClient } from "../server/connection.ts";
import type { ServerSettings } from "../server/url.ts";

/** MySQL limits the prepared statements of all its clients together, and frees them only with their connection. */
const MAX_PREPARED = 200;

function toOptions(settings: ServerSettings): SQL.PostgresOrMySQLOptions {
  const { kind, socket, tlsMode } = settings;
  const files = Object.entries(settings.tlsFiles).map(([name, path]) => [name, readFileSync(path, "utf8")]);
  return {
    // Without a URL, Bun would fill the gaps from DATABASE_URL, which may be another database's.
    url: `${kind}://localhost?sslmode=${tlsMode}`,
    ...(socket ? { path: socket } : { hostname: settings.host }),
    port: settings.port,
    username: settings.user || undefined,
    password: settings.password || undefined,
    database: settings.database,
    tls: files.length > 0 ? Object.fromEntries(files) : tlsMode,
    channelBinding: settings.channelBinding,
    allowPublicKeyRetrieval: settings.allowPublicKeyRetrieval,
    connection: settings.startup,
    prepare: kind === "mysql" || !settings.isBehindPooler,
    max: 1,
  };
}

function readError(error: unknown): ServerErrorFields {
  if (error instanceof SQL.MySQLError) return { sqlState: error.sqlState, errno: error.errno };
  if (!(error instanceof SQL.PostgresError)) return {};
  const { errno, constraint, column, table, schema, detail } = error;
  return { sqlState: errno, constraint, column, table, schema, detail };
}

const toTemplate = (text: string): TemplateStringsArray =>
  Object.defineProperty([text], "raw", { value: [text] }) as unknown as TemplateStringsArray;

/** One connection on `Bun.SQL`. Its own pool has no way to set up a session, or to bound a wait. */
export const openBunClient: OpenClient = (settings) => {
  let isClosed = false;
  let reserved: ReservedSQL;
  const prepared = new Set<string>();
  const sql = new SQL({ ...toOptions(settings), onclose: () => (isClosed = true) });
  return {
    ready: sql.reserve().then((connection) => (reserved = connection)),
    async query(text, params) {
      if (settings.kind === "mysql" && params.length > 0) prepared.add(text);
      // `unsafe` prepares only a statement that has parameters, but a template is always prepared.
      const asTemplate = settings.kind === "postgres" && params.length === 0;
      return asTemplate ? reserved(toTemplate(text)) : reserved.unsafe(text, params);
    },
    readError,
    isUsable: () => !isClosed && prepared.size < MAX_PREPARED,
    close: () => sql.close({ timeout: 0 }),
  };
};
