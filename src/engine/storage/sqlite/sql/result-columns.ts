import { type SQL, sql } from "drizzle-orm";
import type { Row, SqlValue } from "../../../schema/database.ts";
import type { Model } from "../../../schema/model.ts";
import { aliased, joinBalanced, joinSql } from "../../statement.ts";
import { tagged } from "./values.ts";

/** A result has at most 100 columns on D1 and 2,000 elsewhere, as a table does. */
const MAX_COLUMNS = { d1: 100, sqlite: 2000 };
/** Room for what a query selects beside a record, such as the values of a cursor. */
const SPARE_COLUMNS = 16;

export interface ResultColumns {
  sql: SQL;
  /** Adds the values that shared a column to the row, each under its alias. */
  unpack(row: Row): Row;
}

/** A value as JSON. JSON has no blobs and may round a real, so those two are tagged and wrapped in a list. */
const pack = (value: SQL): SQL =>
  sql`(select iif(typeof(value) in ('real', 'blob'), json_array(${tagged(sql`value`)}), json_quote(value)) from (select ${value} as value))`;

function unpackValue(item: SqlValue | [string]): SqlValue {
  if (!Array.isArray(item)) return item;
  const body = item[0].slice(2, -1);
  return item[0].startsWith("x") ? Uint8Array.fromHex(body) : Number(body);
}

/** Selects any number of values by their aliases. Those that a result has no room for share one column. */
export function resultColumns(model: Model, values: [alias: string, value: SQL][]): ResultColumns {
  const room = (model.columns.size <= MAX_COLUMNS.d1 ? MAX_COLUMNS.d1 : MAX_COLUMNS.sqlite) - SPARE_COLUMNS;
  const separate = values.slice(0, room).map(([alias, value]) => aliased(value, alias));
  const overflow = values.slice(room);
  if (overflow.length === 0) return { sql: joinSql(separate), unpack: (row) => row };
  const items = joinBalanced(
    overflow.map(([, value]) => pack(value)),
    " || ',' || ",
  );
  return {
    sql: joinSql([...separate, aliased(items, "$packed")]),
    unpack(row) {
      const found = JSON.parse(`[${row.$packed}]`);
      for (const [index, [alias]] of overflow.entries()) row[alias] = unpackValue(found[index]);
      return row;
    },
  };
}
