import * as v from "valibot";
import { check } from "../index.ts";
import type { Column, ColumnType } from "./catalogue.ts";

const fitsInt64 = (value: unknown): boolean =>
  typeof value === "number"
    ? Number.isSafeInteger(value)
    : /^-?\d{1,19}$/.test(String(value)) &&
      BigInt.asIntN(64, BigInt(String(value))) === BigInt(String(value));

const SCHEMAS: Record<ColumnType, v.GenericSchema> = {
  integer: v.pipe(
    v.union([v.number(), v.string()]),
    check<number | string>(
      "notDigits",
      fitsInt64,
      "Must be a whole number of 64 bits. Send one past 2^53 as text",
    ),
  ),
  // JSON has no infinity, so reads return SQLite's spelling of it, and writes accept that.
  real: v.union([v.number(), v.picklist(["9e999", "-9e999"])], "Must be a number"),
  text: v.string(),
  blob: v.pipe(v.string(), v.base64("Must be base64")),
  boolean: v.boolean(),
  any: v.union([v.string(), v.number()]),
};

/** The values that a SQLite column takes. */
export function sqliteValue({ type, choices, maxLength }: Column): v.GenericSchema {
  if (choices) return v.picklist(choices);
  return maxLength && type === "text" ? v.pipe(v.string(), v.maxLength(maxLength)) : SCHEMAS[type];
}
