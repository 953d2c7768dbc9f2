import { reservedParameters } from "../../query/parameters.ts";
import { DEFAULT_PAGE_SIZE, LIMITS } from "../../query/query.ts";
import { findUpdatedAt, type Model } from "../../schema/model.ts";
import type { Endpoint, Handler } from "../endpoint.ts";
import { toWords } from "../spelling.ts";
import type { Parameter } from "./document.ts";
import { type JsonSchema, TEXT, typeSchema } from "./json-schema.ts";

export const inHeaders = (headers: Record<string, string>): Parameter[] =>
  Object.entries(headers).map(([name, description]) => ({ name, in: "header", description, schema: TEXT }));

const PRECONDITIONS = inHeaders({
  "If-Match": "Write only if the record still has this ETag",
  "If-Unmodified-Since": "Write only if the record has not changed since this date",
});

const inQuery = (name: string, description: string, schema: JsonSchema = TEXT): Parameter => ({
  name,
  in: "query",
  description,
  schema,
});

export const LANG = inQuery(
  "lang",
  "A language tag such as de or pt-BR. Text that has a translation is given in it",
);

function filterParameters({ fields, relations, resource }: Model): Parameter[] {
  const { search, handlers, filters } = resource;
  const parameters = search
    ? [inQuery("q", `Words, or their beginnings, to find in ${search.join(", ")}`)]
    : [];
  for (const field of fields.values()) {
    const { name, type, read } = field;
    const isOffered = !handlers || filters?.includes(name);
    if (isOffered && type !== "json" && type !== "blob" && !read)
      parameters.push(inQuery(name, `Equal to this, or as ${name}[gte] and so on`, typeSchema(field)));
  }
  for (const { name, model } of relations.values())
    parameters.push(
      inQuery(name, `The id of a related ${toWords(model.name)}; ${name}.<field> filters by its fields`),
    );
  return parameters;
}

function recordParameters({ relations }: Model): Parameter[] {
  const zoom = inQuery(
    "zoom",
    `Relations to embed, with commas between: ${[...relations.keys()].join(", ")}`,
  );
  return [
    ...(relations.size > 0 ? [zoom] : []),
    inQuery("fields", "The fields to give, with commas between"),
  ];
}

function collectionParameters(model: Model): Parameter[] {
  const { pageSize = DEFAULT_PAGE_SIZE, sorts } = model.resource;
  const sortable = sorts ? `: ${sorts.filter((name) => model.fields.has(name)).join(", ")}` : "";
  const since = inQuery("since", "Only what has changed since this RFC 3339 or Unix time");
  const reserved = [
    inQuery("page", "The page's number", { type: "integer", minimum: 1 }),
    inQuery("page_size", "Records on a page", {
      type: "integer",
      minimum: 1,
      maximum: LIMITS.pageSize,
      default: pageSize,
    }),
    inQuery("after", "A cursor from a next link, or the last id seen. Empty starts a walk"),
    inQuery("sort", `Fields with commas between; a minus sign reverses one${sortable}`),
    inQuery("editable", "Only the records that the caller may change", { type: "boolean" }),
    ...recordParameters(model),
    ...(findUpdatedAt(model)?.type === "instant" ? [since] : []),
  ];
  return [
    ...reserved.filter(({ name }) => reservedParameters(model).includes(name)),
    ...filterParameters(model),
  ];
}

const QUERIES = { filters: filterParameters, record: recordParameters, collection: collectionParameters };

/** An operation's parameters. Of two with the same name and place, the first is the one that applies. */
export function describeParameters({ path }: Endpoint, handler: Handler): Parameter[] {
  const { model, query, parameters = {}, conditional } = handler;
  const all = [
    ...[...path.matchAll(/:(\w+)/g)].map(
      ([, name = ""]): Parameter => ({ name, in: "path", required: true, schema: TEXT }),
    ),
    ...Object.entries(parameters).map(([name, description]) => inQuery(name, description)),
    ...(model && query ? QUERIES[query](model) : []),
    ...(conditional ? PRECONDITIONS : []),
  ];
  return all.filter(
    (parameter) =>
      parameter === all.find(({ name, in: place }) => name === parameter.name && place === parameter.in),
  );
}
