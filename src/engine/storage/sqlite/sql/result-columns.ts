import { type SQL, sql } from "drizzle-orm";
import type { Row, SqlValue } from "../../../schema/database.ts";
import type { Model } from "../../../schema/model.ts";
import { joinSql } from "../../statement.ts";
import { balanced } from "./balanced.ts";
import { tagged } from "./tagged.ts";

export const named = (value: SQL, name: string): SQL => sql`${value} as ${sql.identifier(name)}`;

/** A result has at most 100 columns on D1 and 2,000 elsewhere, as a table does. */
const LIMITS = { d1: 100, sqlite: 2000 };
/** Room for what a query selects beside a record, such as the values of a cursor. */
const SPARE = 16;

export interface ResultColumns {
  sql: SQL;
  /** Gives a row every column under its alias. */
  unpack(row: Row): Row;
}

/** JSON has no blobs, and SQLite may round a real in it, so those two are tagged, in a list. */
const packed = (value: SQL): SQL =>
  sql`(select iif(typeof(value) in ('real', 'blob'), json_array(${tagged(sql`value`)}), json_quote(value)) from (select ${value} as value))`;

function unpacked(item: SqlValue | [string]): SqlValue {
  if (!Array.isArray(item)) return item;
  const body = item[0].slice(2, -1);
  return item[0].startsWith("x") ? Uint8Array.fromHex(body) : Number(body);
}

/** Selects any number of values by their aliases. Those that a result has no room for share one column. */
export function resultColumns(model: Model, values: [alias: string, value: SQL][]): ResultColumns {
  const room = (model.columns.size <= LIMITS.d1 ? LIMITS.d1 : LIMITS.sqlite) - SPARE;
  const own = values.slice(0, room).map(([alias, value]) => named(value, alias));
  const others = values.slice(room);
  if (others.length === 0) return { sql: joinSql(own), unpack: (row) => row };
  const items = balanced(
    others.map(([, value]) => packed(value)),
    " || ',' || ",
  );
  return {
    sql: joinSql([...own, named(items, "$packed")]),
    unpack(row) {
      const found = JSON.parse(`[${row.$packed}]`);
      for (const [index, [alias]] of others.entries()) row[alias] = unpacked(found[index]);
      return row;
    },
  };
}
