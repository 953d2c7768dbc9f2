import { GUEST } from "../../schema/access.ts";
import type { Method } from "../../schema/action.ts";
import { COMPARISONS } from "../../schema/conditions.ts";
import { fileFields, type Model, payloadColumns } from "../../schema/model.ts";
import { pathSegment } from "../../schema/path-segment.ts";
import { statusTitle } from "../../schema/problem.ts";
import type { WriteMethod } from "../../validation/input.ts";
import { type ApiVersion, type Endpoint, type Handler, handlersOf, takesLang } from "../endpoint.ts";
import { ANY, COLLECTION_JSON, FORM, HAL, HAL_FORMS, JSON_TYPE, MULTIPART } from "../media-types.ts";
import { typesTaken } from "../resource-types.ts";
import { toPascalCase } from "../spelling.ts";
import { BODY_SUFFIXES, componentSchemas, ref, schemaName } from "./components.ts";
import type { Content, OpenApi, OperationObject } from "./document.ts";
import { inputSchema, type JsonSchema, toJsonSchema } from "./json-schema.ts";
import { describeParameters, inHeaders, LANG } from "./parameters.ts";

const BYTES = { type: "string", format: "binary" };

/** A multipart body has a part for each file, and for each member that is not an object or a list. */
function multipartSchema(model: Model, method: WriteMethod): JsonSchema {
  const files = fileFields(model);
  const { properties = {}, required = [] } = inputSchema(model, method);
  const flat = Object.entries(properties).filter(([, { type }]) => type !== "object" && type !== "array");
  const needed = [...required, ...files.flatMap(({ name, file }) => (file?.required ? name : []))];
  return {
    type: "object",
    properties: Object.fromEntries([...files.map(({ name }) => [name, BYTES]), ...flat]),
    ...(method === "POST" && needed.length > 0 && { required: needed }),
  };
}

function describeBody({ takes, consumes = [], model }: Handler, method: Method): Content {
  const raw = Object.fromEntries(consumes.map((type) => [type, { schema: BYTES }]));
  if (typeof takes === "object")
    return { [JSON_TYPE]: { schema: toJsonSchema(takes) }, [FORM]: { schema: toJsonSchema(takes) } };
  if (!takes || !model) return raw;
  const one = ref(schemaName(model, BODY_SUFFIXES[method as WriteMethod]));
  const many = { type: "array", items: one, maxItems: 1000 };
  const json = {
    [JSON_TYPE]: { schema: { record: one, list: many, "record or list": { anyOf: [one, many] } }[takes] },
  };
  const limited = typesTaken(model)?.map((type) => {
    if (type === COLLECTION_JSON) return [type, {}];
    if (type === MULTIPART) return [type, { schema: multipartSchema(model, method as WriteMethod) }];
    return [type, type === FORM ? { schema: one } : json[JSON_TYPE]];
  });
  if (limited) return { ...Object.fromEntries(limited), ...raw };
  if (takes === "list" || fileFields(model).length === 0) return json;
  const schema = multipartSchema(model, method as WriteMethod);
  return { ...(consumes.length === 0 && json), [MULTIPART]: { schema }, ...raw };
}

function describeReply({ gives, model, produces, takes }: Handler): Content | undefined {
  if (gives === "nothing") return undefined;
  if (gives === "file") return { "*/*": { schema: BYTES } };
  let schema = typeof gives === "object" ? toJsonSchema(gives, "output") : undefined;
  if (typeof gives === "string" && model) {
    const [record, page] = [ref(schemaName(model)), ref(schemaName(model, ".Page"))];
    if (gives !== "record") schema = page;
    else schema = takes === "record or list" ? { anyOf: [record, page] } : record;
  }
  return Object.fromEntries(
    produces
      .filter((type) => type !== ANY)
      .map((type) => [type, schema && [HAL, HAL_FORMS, JSON_TYPE].includes(type) ? { schema } : {}]),
  );
}

