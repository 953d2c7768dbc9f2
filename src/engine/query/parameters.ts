import type { Caller } from "../schema/access.ts";
import type { Order } from "../schema/conditions.ts";
import type { Fields } from "../schema/context.ts";
import { findUpdatedAt, type Model, soleKey } from "../schema/model.ts";
import { readFilter } from "../schema/rules.ts";
import { parseLongFilters, parseShortFilters } from "./filters.ts";
import {
  badQuery,
  filterableFields,
  type QueryFields,
  readableRelations,
  sortableFields,
  unknownName,
} from "./names.ts";
import { LIMITS, type Query } from "./query.ts";
import { parseNames, parsePositiveInteger, parseValue, requireText, toItems } from "./values.ts";

/** Reads one parameter's value into the query. */
type Reader = (value: unknown, state: { query: Query; model: Model; caller: Caller; name: string }) => void;

function parseKnownNames(name: string, what: string, value: unknown, known: string[]): string[] {
  const given = [...new Set(parseNames(name, value, (text) => known.includes(text)))];
  for (const item of given) if (!known.includes(item)) throw unknownName(what, item, known);
  return given;
}

function buildOrder(names: QueryFields, field: unknown, direction: unknown = "asc"): Order {
  const path = names.get(requireText("A sort's field", field))?.path;
  if (!path) throw unknownName("sort field", field, names.keys());
  const lowerCase = requireText("A sort's direction", direction).toLowerCase();
  if (lowerCase !== "asc" && lowerCase !== "desc") throw unknownName("direction", direction, ["asc", "desc"]);
  return { ...path, descending: lowerCase === "desc" };
}

/** Parses `sort=-year,title`. */
function parseSort(names: QueryFields, value: unknown): Order[] {
  const unsigned = (text: string): string => (names.has(text) ? text : text.replace(/^[-+]/, ""));
  return parseNames("sort", value, (text) => names.has(unsigned(text))).map((item) =>
    buildOrder(names, unsigned(item), item === `-${unsigned(item)}` ? "desc" : "asc"),
  );
}

/** Parses Apigility's `orderBy[year]=desc`. */
function parseOrderBy(names: QueryFields, value: unknown): Order[] {
  const pairs = typeof value === "string" ? [[value, "asc"]] : Object.entries(value as Fields);
  return pairs.map(([field, direction]) => buildOrder(names, field, direction));
}

/** Parses Apigility's `order-by[0][field]=year&order-by[0][direction]=desc`. */
const parseOrderList = (names: QueryFields, value: unknown): Order[] =>
  toItems(value).map((item) => buildOrder(names, Object(item).field, Object(item).direction));

const readPageSize: Reader = (value, { query, name }) => {
  query.pageSize = parsePositiveInteger(name, value, LIMITS.pageSize);
};
const readLongFilters: Reader = (value, { query, model, caller }) =>
  query.where.push(parseLongFilters(filterableFields(model, caller), value));
const sortReader =
  (parse: typeof parseSort): Reader =>
  (value, { query, model, caller }) =>
    query.sort.push(...parse(sortableFields(model, caller), value));

/** The parameters with a meaning of their own. Any other is a short filter. */
export const PARAMETERS: Record<string, Reader> = {
  page(value, { query }) {
    query.page = parsePositiveInteger("page", value);
  },
  page_size: readPageSize,
  per_page: readPageSize,
  after(value, { query, model }) {
    if (model.keys.length === 0) throw badQuery(`${model.name} has no key, so it has no cursor pages`);
    query.after = requireText("after", value);
  },
  sort: sortReader(parseSort),
  orderBy: sortReader(parseOrderBy),
  "order-by": sortReader(parseOrderList),
  query: readLongFilters,
  filter: readLongFilters,
  q(value, { query, model }) {
    query.search = requireText("q", value).trim() || undefined;
    if (query.search && !model.resource.search) throw badQuery(`${model.name} cannot be searched`);
  },
  since(value, { query, model }) {
    if (findUpdatedAt(model)?.type !== "instant")
      throw badQuery(`${model.name} has no updated_at, which since needs`);
    query.since = parseValue("since", "instant", requireText("since", value)) as string;
  },
  editable(value, { query }) {
    query.editable = parseValue("editable", "boolean", requireText("editable", value)) === true;
  },
  since_id(value, { query, model, caller }) {
    if (model.keys.length !== 1) throw badQuery(`${model.name} has no id, which since_id needs`);
    query.where.push(
      ...parseShortFilters(filterableFields(model, caller), soleKey(model).name, { gt: value }),
    );
  },
  zoom(value, { query, model, caller }) {
    query.zoom = parseKnownNames("zoom", "relation", value, readableRelations(model, caller));
  },
  fields(value, { query, model, caller }) {
    const members = [...model.fields.values(), ...model.relations.values()];
    const known = members.filter((member) => readFilter(member, caller) !== false).map(({ name }) => name);
    const fields = parseKnownNames("fields", "field", value, known);
    query.fields = fields.length > 0 ? fields : undefined;
  },
};

export const isReserved = (name: string): boolean => Object.hasOwn(PARAMETERS, name);

/** Those of `PARAMETERS` that a resource takes. A custom resource takes only what its handler is given. */
export function reservedParameters({ resource: { handlers, filters, sorts } }: Model): string[] {
  if (!handlers) return Object.keys(PARAMETERS);
  const sorting = sorts?.length ? ["sort", "orderBy", "order-by"] : [];
  const filtering = filters?.length ? ["query", "filter"] : [];
  return ["page", "page_size", "per_page", "fields", ...sorting, ...filtering];
}
