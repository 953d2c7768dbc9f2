import { COMPARISONS, type Comparison, type Condition, type FieldTest } from "../schema/conditions.ts";
import type { Fields } from "../schema/context.ts";
import { badQuery, type QueryFields, unknownName } from "./names.ts";
import { LIMITS } from "./query.ts";
import { parseFieldValue, parseList, parseValue, requireText, toItems } from "./values.ts";

function parseComparison(type: unknown, known: readonly string[]): Comparison {
  const name = String(requireText("A filter's type", type)).toLowerCase();
  if (name === "regex") throw badQuery("regex filters are not supported. Use like, or search with q");
  if (!COMPARISONS.includes(name as Comparison)) throw unknownName("filter type", type, known);
  return name as Comparison;
}

function buildTest(
  names: QueryFields,
  name: string,
  type: Comparison,
  texts: string[],
  format?: string,
): FieldTest {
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
  return { ...path, type, values: texts.map((text) => parseFieldValue(name, field, text, format)) };
}

/** Parses `day=…`, `day[gte]=…`, `id[in]=1,2`. A repeated name matches any of its values. */
export function parseShortFilters(names: QueryFields, name: string, value: unknown): FieldTest[] {
  if (typeof value === "string") return [buildTest(names, name, "eq", [value])];
  const entries = Object.entries(value as Fields);
  if (entries.every(([key]) => /^\d+$/.test(key)))
    return [buildTest(names, name, "in", parseList(name, value))];
  return entries.flatMap(([key, operand]) => {
    if (names.has(`${name}.${key}`)) return parseShortFilters(names, `${name}.${key}`, operand);
    const type = parseComparison(key, COMPARISONS);
    if (type === "isnull" || type === "isnotnull") {
      const isAffirmed =
        operand === "" || parseValue(`${name}[${key}]`, "boolean", requireText(name, operand));
      return buildTest(names, name, isAffirmed === (type === "isnull") ? "isnull" : "isnotnull", []);
    }
    const takesList = type === "in" || type === "notin" || type === "between";
    return buildTest(names, name, type, takesList ? parseList(name, operand) : [requireText(name, operand)]);
  });
}

function parseLongFilter(names: QueryFields, item: unknown): Condition {
  const { type, field, value, values, from, to, format, conditions } = Object(item) as Fields;
  if (type === "andx" || type === "orx") {
    if (typeof conditions !== "object") throw badQuery(`${type} needs conditions`);
    const inner = toItems(conditions).map((condition) => parseLongFilter(names, condition));
    return { type: type === "orx" ? "or" : "and", conditions: inner };
  }
  if (type === undefined || field === undefined) throw badQuery("A filter needs a type and a field");
  const kind = parseComparison(type, [...COMPARISONS, "andx", "orx"]);
  let texts: string[] = [];
  if (kind === "between") texts = [requireText("between's from", from), requireText("between's to", to)];
  else if (kind === "in" || kind === "notin") texts = parseList(`${kind}'s values`, values ?? value);
  else if (kind !== "isnull" && kind !== "isnotnull") texts = [requireText(`${kind}'s value`, value)];
  const dateFormat = format === undefined ? undefined : requireText("format", format);
  return buildTest(names, requireText("field", field), kind, texts, dateFormat);
}

/** Parses Apigility's `query[0][type]=…`. As in Doctrine, a filter's `where` joins it to all those before it. */
export function parseLongFilters(names: QueryFields, items: unknown): Condition {
  let joined: Condition | undefined;
  for (const item of toItems(items)) {
    const condition = parseLongFilter(names, item);
    const where = requireText("where", (item as Fields).where ?? "and").toLowerCase();
    if (where !== "and" && where !== "or") throw unknownName("where", where, ["and", "or"]);
    joined = joined ? { type: where, conditions: [joined, condition] } : condition;
  }
  if (!joined) throw badQuery("A filter needs a type and a field");
  return joined;
}

export const countTests = (conditions: Condition[]): number =>
  conditions.reduce(
    (sum, condition) => sum + ("conditions" in condition ? countTests(condition.conditions) : 1),
    0,
  );
