import type { Caller } from "../schema/access.ts";
import type { Fields } from "../schema/context.ts";
import { memoizeForCaller } from "../schema/memoize-for-caller.ts";
import { type Model, soleKey, updatedAtOf } from "../schema/model.ts";
import { readFilter } from "../schema/rules.ts";
import { isObject } from "../schema/valibot.ts";
import { parseBrackets } from "./brackets.ts";
import { countTests, itemsOf, longFilters, type Names, readValue, shortFilters, single } from "./filters.ts";
import { badQuery, queryableNames, readableRelations, unknownName } from "./names.ts";
import { COMPARISONS, DEFAULT_PAGE_SIZE, LIMITS, type Order, type Query } from "./query.ts";

export function positiveInteger(name: string, value: unknown, most = 1e12): number {
  if (typeof value !== "string" || !/^0*[1-9]\d*$/.test(value)) {
    throw badQuery(`${name} must be a positive integer; received ${JSON.stringify(value)}`);
  }
  if (Number(value) > most) throw badQuery(`${name} is limited to ${most}`);
  return Number(value);
}

function order(names: Names, field: unknown, direction: unknown = "asc"): Order {
  const named = names.get(single("A sort's field", field));
  if (!named?.sortable) {
    const known = [...names].filter(([, each]) => each.sortable).map(([name]) => name);
    throw unknownName("sort field", field, known);
  }
  const way = single("A sort's direction", direction).toLowerCase();
  if (way !== "asc" && way !== "desc") throw unknownName("direction", direction, ["asc", "desc"]);
  return { ...named.path, descending: way === "desc" };
}

/** The names in a list. One that is known as it stands may have commas, spaces or a sign of its own. */
function words(name: string, value: unknown, isKnown: (word: string) => boolean): string[] {
  return itemsOf(value)
    .map((item) => single(name, item))
    .flatMap((item) => (isKnown(item) ? item : item.split(",")))
    .map((item) => (isKnown(item) ? item : item.trim()))
    .filter(Boolean);
}

function among(name: string, what: string, value: unknown, known: string[]): string[] {
  const given = [...new Set(words(name, value, (word) => known.includes(word)))];
  for (const item of given) if (!known.includes(item)) throw unknownName(what, item, known);
  return given;
}

interface Reading {
  query: Query;
  model: Model;
  caller: Caller;
  names: Names;
  name: string;
}

const pageSize = (value: unknown, { query, name }: Reading): void => {
  query.pageSize = positiveInteger(name, value, LIMITS.pageSize);
};
const long = (value: unknown, { query, names }: Reading): void => {
  query.where.push(longFilters(names, value));
};

/** The parameters with a meaning of their own. Any other is a short filter. */
const PARAMETERS: Record<string, (value: unknown, reading: Reading) => void> = {
  page(value, { query }) {
    query.page = positiveInteger("page", value);
  },
  page_size: pageSize,
  per_page: pageSize,
  after(value, { query, model }) {
    if (model.keys.length === 0) throw badQuery(`${model.name} has no key, so it has no cursor pages`);
    query.after = single("after", value);
  },
  sort(value, { query, names }) {
    const unsigned = (word: string): string => (names.has(word) ? word : word.replace(/^[-+]/, ""));
    for (const item of words("sort", value, (word) => names.has(unsigned(word)))) {
      query.sort.push(order(names, unsigned(item), item === `-${unsigned(item)}` ? "desc" : "asc"));
    }
  },
  orderBy(value, { query, names }) {
    const pairs = typeof value === "string" ? [[value, "asc"]] : Object.entries(value as Fields);
    for (const [field, direction] of pairs) query.sort.push(order(names, field, direction));
  },
  "order-by"(value, { query, names }) {
    for (const item of itemsOf(value)) {
      const { field, direction } = Object(item) as Fields;
      query.sort.push(order(names, field, direction));
    }
  },
  query: long,
  filter: long,
  q(value, { query, model }) {
    query.search = single("q", value).trim() || undefined;
    if (query.search && !model.resource.search) throw badQuery(`${model.name} cannot be searched`);
  },
  since(value, { query, model }) {
    if (updatedAtOf(model)?.type !== "instant") {
      throw badQuery(`${model.name} has no updated_at, which since needs`);
    }
    query.since = readValue("since", "instant", single("since", value)) as string;
  },
  editable(value, { query }) {
    query.editable = readValue("editable", "boolean", single("editable", value)) === true;
  },
  since_id(value, { query, model, names }) {
    if (model.keys.length !== 1) throw badQuery(`${model.name} has no id, which since_id needs`);
    query.where.push(...shortFilters(names, soleKey(model).name, { gt: value }));
  },
  zoom(value, { query, model, caller }) {
    query.zoom = among("zoom", "relation", value, readableRelations(model, caller));
  },
  fields(value, { query, model, caller }) {
    const members = [...model.fields.values(), ...model.relations.values()];
    const known = members.filter((each) => readFilter(each, caller) !== false).map(({ name }) => name);
    const fields = among("fields", "field", value, known);
    query.fields = fields.length > 0 ? fields : undefined;
  },
};

