import type { JsonSchema } from "./json-schema.ts";

const BY_FORMAT: Record<string, string> = {
  date: "2027-05-14",
  "date-time": "2027-05-14T09:30:00Z",
  email: "ada@example.org",
  uri: "https://example.org/",
};

/** A value that fits a schema: its example or default, or else the least that will do. */
export function buildExample(
  start: JsonSchema,
  resolve?: (schema: JsonSchema) => JsonSchema | undefined,
): unknown {
  const schema = resolve?.(start) ?? start;
  const given = schema.examples?.[0] ?? schema.default ?? schema.const ?? schema.enum?.[0];
  if (given !== undefined) return given;
  if (schema.anyOf?.[0]) return buildExample(schema.anyOf[0], resolve);
  const [type] = [schema.type].flat();
  if (type === "array") return [];
  if (type === "boolean") return false;
  if (type === "integer" || type === "number") return schema.minimum ?? 1;
  if (type !== "object")
    return BY_FORMAT[schema.format ?? ""] ?? "text".padEnd(Number(schema.minLength ?? 0), "-");
  const { properties = {}, required = [] } = schema;
  const shown = Object.entries(properties).filter(([name, { examples }]) =>
    required.length > 0 ? required.includes(name) : examples,
  );
  return Object.fromEntries(shown.map(([name, member]) => [name, buildExample(member, resolve)]));
}
