import type { Fields } from "../schema/context.ts";
import type { FieldType } from "../schema/model.ts";
import { badQuery, type Named, unknownName } from "./names.ts";
import { COMPARISONS, type Comparison, type Condition, type FieldTest, LIMITS } from "./query.ts";
import { readDate, readInstant, readPhpFormat, readTime } from "./times.ts";

type Value = FieldTest["values"][number];
export type Names = Map<string, Named>;

const BOOLEANS = new Map(Object.entries({ true: true, 1: true, false: false, 0: false }));

export function readNumber(text: string): number | string | undefined {
  if (!/^-?(\d+(\.\d+)?(e[-+]?\d{1,3})?|Infinity)$/i.test(text) || text.length > 40) return undefined;
  const number = Number(text);
  // These stay text, for SQLite to convert: JavaScript would round a long integer, and JSON has no infinity.
  if (!Number.isFinite(number)) return text.startsWith("-") ? "-9e999" : "9e999";
  return /^-?[1-9]\d*$/.test(text) && !Number.isSafeInteger(number) ? text : number;
}

export function readBase64(text: string): Uint8Array | undefined {
  try {
    return Uint8Array.fromBase64(text);
  } catch {
    return undefined;
  }
}

const READERS: Partial<Record<FieldType, [string, (text: string) => Value | undefined]>> = {
  integer: ["a number", readNumber],
  number: ["a number", readNumber],
  // A `+` that was not escaped arrives as a space.
  blob: ["base64", (text) => readBase64(text.replaceAll(" ", "+"))?.toHex()],
  boolean: ["true or false", (text) => BOOLEANS.get(text)],
  date: ["a day such as 2025-02-01", readDate],
  time: ["a time such as 14:00", readTime],
  instant: ["an RFC 3339 or Unix time", readInstant],
};

/** A parameter's items, whether it was repeated, indexed or given once. */
export const itemsOf = (value: unknown): unknown[] =>
  typeof value === "object" && value !== null ? Object.values(value).flat() : [value];

export function single(name: string, value: unknown): string {
  if (typeof value !== "string") throw badQuery(`${name} takes one value`);
  return value;
}

/** Items, which may also be separated by commas. */
export const listed = (name: string, value: unknown): string[] =>
  (typeof value === "string" ? value.split(",") : itemsOf(value)).map((item) => single(name, item));

export function readValue(name: string, type: FieldType, text: string, format?: string): Value {
  const [expected, read] = READERS[type] ?? [];
  if (!read) return text;
  let given = type === "blob" ? text : text.trim();
  if (format && (type === "date" || type === "time" || type === "instant")) {
    const full = readPhpFormat(format, text);
    if (!full) throw badQuery(`${name}: "${text}" is not in the format ${format}`);
    given = { date: full.slice(0, 10), time: /\d\d:\d\d/.exec(full)?.[0] ?? full, instant: full }[type];
  }
  const value = read(given);
  if (value === undefined) throw badQuery(`${name} needs ${expected}, not "${text}"`);
  return value;
}

function comparison(type: unknown, known: readonly string[]): Comparison {
  const name = String(single("A filter's type", type)).toLowerCase();
  if (name === "regex") throw badQuery("regex filters are not supported. Use like, or search with q");
  if (!COMPARISONS.includes(name as Comparison)) throw unknownName("filter type", type, known);
  return name as Comparison;
}

function test(names: Names, name: string, type: Comparison, texts: string[], format?: string): FieldTest {
  const { path, field } = names.get(name) ?? {};
  if (!field) throw unknownName("field", name, names.keys());
  if (type === "isnull" || type === "isnotnull") return { ...path, type, values: [] };
  if (texts.length > LIMITS.values) throw badQuery(`${type} takes at most ${LIMITS.values} values`);
  if (type === "between" && texts.length !== 2) throw badQuery(`between on ${name} needs two values`);
  if (type === "like" || type === "notlike") {
    if (new TextEncoder().encode(texts[0]).length > LIMITS.likeBytes) {
      throw badQuery(`A like pattern is limited to ${LIMITS.likeBytes} bytes. Search with q instead`);
    }
    return { ...path, type, values: texts };
  }
  if (type === "decimation" && (field.type !== "integer" || !/^[1-9]\d{0,14}$/.test(texts[0] ?? ""))) {
    throw badQuery("decimation needs a field of integers and a positive integer");
  }
  return { ...path, type, values: texts.map((text) => readValue(name, field.type, text, format)) };
}

/** `day=…`, `day[gte]=…`, `id[in]=1,2`. A repeated name matches any of its values. */
export function shortFilters(names: Names, name: string, value: unknown): FieldTest[] {
  if (typeof value === "string") return [test(names, name, "eq", [value])];
  const entries = Object.entries(value as Fields);
  if (entries.every(([key]) => /^\d+$/.test(key))) return [test(names, name, "in", listed(name, value))];
  return entries.flatMap(([key, operand]) => {
    if (names.has(`${name}.${key}`)) return shortFilters(names, `${name}.${key}`, operand);
    const type = comparison(key, COMPARISONS);
    if (type === "isnull" || type === "isnotnull") {
      const holds = operand === "" || readValue(`${name}[${key}]`, "boolean", single(name, operand));
      return test(names, name, holds === (type === "isnull") ? "isnull" : "isnotnull", []);
    }
    const many = type === "in" || type === "notin" || type === "between";
    return test(names, name, type, many ? listed(name, operand) : [single(name, operand)]);
  });
}

function longFilter(names: Names, item: unknown): Condition {
  const { type, field, value, values, from, to, format, conditions } = Object(item) as Fields;
  if (type === "andx" || type === "orx") {
    if (typeof conditions !== "object") throw badQuery(`${type} needs conditions`);
    const inner = itemsOf(conditions).map((each) => longFilter(names, each));
    return { type: type === "orx" ? "or" : "and", conditions: inner };
  }
  if (type === undefined || field === undefined) throw badQuery("A filter needs a type and a field");
  const kind = comparison(type, [...COMPARISONS, "andx", "orx"]);
  let texts: string[] = [];
  if (kind === "between") texts = [single("between's from", from), single("between's to", to)];
  else if (kind === "in" || kind === "notin") texts = listed(`${kind}'s values`, values ?? value);
  else if (kind !== "isnull" && kind !== "isnotnull") texts = [single(`${kind}'s value`, value)];
  const letters = format === undefined ? undefined : single("format", format);
  return test(names, single("field", field), kind, texts, letters);
}

/** `query[0][type]=…`. Each joins all before it with its `where`, as Doctrine's builder does. */
export function longFilters(names: Names, items: unknown): Condition {
  let joined: Condition | undefined;
  for (const item of itemsOf(items)) {
    const condition = longFilter(names, item);
    const where = single("where", (item as Fields).where ?? "and").toLowerCase();
    if (where !== "and" && where !== "or") throw unknownName("where", where, ["and", "or"]);
    joined = joined ? { type: where, conditions: [joined, condition] } : condition;
  }
  if (!joined) throw badQuery("A filter needs a type and a field");
  return joined;
}

export const countTests = (conditions: Condition[]): number =>
  conditions.reduce((sum, each) => sum + ("conditions" in each ? countTests(each.conditions) : 1), 0);
