import type { Order } from "../schema/conditions.ts";
import type { Fields } from "../schema/context.ts";
import { type QueryFields, unknownName } from "./names.ts";
import { parseNames, requireText, toItems } from "./values.ts";

function buildOrder(names: QueryFields, field: unknown, direction: unknown = "asc"): Order {
  const path = names.get(requireText("A sort's field", field))?.path;
  if (!path) throw unknownName("sort field", field, names.keys());
  const lowerCase = requireText("A sort's direction", direction).toLowerCase();
  if (lowerCase !== "asc" && lowerCase !== "desc") throw unknownName("direction", direction, ["asc", "desc"]);
  return { ...path, descending: lowerCase === "desc" };
}

/** Parses `sort=-year,title`. */
export function parseSort(names: QueryFields, value: unknown): Order[] {
  const unsigned = (text: string): string => (names.has(text) ? text : text.replace(/^[-+]/, ""));
  return parseNames("sort", value, (text) => names.has(unsigned(text))).map((item) =>
    buildOrder(names, unsigned(item), item === `-${unsigned(item)}` ? "desc" : "asc"),
  );
}

/** Parses Apigility's `orderBy[year]=desc`. */
export function parseOrderBy(names: QueryFields, value: unknown): Order[] {
  const pairs = typeof value === "string" ? [[value, "asc"]] : Object.entries(value as Fields);
  return pairs.map(([field, direction]) => buildOrder(names, field, direction));
}

/** Parses Apigility's `order-by[0][field]=year&order-by[0][direction]=desc`. */
export const parseOrderList = (names: QueryFields, value: unknown): Order[] =>
  toItems(value).map((item) => buildOrder(names, Object(item).field, Object(item).direction));
