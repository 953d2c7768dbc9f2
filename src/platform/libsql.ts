import type { Client, ResultSet } from "@libsql/client/web";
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

/**
 * A libSQL or Turso database.
 *
 * @example libsql(createClient({ url, authToken }))
 */
export function libsql(client: Pick<Client, "batch">): Database {
  const batch = async (statements: readonly Statement[], mode: "read" | "write"): Promise<Row[][]> =>
    (
      await client.batch(
        statements.map(({ sql, params }) => ({ sql, args: params })),
        mode,
      )
    ).map(toRows);
  return {
    read: (statements) => batch(statements, "read"),
    write: (statements) => batch(statements, "write"),
  };
}
