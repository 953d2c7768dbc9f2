// Turns one value into another type. Whatever would lose part of it gives `undefined`.
import { isRawJson, parseExactJson } from "../../engine/schema/exact-json.ts";
import { isObject } from "../../engine/schema/valibot.ts";
import type { FieldType } from "../definition/types.ts";

const NUMERAL = /^-?(0|[1-9]\d*)(\.\d+)?(e[+-]?\d+)?$/i;
const BOOLEANS = new Map(Object.entries({ true: true, false: false, 1: true, 0: false }));
const MIDNIGHT = /T00:00:00(\.0+)?Z$/;
const PAST_MILLISECONDS = /\.\d{3}0*[1-9]/;

/** The object or list that a text spells, unless parsing would drop some of it, such as a repeated member. */
export function parseStructure(text: string): object | undefined {
  if (!/^\s*[[{]/.test(text)) return undefined;
  const squeeze = (json: string): string => json.replace(/\s/g, "");
  try {
    const parsed = parseExactJson(text) as object;
    return squeeze(JSON.stringify(parsed)) === squeeze(text) ? parsed : undefined;
  } catch {
    return undefined;
  }
}

/** A leading zero, as in a postcode, and digits that a number cannot hold are not given up. */
function toNumber(value: unknown): number | undefined {
  if (typeof value === "number" || typeof value === "boolean") return Number(value);
  if (typeof value !== "string" || !NUMERAL.test(value)) return undefined;
  const parsed = parseExactJson(value);
  return isRawJson(parsed) ? undefined : (parsed as number);
}

const toText = (value: unknown): string => (typeof value === "string" ? value : JSON.stringify(value));

/** The result has the right kind of value, and has yet to pass the field's validators. */
export function convert(value: unknown, from: FieldType, to: FieldType): unknown {
  if (from === to) return value;
  if (value === null) return to === "json" ? value : undefined;
  const structure = typeof value === "string" && from === "text" ? parseStructure(value) : undefined;
  switch (to) {
    case "json":
      return structure ?? value;
    case "object":
      return [structure, value].find(isObject);
    case "integer":
      return [toNumber(value)].find(Number.isSafeInteger);
    case "number":
      return toNumber(value);
    case "boolean":
      return BOOLEANS.get(toText(value).toLowerCase());
    case "instant":
      if (PAST_MILLISECONDS.test(toText(value))) return undefined;
      return from === "date" ? `${value}T00:00:00Z` : toText(value);
    case "date":
      return from === "instant" ? toText(value).replace(MIDNIGHT, "") : toText(value);
    default:
      return toText(value);
  }
}
