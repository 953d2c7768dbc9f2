import { type SQL, sql } from "drizzle-orm";
import type { SQLiteTable } from "drizzle-orm/sqlite-core";
import { type Statement, statement } from "../index.ts";

/** D1 takes values of up to 2 MB, and a character may need three bytes. */
const CHUNK_CHARACTERS = 500_000;

/** The rows of one chunk as a table, for a query given to `inChunks`. */
export const CHUNK_ROWS = sql`json_each(${sql.placeholder("rows")})`;

/** Reads one property of the current row of that table. */
export const member = (name: string): SQL => sql.raw(`value ->> '${name}'`);
const commaList = (parts: SQL[]): SQL => sql.join(parts, sql`, `);
// A built service may have a column called `constructor`, which every object inherits.
const valueSql = (name: string, expressions: Record<string, SQL>): SQL =>
  (Object.hasOwn(expressions, name) && expressions[name]) || member(name);

/**
 * Repeats a query for each chunk of the rows. A chunk is bound as one JSON text, since D1 takes only 100 parameters.
 * That text is written when the driver asks for it, so one that runs statements in turn never holds them all.
 */
export function inChunks(query: SQL, rows: readonly unknown[]): Statement[] {
  const chunks: unknown[][] = [];
  let size = CHUNK_CHARACTERS;
  for (const row of rows) {
    const { length } = JSON.stringify(row);
    if (size + length > CHUNK_CHARACTERS) {
      chunks.push([]);
      size = 0;
    }
    chunks.at(-1)?.push(row);
    size += length + 1;
  }
  return chunks.map((chunk) => ({
    sql: statement(query, { rows: "" }).sql,
    get params() {
      return statement(query, { rows: JSON.stringify(chunk) }).params;
    },
  }));
}

/** Inserts rows in order, all with the columns of the first. `expressions` gives the SQL for columns that are computed. */
export function insertAll(
  table: SQLiteTable | SQL,
  rows: readonly object[],
  expressions: Record<string, SQL> = {},
): Statement[] {
  const names = Object.keys(rows[0] ?? {});
  const columns = commaList(names.map((name) => sql`${sql.identifier(name)}`));
  const values = commaList(names.map((name) => valueSql(name, expressions)));
  return inChunks(sql`insert into ${table} (${columns}) select ${values} from ${CHUNK_ROWS}`, rows);
}

/** Updates rows by their `id`, setting only the columns that each one has. */
export function updateAll(
  table: SQLiteTable,
  rows: readonly object[],
  expressions: Record<string, SQL> = {},
): Statement[] {
  return [...Map.groupBy(rows, (row) => Object.keys(row).join())].flatMap(([shape, group]) => {
    const names = shape.split(",").filter((name) => name !== "id");
    const set = commaList(names.map((name) => sql`${sql.identifier(name)} = ${valueSql(name, expressions)}`));
    return inChunks(
      sql`update ${table} set ${set} from (select value from ${CHUNK_ROWS}) where id = ${member("id")}`,
      group,
    );
  });
}
