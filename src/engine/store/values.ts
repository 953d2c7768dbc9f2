import { type SQL, type SQLWrapper, sql } from "drizzle-orm";
import type { Field } from "../declare/model.ts";
import type { SqlValue } from "./database.ts";

/** A column as it is read. An integer too long for a JSON number is read as text. */
export const selected = (field: Field, column: SQLWrapper = field.column): SQL => {
  if (field.type === "blob") return sql`case when ${column} is not null then hex(${column}) end`;
  const { dataType, autoIncrement } = field.column as Field["column"] & { autoIncrement?: boolean };
  if (dataType !== "custom" && (field.type !== "integer" || autoIncrement)) return sql`${column}`;
  return sql`case typeof(${column}) when 'blob' then hex(${column}) when 'integer' then
    iif(${column} between -9007199254740991 and 9007199254740991, ${column}, cast(${column} as text))
    else ${column} end`;
};

/** How a column's value becomes a member's, or nothing where they are the same. Blobs are base64. */
export function decoderOf(field: Field): ((value: SqlValue) => unknown) | undefined {
  const { column } = field;
  if (field.type === "blob") return (hex) => Uint8Array.fromHex(String(hex)).toBase64();
  if (column.dataType === "string" || column.dataType === "number") return undefined;
  if (column.dataType === "date") {
    return (value) => (column.mapFromDriverValue(value) as Date).toISOString();
  }
  return (value) => column.mapFromDriverValue(value);
}

export function encode(field: Field, value: unknown): unknown {
  if (value === null || value === undefined) return null;
  if (field.type === "blob") return typeof value === "string" ? Uint8Array.fromBase64(value) : value;
  const { column } = field;
  return column.mapToDriverValue(column.dataType === "date" ? new Date(value as string) : value);
}
