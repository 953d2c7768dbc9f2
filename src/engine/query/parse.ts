import type { Caller } from "../schema/access.ts";
import { COMPARISONS } from "../schema/conditions.ts";
import type { Fields } from "../schema/context.ts";
import { memoizeForCaller } from "../schema/memoize-for-caller.ts";
import type { Model } from "../schema/model.ts";
import { isObject } from "../schema/valibot.ts";
import { parseBrackets } from "./brackets.ts";
import { countTests, parseShortFilters } from "./filters.ts";
import { parseLanguages } from "./language.ts";
import { badQuery, filterableFields, type QueryFields, unknownName } from "./names.ts";
import { isReserved, PARAMETERS, reservedParameters } from "./parameters.ts";
import { DEFAULT_PAGE_SIZE, LIMITS, type Query } from "./query.ts";

/**
 * Sets apart the filters on columns that are named like a parameter, as in `page[eq]=3`, or that have
 * brackets in their names. These would otherwise be nested with the parameter, or by those brackets.
 */
function separateFilters(
  names: QueryFields,
  text: string,
): { parameters: Fields; filters: [string, unknown][] } {
  const parameters: [string, string][] = [];
  const filters: [string, string][] = [];
  for (const [name, value] of new URLSearchParams(text)) {
    const [, head = name, brackets = "", type] = /^(.+)(\[([a-z]+)\](?:\[\d*\])?)$/s.exec(name) ?? [];
    const isComparison = names.has(head) && COMPARISONS.some((known) => known === type);
    if (name.includes("[") && names.has(name)) filters.push([encodeURIComponent(name), value]);
    else if (isComparison && (isReserved(head) || head.includes("[")))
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

function readParameter(query: Query, model: Model, caller: Caller, name: string, value: unknown): void {
  const { handlers, parameters: custom = {} } = model.resource;
  if (Object.hasOwn(custom, name)) return;
  const names = filterableFields(model, caller);
  const reserved = reservedParameters(model);
  const [head = name] = name.split(".");
  const namesMember = model.fields.has(head) || model.relations.has(head) || model.fields.has(name);
  const hasComparison = COMPARISONS.some((type) => isObject(value) && type in value);
  const looksLikeFilter = !handlers && (namesMember || hasComparison);
  if (name === "lang" && model.takesLang) query.languages = parseLanguages(value);
  else if (reserved.includes(name)) PARAMETERS[name]?.(value, { query, model, caller, name });
  else if (!isReserved(name) && (names.has(name) || looksLikeFilter))
    query.where.push(...parseShortFilters(names, name, value));
  // Apigility ignores a parameter that means nothing to it, such as a cache buster.
  else if (model.style === "strict" || namesMember || hasComparison || isReserved(name))
    throw unknownName("parameter", name, [...reserved, ...names.keys(), ...Object.keys(custom)]);
}

function parse(model: Model, caller: Caller, text: string): Query {
  const query: Query = {
    where: [],
    search: undefined,
    since: undefined,
    editable: false,
    sort: [],
    page: 1,
    pageSize: model.resource.pageSize ?? DEFAULT_PAGE_SIZE,
    after: undefined,
    zoom: [],
    fields: undefined,
    languages: undefined,
  };
  const names = filterableFields(model, caller);
  const { parameters, filters } = separateFilters(names, text);
  for (const [name, value] of filters) query.where.push(...parseShortFilters(names, name, value));
  for (const [name, value] of Object.entries(parameters)) readParameter(query, model, caller, name, value);
  if (countTests(query.where) > LIMITS.conditions) {
    throw badQuery(`A query is limited to ${LIMITS.conditions} conditions`);
  }
  if (query.sort.length > LIMITS.sorts) throw badQuery(`A sort is limited to ${LIMITS.sorts} fields`);
  if (query.after !== undefined && "page" in parameters) throw badQuery("Give page or after, not both");
  return query;
}

/** Parses a query string, without its `?`. The result is shared: do not change it. */
export const parseQuery = (model: Model, caller: Caller, text: string): Query =>
  memoizeForCaller(model, caller, `?${text}`, () => parse(model, caller, text));

/**
 * The query of a write to a whole collection, in which every parameter must narrow it. One that was
 * misspelt or empty, or that only pages, would leave every record selected.
 */
export function parseFilters(model: Model, caller: Caller, text: string): Query {
  const query = parseQuery(model, caller, text);
  const names = filterableFields(model, caller);
  const narrows = (name: string): boolean => {
    if (name === "q") return query.search !== undefined;
    return isReserved(name) ? name === "query" || name === "filter" : names.has(name);
  };
  const other = Object.keys(separateFilters(names, text).parameters).find((name) => !narrows(name));
  if (other !== undefined) throw badQuery(`Only filters can narrow this write, and "${other}" is none`);
  return query;
}