/** The error statuses that a client of this operation should be ready for. */
export function errorStatuses(endpoint: Endpoint, handler: Handler, method: Method): number[] {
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
  return Object.entries(reasons).flatMap(([status, applies]) => (applies ? Number(status) : []));
}

/** Unlinking answers with warnings, and not a 204, where the link's row holds data of its own. */
function warnsOfUnlinking({ path }: Endpoint, { model }: Handler): boolean {
  return [...(model?.relations.values() ?? [])].some(
    (link) =>
      link.kind === "manyToMany" &&
      path.includes(`/${pathSegment(link.name)}/:`) &&
      payloadColumns(link).length > 0,
  );
}

const WARNINGS = {
  [JSON_TYPE]: { schema: { type: "object", properties: { warnings: ref("hal.Warnings") } } },
};
const UNLINKED = { description: "Unlinked, and the link's own data is gone", content: WARNINGS };
const DRY_RUN = { description: "With dry_run, the values that would be stored", content: WARNINGS };

export const successStatus = ({ status, gives }: Handler): number =>
  status ?? (gives === "nothing" ? 204 : 200);

function describeOperation(
  { api, models }: Pick<ApiVersion, "api" | "models">,
  endpoint: Endpoint,
  method: Method,
  handler: Handler,
  schemes: OpenApi["components"]["securitySchemes"],
): OperationObject {
  const content = describeBody(handler, method);
  const problem = { "application/problem+json": { schema: ref("problem.Details") } };
  const choices = Object.entries(schemes).map(([name, { type }]) => ({
    [name]: type === "oauth2" && handler.scope ? [handler.scope] : [],
  }));
  const resource = endpoint.role === "action" ? undefined : handler.model?.resource;
  const operation = { method, authenticate: endpoint.authenticate, resource };
  const headers = api.use.flatMap((plugin) => inHeaders(plugin.describeHeaders?.(operation) ?? {}));
  const hasLang = method === "GET" && handler.gives !== "file" && takesLang(handler, { models });
  return {
    tags: [toPascalCase(endpoint.service)],
    summary: handler.summary,
    operationId: method.toLowerCase() + endpoint.path.replaceAll("/:", ".by_").replaceAll("/", "."),
    parameters: [...describeParameters(endpoint, handler), ...(hasLang ? [LANG] : []), ...headers],
    ...(Object.keys(content).length > 0 && { requestBody: { required: true, content } }),
    responses: {
      [successStatus(handler)]: { description: "Success", content: describeReply(handler) },
      ...(method === "DELETE" && warnsOfUnlinking(endpoint, handler) && { 200: UNLINKED }),
      ...(method === "POST" && resource?.dryRun && { 200: DRY_RUN }),
      ...(method === "GET" && { 304: { description: "Not Modified" } }),
      ...Object.fromEntries(
        errorStatuses(endpoint, handler, method).map((status) => [
          status,
          { description: statusTitle(status), content: problem },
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
      describeOperation({ api, models }, endpoint, method, handler, securitySchemes),
    ]);
    paths[endpoint.path.replace(/:(\w+)/g, "{$1}")] = Object.fromEntries(operations);
    if (!tags.has(toPascalCase(endpoint.service)))
      tags.set(toPascalCase(endpoint.service), endpoint.description);
  }
  const filters = `A filter may name a type, as in field[gte]=value: ${COMPARISONS.join(", ")}.`;
  return {
    openapi: "3.1.0",
    info: {
      title: toPascalCase(api.name),
      version: String(version),
      description: [api.description, filters].filter(Boolean).join("\n\n"),
    },
    servers: [{ url: `${root}${api.path}${isDefault ? "" : `/v${version}`}` }],
    tags: [...tags].map(([name, description]) => ({ name, description })),
    paths,
    components: { schemas: componentSchemas([...models.values()]), securitySchemes },
  };
}
