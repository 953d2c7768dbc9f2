import { parseBase64 } from "../query/values.ts";
import { hasMixedTypes } from "../schema/column-values.ts";
import type { Field, Model } from "../schema/model.ts";

/** A key is text: its column's value, or those of a composite key joined by commas. */
export const joinKey = (parts: unknown[]): string =>
  parts.length === 1
    ? String(parts[0])
    : parts.map((part) => String(part).replaceAll("%", "%25").replaceAll(",", "%2C")).join(",");

export const splitKey = (model: Model, key: string): string[] =>
  model.keys.length === 1
    ? [key]
    : key.split(",").map((part) => part.replaceAll("%2C", ",").replaceAll("%25", "%"));

/** SQLite spells these in a key as `1.0e-07`, and another spelling would pass for another record. */
const isTinyOrHuge = (value: number): boolean =>
  value !== 0 && (Math.abs(value) < 1e-4 || Math.abs(value) > 2 ** 63);

function toSqliteExponent(value: number): string {
  const [digits = "", exponent = ""] = value.toExponential().split("e");
  return `${digits.includes(".") ? digits : `${digits}.0`}e${exponent[0]}${exponent.slice(1).padStart(2, "0")}`;
}

/** One part of a key, from a member's value. A blob is base64 in JSON, but hexadecimal in a key. */
function toKeyPart(key: Field, value: unknown): string {
  if (typeof value === "number" && hasMixedTypes(key) && isTinyOrHuge(value)) return toSqliteExponent(value);
  const text = String(key.type === "boolean" && typeof value === "boolean" ? Number(value) : value);
  if (key.type === "blob") return parseBase64(text)?.toHex() ?? text;
  const needsTag = hasMixedTypes(key) && /^[ntx]'.*'$|\ufffd/s.test(text);
  return needsTag ? `t'${new TextEncoder().encode(text).toHex()}'` : text;
}

/** Builds a record's key from the JSON values of its key's members. */
export const buildKey = (model: Model, values: unknown[]): string =>
  joinKey(model.keys.map((key, index) => toKeyPart(key, values[index])));

/** SQLite would take `1.0` and ` 1` for 1, which would give one record many URLs. */
function isCanonical(key: Field, part: string): boolean {
  if (key.type !== "integer" || /^(0|-?[1-9]\d{0,18})$/.test(part)) return true;
  const spellsInteger = /^[\s\d.e+-]*\d[\s.]*$/i.test(part) && Number.isSafeInteger(Number(part));
  return hasMixedTypes(key) && !spellsInteger;
}

export function isKey(model: Model, key: string): boolean {
  const parts = splitKey(model, key);
  return (
    parts.length === model.keys.length &&
    model.keys.every((field, index) => isCanonical(field, parts[index] as string))
  );
}

/** Whether a column's value needs no conversion, either for JSON or for a URL. */
export const isStoredAsShown = ({ column, type }: Field): boolean =>
  column.dataType === "string" || (column.dataType === "number" && type === "integer");
