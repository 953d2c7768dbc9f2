import type { Column } from "drizzle-orm";

export type FieldType =
  "text" | "integer" | "decimal" | "number" | "boolean" | "date" | "time" | "instant" | "json" | "blob";

/** The first pattern that matches a SQL type gives its field type. Any other is served as the server's text. */
const TYPES: [RegExp, FieldType][] = [
  [/\]$|^jsonb?$|^set\(/, "json"],
  [/^(bool(ean)?|bit\(1\))$|^tinyint\(1\)/, "boolean"],
  [/^((tiny|small|medium|big)?(int|serial)|integer|int[248]|year)\b/, "integer"],
  [/^(numeric|decimal)\b/, "decimal"],
  [/^(real|double|float[48]?)\b/, "number"],
  [/^date$/, "date"],
  [/^time ?(\(\d\))?( without time zone)?$/, "time"],
  [/^timestamptz\b|^timestamp.* with time zone$/, "instant"],
  [/^(bytea|(tiny|medium|long)?blob|(var)?binary)\b/, "blob"],
];

/** The field type of a PostgreSQL or MySQL column. */
export function inferServerType(column: Column): FieldType {
  const sqlType = column.getSQLType().toLowerCase();
  // MySQL's timestamp is a moment in UTC, while PostgreSQL's is a time on the clock.
  if (column.columnType.startsWith("MySql") && /^timestamp\b/.test(sqlType)) return "instant";
  return TYPES.find(([pattern]) => pattern.test(sqlType))?.[1] ?? "text";
}
