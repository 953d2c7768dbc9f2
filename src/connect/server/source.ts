import type { ServerDatabase } from "../../engine/storage/server/connection.ts";
import type { Table } from "../catalogue.ts";
import type { Builders } from "../resources.ts";
import type { Source } from "../source.ts";
import { introspectServer } from "./introspect.ts";
import { buildServerTables } from "./tables.ts";
import { mysqlValue, postgresValue } from "./values.ts";

export const serverBuilders = (kind: ServerDatabase["kind"]): Builders => ({
  tables: buildServerTables,
  value: ({ sqlType, choices }) => (kind === "postgres" ? postgresValue : mysqlValue)(sqlType, choices),
});

const SHORTEST_PAUSE_MS = 1000;
const LONGEST_PAUSE_MS = 30_000;
/** A pause is this many times as long as the reading before it, so a large catalogue is read less often. */
const PAUSE_FACTOR = 20;
/** A request waits no longer than this for the catalogue, and is then served by the schema as last read. */
const PATIENCE_MS = 1000;

interface Snapshot {
  tables: Table[];
  warnings: string[];
  state: string;
}

async function readSnapshot(database: ServerDatabase, schema: string | undefined): Promise<Snapshot> {
  const warnings: string[] = [];
  const tables = await introspectServer(database, { schema }, (message) => warnings.push(message));
  return { tables, warnings, state: JSON.stringify(tables) };
}

/** Neither server counts changes to its schema, so a request that comes after a pause reads the catalogue again. */
export async function serverSource(
  database: ServerDatabase,
  label: string,
  schema: string | undefined,
): Promise<Source> {
  let snapshot = await readSnapshot(database, schema);
  let dueAt = performance.now() + SHORTEST_PAUSE_MS;
  let reading: Promise<void> | undefined;

  async function refresh(): Promise<void> {
    const start = performance.now();
    // If the server is down, the request's own query reports that.
    snapshot = await readSnapshot(database, schema).catch(() => snapshot);
    const pause = Math.max(SHORTEST_PAUSE_MS, (performance.now() - start) * PAUSE_FACTOR);
    dueAt = performance.now() + Math.min(pause, LONGEST_PAUSE_MS);
    reading = undefined;
  }

  return {
    dialect: database.kind,
    database,
    label,
    builders: serverBuilders(database.kind),
    async readTables(warn) {
      for (const message of snapshot.warnings) warn(message);
      return snapshot.tables;
    },
    async readSchemaState(isSuspect) {
      if (isSuspect || (!reading && performance.now() >= dueAt)) {
        reading ??= refresh();
        await Promise.race([reading, new Promise((resolve) => setTimeout(resolve, PATIENCE_MS))]);
      }
      return snapshot.state;
    },
  };
}
