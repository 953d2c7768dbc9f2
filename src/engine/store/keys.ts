import { type SQL, type SQLWrapper, sql } from "drizzle-orm";
import type { Field, Model } from "../declare/model.ts";
import { list } from "./statement.ts";

/** A key is text: its column's value, or those of a composite key joined by commas. */
export const joinKey = (parts: unknown[]): string =>
  parts.length === 1
    ? String(parts[0])
    : parts.map((part) => String(part).replaceAll("%", "%25").replaceAll(",", "%2C")).join(",");

export const splitKey = (model: Model, key: string): string[] =>
  model.keys.length === 1
    ? [key]
    : key.split(",").map((part) => part.replaceAll("%2C", ",").replaceAll("%25", "%"));

/** SQLite would take `1.0` and ` 1` for 1, which would give one record many URLs. */
export function isKey(model: Model, key: string): boolean {
  const parts = splitKey(model, key);
  const fits = (field: Field, index: number): boolean =>
    field.type !== "integer" || /^(0|-?[1-9]\d{0,18})$/.test(parts[index] as string);
  return parts.length === model.keys.length && model.keys.every(fits);
}

/** A column of a key as text. A blob is written in hexadecimal. */
export const textOf = (column: SQLWrapper, key: Field): SQL =>
  key.type === "blob" ? sql`lower(hex(${column}))` : sql`cast(${column} as text)`;

/** The way back from `textOf`. */
export const fromText = (text: SQLWrapper, key: Field): SQL => {
  if (key.type === "blob") return sql`unhex(${text})`;
  return key.type === "integer" ? sql`cast(${text} as integer)` : sql`${text}`;
};

export function keyText(model: Model): SQL {
  const parts = model.keys.map((key) => textOf(key.column, key));
  if (parts.length <= 1) return parts[0] ?? sql`''`;
  const escaped = parts.map((part) => sql`replace(replace(${part}, '%', '%25'), ',', '%2C')`);
  return list(escaped, " || ',' || ");
}

/** Matches the rows whose keys are in the placeholder `keys`, as `bindKeys` gives it. */
export function keyIn(model: Model): SQL {
  const parts = model.keys.map((key, index) => fromText(sql.raw(`value ->> ${index}`), key));
  const columns = list(model.keys.map((key) => key.column));
  return sql`(${columns}) in (select ${list(parts)} from json_each(${sql.placeholder("keys")}))`;
}

/** Matches the one row whose key's parts are in the placeholders `$0`, `$1`… */
export const keyIs = (model: Model): SQL =>
  list(
    model.keys.map((key, index) => sql`${key.column} = ${fromText(sql.placeholder(`$${index}`), key)}`),
    " and ",
  );

export const bindKey = (model: Model, key: string): Record<string, string> =>
  Object.fromEntries(splitKey(model, key).map((part, index) => [`$${index}`, part]));

export const bindKeys = (model: Model, keys: readonly string[]): { keys: string[][] } => ({
  keys: keys.filter((key) => isKey(model, key)).map((key) => splitKey(model, key)),
});
