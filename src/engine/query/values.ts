import type { FieldTest } from "../schema/conditions.ts";
import type { Field, FieldType } from "../schema/model.ts";
import { isServerColumn } from "../schema/tables.ts";
import { badQuery } from "./names.ts";
import { parseDate, parseInstant, parsePhpFormat, parseTime } from "./times.ts";

type Value = FieldTest["values"][number];

const BOOLEANS = new Map(Object.entries({ true: true, 1: true, false: false, 0: false }));

export function parseNumber(text: string): number | string | undefined {
  if (!/^-?(\d+(\.\d+)?(e[-+]?\d{1,3})?|Infinity)$/i.test(text) || text.length > 40) return undefined;
  const number = Number(text);
  // These stay numerals for the database to read: JavaScript would round a long integer, and JSON has no infinity.
  if (!Number.isFinite(number)) return text.startsWith("-") ? "-9e999" : "9e999";
  return /^-?[1-9]\d*$/.test(text) && !Number.isSafeInteger(number) ? text : number;
}

export function parseBase64(text: string): Uint8Array | undefined {
  try {
    return Uint8Array.fromBase64(text);
  } catch {
    return undefined;
  }
}

const PARSERS: Partial<Record<FieldType, [string, (text: string) => Value | undefined]>> = {
  integer: ["a number", parseNumber],
  number: ["a number", parseNumber],
  decimal: ["a number", (text) => /^(-?(\d+(\.\d+)?(e[-+]?\d{1,3})?|Infinity)|NaN)$/.exec(text)?.[0]],
  // A `+` that was not escaped arrives as a space.
  blob: ["base64", (text) => parseBase64(text.replaceAll(" ", "+"))?.toHex()],
  boolean: ["true or false", (text) => BOOLEANS.get(text)],
  date: ["a day such as 2025-02-01", parseDate],
  time: ["a time such as 14:00", parseTime],
  instant: ["an RFC 3339 or Unix time", parseInstant],
};

/** A parameter's items, whether it was repeated, indexed or given once. */
export const toItems = (value: unknown): unknown[] =>
  typeof value === "object" && value !== null ? Object.values(value).flat() : [value];

export function requireText(name: string, value: unknown): string {
  if (typeof value !== "string") throw badQuery(`${name} takes one value`);
  return value;
}

/** A parameter's items, which may also be separated by commas. */
export const parseList = (name: string, value: unknown): string[] =>
  (typeof value === "string" ? value.split(",") : toItems(value)).map((item) => requireText(name, item));

export function parseValue(name: string, type: FieldType, text: string, format?: string): Value {
  const [expected, parse] = PARSERS[type] ?? [];
  if (!parse) return text;
  let given = type === "blob" ? text : text.trim();
  if (format && (type === "date" || type === "time" || type === "instant")) {
    const full = parsePhpFormat(format, text);
    if (!full) throw badQuery(`${name}: "${text}" is not in the format ${format}`);
    given = { date: full.slice(0, 10), time: /\d\d:\d\d/.exec(full)?.[0] ?? full, instant: full }[type];
  }
  const value = parse(given);
  if (value === undefined) throw badQuery(`${name} needs ${expected}, not "${text}"`);
  return value;
}

/** The spellings that go to a server as they are, since the parsers above keep neither seconds nor every digit. */
const EXACT_SPELLINGS: Partial<Record<FieldType, RegExp>> = {
  date: /^(\d{4,7}-\d\d-\d\d BC|-?infinity)$/,
  time: /^-?\d{2,3}:\d\d:\d\d(\.\d+)?$/,
  instant: /^(\d{4,6}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)( BC)?|-?infinity)$/,
};

export function parseFieldValue(name: string, { type, column }: Field, text: string, format?: string): Value {
  // A `+` that was not escaped arrives as a space.
  const spelling = text.replace(/ (?=\d\d:\d\d$)/, "+");
  const isExact = !format && isServerColumn(column) && EXACT_SPELLINGS[type]?.test(spelling);
  return isExact ? spelling : parseValue(name, type, text, format);
}

export function parsePositiveInteger(name: string, value: unknown, max = 1e12): number {
  if (typeof value !== "string" || !/^0*[1-9]\d*$/.test(value))
    throw badQuery(`${name} must be a positive integer; received ${JSON.stringify(value)}`);
  if (Number(value) > max) throw badQuery(`${name} is limited to ${max}`);
  return Number(value);
}

/** The names in a comma-separated list. A known name is taken whole, even if it has commas or spaces. */
export function parseNames(name: string, value: unknown, isKnown: (text: string) => boolean): string[] {
  return toItems(value)
    .map((item) => requireText(name, item))
    .flatMap((item) => (isKnown(item) ? item : item.split(",")))
    .map((item) => (isKnown(item) ? item : item.trim()))
    .filter(Boolean);
}
