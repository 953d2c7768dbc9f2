import { WITHOUT_SQL } from "../../query/parse.ts";
import { COMPARISONS, DEFAULT_PAGE_SIZE, LIMITS } from "../../query/query.ts";
import { GUEST } from "../../schema/access.ts";
import type { Method } from "../../schema/action.ts";
import { type Model, payloadOf, updatedAtOf } from "../../schema/model.ts";
import { TITLES } from "../../schema/problem.ts";
import type { WriteMethod } from "../../validation/record.ts";
import { type ApiVersion, type Endpoint, type Handler, handlersOf } from "../endpoint.ts";
import { pathSegment } from "../links.ts";
import { ANY, FORM, HAL, HAL_FORMS, JSON_TYPE, MULTIPART } from "../media-types.ts";
import { BODY_SUFFIXES, componentSchemas, ref, schemaName } from "./components.ts";
import type { Content, Described, OpenApi, Parameter } from "./document.ts";
import { inputSchema, type JsonSchema, jsonSchemaOf, typeSchema } from "./json-schema.ts";
import { pascal } from "./names.ts";

const TEXT = { type: "string" };
const BYTES = { type: "string", format: "binary" };

const inQuery = (name: string, description: string, schema: JsonSchema = TEXT): Parameter => ({
  name,
  in: "query",
  description,
  schema,
});

function filterParameters(model: Model): Parameter[] {
  const fields = [...model.fields.values()].filter(
    ({ type, read }) => type !== "json" && type !== "blob" && !read,
  );
  return [
    ...(model.resource.search
      ? [inQuery("q", `Words, or their beginnings, to find in ${model.resource.search.join(", ")}`)]
      : []),
    ...fields.map((field) =>
      inQuery(field.name, `Equal to this, or as ${field.name}[gte] and so on`, typeSchema(field)),
    ),
    ...[...model.relations.values()].map(({ name, model: target }) =>
      inQuery(name, `The id of a related ${target.name}; ${name}.<field> filters by its fields`),
    ),
  ];
}

function queryParameters({ model, query }: Handler): Parameter[] {
  if (!model || !query) return [];
  if (query === "filters") return filterParameters(model);
  const shape = [
    ...(model.relations.size > 0
      ? [
          inQuery(
            "zoom",
            `Relations to embed, with commas between: ${[...model.relations.keys()].join(", ")}`,
          ),
        ]
      : []),
    inQuery("fields", "The fields to give, with commas between"),
  ];
  if (query === "record") return shape;
  return [
    inQuery("page", "The page's number", { type: "integer", minimum: 1 }),
    inQuery("page_size", "Records on a page", {
      type: "integer",
      minimum: 1,
      maximum: LIMITS.pageSize,
      default: DEFAULT_PAGE_SIZE,
    }),
    inQuery("after", "A cursor from a next link, or the last id seen. Empty starts a walk"),
    inQuery("sort", "Fields with commas between; a minus sign reverses one"),
    inQuery("editable", "Only the records that the caller may change", { type: "boolean" }),
    ...shape,
    ...(updatedAtOf(model)?.type === "instant"
      ? [inQuery("since", "Only what has changed since this RFC 3339 or Unix time")]
      : []),
    ...filterParameters(model),
  ];
}

const PRECONDITIONS = {
  "If-Match": "Write only if the record still has this ETag",
  "If-Unmodified-Since": "Write only if the record has not changed since this date",
};

function parametersOf(endpoint: Endpoint, handler: Handler): Parameter[] {
  const all: Parameter[] = [
    ...[...endpoint.path.matchAll(/:(\w+)/g)].map(
      ([, name]): Parameter => ({ name: name as string, in: "path", required: true, schema: TEXT }),
    ),
    ...Object.entries(handler.parameters ?? {}).map(([name, description]) => inQuery(name, description)),
    ...queryParameters(handler).filter(
      ({ name }) => !handler.model?.resource.handlers || WITHOUT_SQL.includes(name),
    ),
  ];
  for (const [name, description] of handler.conditional ? Object.entries(PRECONDITIONS) : [])
    all.push({ name, in: "header", description, schema: TEXT });
  return all.filter(
    (each, index) => all.findIndex((other) => other.name === each.name && other.in === each.in) === index,
  );
}

function bodyOf({ takes, consumes = [], model }: Handler, method: Method): Content {
  const raw = Object.fromEntries(consumes.map((type) => [type, { schema: BYTES }]));
  if (typeof takes === "object")
    return { [JSON_TYPE]: { schema: jsonSchemaOf(takes) }, [FORM]: { schema: jsonSchemaOf(takes) } };
  if (!takes || !model) return raw;
  const one = ref(schemaName(model, BODY_SUFFIXES[method as WriteMethod]));
  const many = { type: "array", items: one, maxItems: 1000 };
  const json = {
    [JSON_TYPE]: { schema: { record: one, list: many, "record or list": { anyOf: [one, many] } }[takes] },
  };
  const files = [...model.fields.values()].filter(({ file }) => file);
  if (takes === "list" || files.length === 0) return json;
  const { properties, required = [] } = inputSchema(model, method as WriteMethod);
  const flat = Object.entries(properties ?? {}).filter(
    ([, { type }]) => type !== "object" && type !== "array",
  );
  const needed =
    method === "POST"
      ? [...required, ...files.flatMap(({ name, file }) => (file?.required ? name : []))]
      : [];
  const schema = {
    type: "object",
    properties: Object.fromEntries([...files.map(({ name }) => [name, BYTES]), ...flat]),
    ...(needed.length > 0 && { required: needed }),
  };
  return { ...(consumes.length === 0 && json), [MULTIPART]: { schema }, ...raw };
}

