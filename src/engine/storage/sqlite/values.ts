import { type SQL, type SQLWrapper, sql } from "drizzle-orm";
import type { SqlValue } from "../../schema/database.ts";
import type { Field } from "../../schema/model.ts";

/** JSON has no infinity. This is SQLite's spelling of it, which a numeric column turns back. */
const INFINITY = "9e999";

/** Whether a member is its column's bytes. Drizzle keeps a `bigint` in a blob too, as digits. */
const isBinary = ({ type, column }: Field): boolean => type === "blob" && column.dataType !== "bigint";

/** Whether the column's value is the member's, so that SQLite can write it as JSON. */
const isDirect = ({ type, column }: Field): boolean =>
  column.dataType === "string" || (column.dataType === "number" && type === "integer");

/** A column as it is read. A number that JSON cannot hold is read as text. */
export function selectColumn(field: Field, column: SQLWrapper = field.column): SQL {
  if (isBinary(field)) return sql`case when ${column} is not null then lower(hex(${column})) end`;
  const { dataType, autoIncrement } = field.column as Field["column"] & { autoIncrement?: boolean };
  const numeric = field.type === "integer" || field.type === "number";
  if (dataType !== "custom" && (!numeric || autoIncrement)) return sql`${column}`;
  const blob = isDirect(field) ? sql`when 'blob' then hex(${column})` : sql``;
  return sql`case typeof(${column}) when 'integer' then
    iif(${column} between -9007199254740991 and 9007199254740991, ${column}, cast(${column} as text))
    when 'real' then iif(abs(${column}) < 9e999, ${column}, iif(${column} > 0, '9e999', '-9e999'))
    ${blob} else ${column} end`;
}

/** A value as a reply can hold it: bytes are base64, and a number that JSON lacks is text. */
export function toJsonValue(value: unknown): unknown {
  if (value instanceof Uint8Array) return value.toBase64();
  if (typeof value === "bigint") return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (value === Infinity) return INFINITY;
  return value === -Infinity ? `-${INFINITY}` : value;
}

/** D1 gives a blob as a list of numbers, and libSQL as an ArrayBuffer. */
const fromDriver = (value: SqlValue): SqlValue =>
  typeof value === "object" && value !== null ? new Uint8Array(value) : value;

/** How a column's value becomes a member's, or nothing where they are the same. */
export function decoderOf(field: Field): ((value: SqlValue) => unknown) | undefined {
  if (isDirect(field)) return undefined;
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

/** A member's value as its column stores it. */
export function toColumnValue(field: Field, value: unknown): unknown {
  if (value === null || value === undefined) return null;
  const { column } = field;
  const mapped = column.mapToDriverValue(column.dataType === "date" ? new Date(value as string) : value);
  if (typeof mapped === "string" && isBinary(field)) return Uint8Array.fromBase64(mapped);
  if (mapped instanceof Date) return field.type === "integer" ? mapped.getTime() : mapped.toISOString();
  if (typeof mapped !== "number") return mapped;
  // D1 binds every number as a real, which a text column would store as "7.0".
  return column.dataType === "string" && field.type === "text" ? String(mapped) : toJsonValue(mapped);
}
