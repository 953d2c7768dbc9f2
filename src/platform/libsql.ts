import type { Client, ResultSet } from "@libsql/client/web";
import { getRuntimeKey } from "hono/adapter";
import type { Database, Row, SqlValue, Statement } from "../index.ts";
import { retryRead } from "./brief-outage.ts";
import { isTooLarge, type Query, readInParts } from "./libsql-parts.ts";

const toQuery = ({ sql, params }: Statement): Query => ({ sql, args: params });

const toRows = ({ columns, rows }: ResultSet): Row[] =>
  rows.map((row) =>
    Object.fromEntries(
      columns.map((name, index) => {
        const value = row[index];
        return [name, value instanceof ArrayBuffer ? new Uint8Array(value) : (value as SqlValue)];
      }),
    ),
  );

/** On Workers, a request can neither use another request's socket nor wait in a shared queue. */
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
export function libsql(client: Pick<Client, "batch"> & Partial<Pick<Client, "transaction">>): Database {
  if (getRuntimeKey() === "workerd") adaptToWorkers(client);
  const read = async (statements: readonly Statement[]): Promise<Row[][]> => {
    const queries = statements.map(toQuery);
    try {
      return (await client.batch(queries, "read")).map(toRows);
    } catch (error) {
      if (!isTooLarge(error) || !client.transaction) throw error;
      return (await readInParts(await client.transaction("read"), queries)).map((parts) =>
        parts.flatMap(toRows),
      );
    }
  };
  return {
    read: (statements) => retryRead(() => read(statements)),
    write: async (statements) => (await client.batch(statements.map(toQuery), "write")).map(toRows),
  };
}