function replyOf({ gives, model, produces, takes }: Handler): Content | undefined {
  if (gives === "nothing") return undefined;
  if (gives === "file") return { "*/*": { schema: BYTES } };
  let schema = typeof gives === "object" ? jsonSchemaOf(gives, "output") : undefined;
  if (typeof gives === "string" && model) {
    const [record, page] = [ref(schemaName(model)), ref(schemaName(model, ".Page"))];
    schema = gives !== "record" ? page : takes === "record or list" ? { anyOf: [record, page] } : record;
  }
  return Object.fromEntries(
    produces
      .filter((type) => type !== ANY)
      .map((type) => [type, schema && [HAL, HAL_FORMS, JSON_TYPE].includes(type) ? { schema } : {}]),
  );
}

/** The refusals that a client of this operation should be ready for. */
export function refusalsOf(endpoint: Endpoint, handler: Handler, method: Method): (keyof typeof TITLES)[] {
  const hasBody = handler.takes !== undefined || handler.consumes !== undefined;
  const reasons = {
    400: true,
    401: endpoint.authenticate,
    403: !handler.allows(GUEST),
    404: endpoint.path.includes(":"),
    406: handler.produces.length > 0,
    409: method !== "GET" && handler.model !== undefined,
    412: handler.conditional,
    413: hasBody,
    415: hasBody,
    422: hasBody,
  };
  return Object.entries(reasons).flatMap(([status, holds]) =>
    holds ? (Number(status) as keyof typeof TITLES) : [],
  );
}

/** Unlinking answers with warnings, and not a 204, where the link's row holds data of its own. */
function warnsOfUnlinking({ path }: Endpoint, { model }: Handler): boolean {
  return [...(model?.relations.values() ?? [])].some(
    (link) =>
      link.kind === "manyToMany" &&
      path.includes(`/${pathSegment(link.name)}/:`) &&
      payloadOf(link).length > 0,
  );
}

const UNLINKED = {
  description: "Unlinked, and the link's own data is gone",
  content: { [JSON_TYPE]: { schema: { type: "object", properties: { warnings: ref("hal.Warnings") } } } },
};

export const statusOf = ({ status, gives }: Handler): number => status ?? (gives === "nothing" ? 204 : 200);

function describe(
  endpoint: Endpoint,
  method: Method,
  handler: Handler,
  schemes: OpenApi["components"]["securitySchemes"],
): Described {
  const content = bodyOf(handler, method);
  const problem = { "application/problem+json": { schema: ref("problem.Details") } };
  const choices = Object.entries(schemes).map(([name, { type }]) => ({
    [name]: type === "oauth2" && handler.scope ? [handler.scope] : [],
  }));
  return {
    tags: [pascal(endpoint.service)],
    summary: handler.summary,
    operationId: method.toLowerCase() + endpoint.path.replaceAll("/:", ".by_").replaceAll("/", "."),
    parameters: parametersOf(endpoint, handler),
    ...(Object.keys(content).length > 0 && { requestBody: { required: true, content } }),
    responses: {
      [statusOf(handler)]: { description: "Success", content: replyOf(handler) },
      ...(method === "DELETE" && warnsOfUnlinking(endpoint, handler) && { 200: UNLINKED }),
      ...(method === "GET" && { 304: { description: "Not Modified" } }),
      ...Object.fromEntries(
        refusalsOf(endpoint, handler, method).map((status) => [
          status,
          { description: TITLES[status], content: problem },
        ]),
      ),
      default: { description: "Another problem", content: problem },
    },
    security: [...(handler.allows(GUEST) ? [{}] : []), ...(endpoint.authenticate ? choices : [])],
  };
}

export function openApi({ api, version, isDefault, endpoints, models }: ApiVersion, root: string): OpenApi {
  const securitySchemes = Object.fromEntries(
    api.schemes.flatMap((scheme) =>
      scheme.describe ? [[scheme.name, scheme.describe(root + api.path)]] : [],
    ),
  );
  const paths: OpenApi["paths"] = {};
  const tags = new Map<string, string | undefined>();
  // The declared services come before the engine's own.
  const listed = endpoints.filter((endpoint) => endpoint.listed);
  const rank = ({ service }: Endpoint): number => Number(!api.services.some(({ name }) => name === service));
  for (const endpoint of listed.toSorted((a, b) => rank(a) - rank(b))) {
    if (listed.find(({ path }) => path === endpoint.path) !== endpoint) continue;
    const operations = handlersOf(endpoint).map(([method, handler]) => [
      method.toLowerCase(),
      describe(endpoint, method, handler, securitySchemes),
    ]);
    paths[endpoint.path.replace(/:(\w+)/g, "{$1}")] = Object.fromEntries(operations);
    if (!tags.has(pascal(endpoint.service))) tags.set(pascal(endpoint.service), endpoint.description);
  }
  const filters = `A filter may name a type, as in field[gte]=value: ${COMPARISONS.join(", ")}.`;
  return {
    openapi: "3.1.0",
    info: {
      title: pascal(api.name),
      version: String(version),
      description: [api.description, filters].filter(Boolean).join("\n\n"),
    },
    servers: [{ url: `${root}${api.path}${isDefault ? "" : `/v${version}`}` }],
    tags: [...tags].map(([name, description]) => ({ name, description })),
    paths,
    components: { schemas: componentSchemas([...models.values()]), securitySchemes },
  };
}