export const isReserved = (name: string): boolean => Object.hasOwn(PARAMETERS, name);

/**
 * Sets apart the filters on columns that are named like a parameter, as in `page[eq]=3`, or that have
 * brackets in their names. These would otherwise be nested with the parameter, or by those brackets.
 */
function split(names: Names, text: string): { parameters: Fields; filters: [string, unknown][] } {
  const parameters: [string, string][] = [];
  const filters: [string, string][] = [];
  for (const [name, value] of new URLSearchParams(text)) {
    const [, head = name, brackets = "", type] = /^(.+)(\[([a-z]+)\](?:\[\d*\])?)$/s.exec(name) ?? [];
    const compares = names.has(head) && COMPARISONS.some((each) => each === type);
    if (name.includes("[") && names.has(name)) filters.push([encodeURIComponent(name), value]);
    else if (compares && (isReserved(head) || head.includes("[")))
      filters.push([encodeURIComponent(head) + brackets, value]);
    else parameters.push([name, value]);
  }
  return {
    parameters: parseBrackets(parameters, "query"),
    filters: Object.entries(parseBrackets(filters, "query")).map(([name, value]) => [
      decodeURIComponent(name),
      value,
    ]),
  };
}

/** The ones that a resource with handlers takes. */
export const WITHOUT_SQL = ["page", "page_size", "per_page", "fields"];

function parse(model: Model, caller: Caller, text: string): Query {
  const query: Query = {
    where: [],
    search: undefined,
    since: undefined,
    editable: false,
    sort: [],
    page: 1,
    pageSize: DEFAULT_PAGE_SIZE,
    after: undefined,
    zoom: [],
    fields: undefined,
  };
  const names = queryableNames(model, caller);
  const { parameters, filters } = split(names, text);
  for (const [name, value] of filters) query.where.push(...shortFilters(names, name, value));
  for (const [name, value] of Object.entries(parameters)) {
    const head = name.split(".")[0] as string;
    const isMember = names.has(name) || model.fields.has(head) || model.relations.has(head);
    const { handlers, parameters: own = {} } = model.resource;
    if (Object.hasOwn(own, name)) continue;
    if (
      handlers &&
      !WITHOUT_SQL.includes(name) &&
      (isMember || model.style === "strict" || isReserved(name))
    ) {
      throw unknownName("parameter", name, [...WITHOUT_SQL, ...Object.keys(own)]);
    }
    if (isReserved(name)) {
      PARAMETERS[name]?.(value, { query, model, caller, names, name });
    } else if (isMember || COMPARISONS.some((type) => isObject(value) && type in value)) {
      query.where.push(...shortFilters(names, name, value));
    } else if (model.style === "strict") {
      throw unknownName("parameter", name, [...Object.keys(PARAMETERS), ...names.keys()]);
    }
  }
  if (countTests(query.where) > LIMITS.conditions) {
    throw badQuery(`A query is limited to ${LIMITS.conditions} conditions`);
  }
  if (query.sort.length > LIMITS.sorts) throw badQuery(`A sort is limited to ${LIMITS.sorts} fields`);
  if (query.after !== undefined && "page" in parameters) throw badQuery("Give page or after, not both");
  return query;
}

/** The query that a query string, without its `?`, asks. The result is shared: do not change it. */
export const parseQuery = (model: Model, caller: Caller, text: string): Query =>
  memoizeForCaller(model, caller, `?${text}`, () => parse(model, caller, text));

/**
 * The query of a write to a whole collection, in which every parameter must narrow it. One that was
 * misspelt or empty, or that only pages, would leave every record selected.
 */
export function parseFilters(model: Model, caller: Caller, text: string): Query {
  const query = parseQuery(model, caller, text);
  const names = queryableNames(model, caller);
  const narrows = (name: string): boolean => {
    if (name === "q") return query.search !== undefined;
    return isReserved(name) ? name === "query" || name === "filter" : names.has(name);
  };
  const other = Object.keys(split(names, text).parameters).find((name) => !narrows(name));
  if (other !== undefined) throw badQuery(`Only filters can narrow this write, and "${other}" is none`);
  return query;
}
