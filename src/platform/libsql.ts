import type { Client, ResultSet } from "@libsql/client/web";
import { getRuntimeKey } from "hono/adapter";
import { retryRead } from "../engine/store/outages.ts";
import type { Database, Row, SqlValue, Statement } from "../index.ts";

const toRows = ({ columns, rows }: ResultSet): Row[] =>
  rows.map((row) =>
    Object.fromEntries(
      columns.map((name, index) => {
        const value = row[index];
        return [name, value instanceof ArrayBuffer ? new Uint8Array(value) : (value as SqlValue)];
      }),
    ),
  );

/** On Workers, one request can neither use another's socket nor wait in a queue that another empties. */
function adaptToWorkers(client: object): void {
  if ("protocol" in client && client.protocol === "ws") {
    throw new Error("A Worker cannot keep a WebSocket to libSQL open. Use a libsql: or https: URL");
  }
  // The client queues queries past its `concurrency`, and the runtime cancels a queued request as hung.
  if ("limit" in client) client.limit = (query: () => unknown) => query();
}

/**
 * A libSQL or Turso database. On Workers, the client must use HTTP, and its `concurrency` is lifted.
 *
 * @example libsql(createClient({ url, authToken }))
 */
export function libsql(client: Pick<Client, "batch">): Database {
  if (getRuntimeKey() === "workerd") adaptToWorkers(client);
  const batch = async (statements: readonly Statement[], mode: "read" | "write"): Promise<Row[][]> =>
    (
      await client.batch(
        statements.map(({ sql, params }) => ({ sql, args: params })),
        mode,
      )
    ).map(toRows);
  return {
    read: (statements) => retryRead(() => batch(statements, "read")),
    write: (statements) => batch(statements, "write"),
  };
}
