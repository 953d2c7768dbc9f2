const toText = (value: unknown): string => (value instanceof Date ? value.toISOString() : String(value));

function toPairs(name: string, value: unknown): [string, string][] {
  if (value === undefined) return [];
  if (value === null) return [[`${name}[isnull]`, "true"]];
  if (Array.isArray(value)) {
    // Leaving the filter out would select every record.
    if (value.length === 0 && name !== "zoom") throw new RangeError(`The list for "${name}" is empty`);
    return value.map((item) => [`${name}[]`, toText(item)]);
  }
  if (typeof value !== "object" || value instanceof Date) return [[name, toText(value)]];
  return Object.entries(value).flatMap(([comparison, operand]) => toPairs(`${name}[${comparison}]`, operand));
}

/** Writes `{ year: { gte: 2000 } }` as `?year[gte]=2000`. */
export function toQueryString(query: string | object = {}): string {
  const pairs =
    typeof query === "string"
      ? query
      : Object.entries(query).flatMap(([name, value]) => toPairs(name, value));
  const text = String(new URLSearchParams(pairs));
  return text && `?${text}`;
}
