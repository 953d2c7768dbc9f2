import type { Field } from "./model.ts";
import { isServerColumn } from "./tables.ts";

/** JSON has no infinity. This is SQLite's spelling of it, which a numeric column reads as infinity again. */
const INFINITY = "9e999";

/** Whether a field holds bytes. A blob column may instead hold a Drizzle `bigint`, as digits. */
export const isBinary = ({ type, column }: Field): boolean => type === "blob" && column.dataType !== "bigint";

/** Converts a column's value for JSON: bytes become base64, and a number that JSON cannot hold becomes text. */
export function toJsonValue(value: unknown): unknown {
  if (value instanceof Uint8Array) return value.toBase64();
  if (typeof value === "bigint") return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (value === Infinity) return INFINITY;
  return value === -Infinity ? `-${INFINITY}` : value;
}

/** Converts a member's value to what the driver binds for its column. */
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

/** Whether a column may hold values of any storage class, as those of a connected SQLite database may. */
export const hasMixedTypes = ({ column }: Field): boolean =>
  column.dataType === "custom" && !isServerColumn(column);
