import { type SQL, sql } from "drizzle-orm";
import type { SQLiteTable } from "drizzle-orm/sqlite-core";
import { type Statement, statement } from "../index.ts";

/** D1 takes values of 2 MB, and a character may need three bytes. */
const CHUNK_CHARACTERS = 500_000;

/** The rows of one chunk. Each is `value`, whose members `member` reads. */
export const EACH = sql`json_each(${sql.placeholder("rows")})`;

export const member = (name: string): SQL => sql.raw(`value ->> '${name}'`);
const joined = (parts: SQL[]): SQL => sql.join(parts, sql`, `);

/** A query over `EACH`, once for each chunk of the rows, since D1 binds only 100 parameters. */
export function inChunks(query: SQL, rows: readonly unknown[]): Statement[] {
  const chunks: string[][] = [];
  let size = CHUNK_CHARACTERS;
  for (const row of rows) {
    const text = JSON.stringify(row);
    if (size + text.length > CHUNK_CHARACTERS) {
      chunks.push([]);
      size = 0;
    }
    chunks.at(-1)?.push(text);
    size += text.length + 1;
  }
  return chunks.map((chunk) => statement(query, { rows: `[${chunk.join()}]` }));
}

/** Inserts rows in order, all with the columns of the first. `special` gives other SQL for some. */
export function insertAll(
  table: SQLiteTable | SQL,
  rows: readonly object[],
  special: Record<string, SQL> = {},
): Statement[] {
  const names = Object.keys(rows[0] ?? {});
  const columns = joined(names.map((name) => sql`${sql.identifier(name)}`));
  const values = joined(names.map((name) => special[name] ?? member(name)));
  return inChunks(sql`insert into ${table} (${columns}) select ${values} from ${EACH}`, rows);
}

/** Sets in each row, found by its `id`, just the columns that it has. */
export function updateAll(
  table: SQLiteTable,
  rows: readonly object[],
  special: Record<string, SQL> = {},
): Statement[] {
  return [...Map.groupBy(rows, (row) => Object.keys(row).join())].flatMap(([shape, alike]) => {
    const names = shape.split(",").filter((name) => name !== "id");
    const set = joined(names.map((name) => sql`${sql.identifier(name)} = ${special[name] ?? member(name)}`));
    return inChunks(
      sql`update ${table} set ${set} from (select value from ${EACH}) where id = ${member("id")}`,
      alike,
    );
  });
}
