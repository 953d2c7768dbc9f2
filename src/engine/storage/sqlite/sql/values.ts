import { type SQL, type SQLWrapper, sql } from "drizzle-orm";
import { isBinary, toJsonValue } from "../../../schema/column-values.ts";
import type { SqlValue } from "../../../schema/database.ts";
import type { Field } from "../../../schema/model.ts";
import { isStoredAsShown } from "../../keys.ts";

/** A column as it is read. A number that JSON cannot hold is read as text. */
export function selectColumn(field: Field, column: SQLWrapper = field.column): SQL {
  if (isBinary(field)) return sql`case when ${column} is not null then lower(hex(${column})) end`;
  const { dataType, autoIncrement } = field.column as Field["column"] & { autoIncrement?: boolean };
  const numeric = field.type === "integer" || field.type === "number";
  if (dataType !== "custom" && (!numeric || autoIncrement)) return sql`${column}`;
  const blob = isStoredAsShown(field) ? sql`when 'blob' then hex(${column})` : sql``;
  return sql`case typeof(${column}) when 'integer' then
    iif(${column} between -9007199254740991 and 9007199254740991, ${column}, cast(${column} as text))
    when 'real' then iif(abs(${column}) < 9e999, ${column}, iif(${column} > 0, '9e999', '-9e999'))
    ${blob} else ${column} end`;
}

/** D1 gives a blob as a list of numbers, and libSQL as an ArrayBuffer. */
const fromDriver = (value: SqlValue): SqlValue =>
  typeof value === "object" && value !== null ? new Uint8Array(value) : value;

/** The function that turns a column's value into a member's, or undefined if they are the same. */
export function buildDecoder(field: Field): ((value: SqlValue) => unknown) | undefined {
  if (isStoredAsShown(field)) return undefined;
  const { column } = field;
  const binary = isBinary(field);
  return (value) => {
    const stored = binary ? Uint8Array.fromHex(String(value)) : fromDriver(value);
    try {
      const mapped = column.mapFromDriverValue(stored);
      return column.dataType === "date" ? (mapped as Date).toISOString() : toJsonValue(mapped);
    } catch {
      // SQLite lets any column hold any value, and one odd row must not hide a whole page.
      return toJsonValue(stored);
    }
  };
}

export const isNumber = (value: SQLWrapper): SQL => sql`typeof(${value}) in ('integer', 'real')`;

/**
 * Any value as ASCII that keeps its storage class and every bit: `n'1.5'` is a number, `t'41'` the
 * bytes of a text and `x'ff'` those of a blob. JSON would round a long integer, lose an infinite real
 * and alter text that is not UTF-8.
 */
export const tagged = (value: SQLWrapper): SQL =>
  sql`(case typeof(${value}) when 'null' then null when 'text' then 't''' || lower(hex(${value}))
    when 'blob' then 'x''' || lower(hex(${value})) else 'n''' || replace(quote(${value}), 'Inf', '9e999') end || '''')`;

export const isTagged = (text: SQLWrapper): SQL => sql`${text} glob '[ntx]''*'''`;

/** The inverse of `tagged`. Text with no tag gives `otherwise`. */
export function untagged(text: SQLWrapper, otherwise: SQLWrapper = text): SQL {
  const body = sql`substr(${text}, 3, length(${text}) - 3)`;
  return sql`case when ${isTagged(text)} then case substr(${text}, 1, 1) when 'n' then cast(${body} as numeric)
    when 't' then cast(unhex(${body}) as text) else unhex(${body}) end else ${otherwise} end`;
}
