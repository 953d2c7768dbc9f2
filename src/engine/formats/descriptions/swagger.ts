import type { Fields } from "../../schema/context.ts";
import { mapValues } from "../../schema/valibot.ts";
import { JSON_TYPE, MULTIPART } from "../media-types.ts";
import type { OpenApi, OperationObject } from "./document.ts";
import type { JsonSchema } from "./json-schema.ts";

const SHARED_KEYWORDS = [
  "description",
  "format",
  "pattern",
  "default",
  "minimum",
  "maximum",
  "minLength",
  "maxLength",
  "minItems",
  "maxItems",
  "readOnly",
];

/** Swagger 2.0 has no choice of types, and no null: a choice of records becomes its first. */
function toSwaggerSchema(schema: JsonSchema): JsonSchema {
  const { $ref, anyOf, properties, items, required, additionalProperties, examples } = schema;
  if ($ref) return { $ref: $ref.replace("components/schemas", "definitions") };
  if (anyOf?.[0]?.$ref) return toSwaggerSchema(anyOf[0]);
  const types = [schema.type ?? []].flat();
  const nonNull = types.filter((type) => type !== "null");
  return {
    ...Object.fromEntries(
      SHARED_KEYWORDS.flatMap((keyword) => (keyword in schema ? [[keyword, schema[keyword]]] : [])),
    ),
    type: nonNull.length === 1 ? nonNull[0] : undefined,
    "x-nullable": nonNull.length < types.length || undefined,
    enum: schema.enum?.filter((value) => value !== null),
    example: examples?.[0],
    required: required?.length ? required : undefined,
    properties: properties && mapValues(properties, toSwaggerSchema),
    items: nonNull[0] === "array" ? toSwaggerSchema(items ?? {}) : undefined,
    additionalProperties:
      typeof additionalProperties === "object"
        ? toSwaggerSchema(additionalProperties as JsonSchema)
        : undefined,
  };
}

/** Outside a body, Swagger 2.0 has only primitive types and files. */
function toParameterType(schema: JsonSchema): Fields {
  const { example, properties, required, additionalProperties, readOnly, ...rest } = toSwaggerSchema(schema);
  return schema.format === "binary" ? { type: "file" } : { ...rest, type: rest.type ?? "string" };
}

function bodyParameters(type: string | undefined, schema: JsonSchema | undefined): Fields[] {
  if (!schema) return [];
  if (type !== MULTIPART)
    return [{ name: "body", in: "body", required: true, schema: toSwaggerSchema(schema) }];
  return Object.entries(schema.properties ?? {}).map(([name, part]) => ({
    name,
    in: "formData",
    ...toParameterType(part),
    required: schema.required?.includes(name),
  }));
}

function toSwaggerOperation(
  { requestBody, responses, parameters, security, ...rest }: OperationObject,
  names: Set<string>,
): Fields {
  const content = requestBody?.content ?? {};
  const [type] = content[JSON_TYPE] || !content[MULTIPART] ? Object.keys(content) : [MULTIPART];
  const schema = type ? content[type]?.schema : undefined;
  const success = Object.values(responses)[0]?.content;
  return {
    ...rest,
    consumes: type && [type],
    produces: success && Object.keys(success),
    parameters: [
      ...parameters.map(({ schema, ...parameter }) => ({ ...toParameterType(schema), ...parameter })),
      ...bodyParameters(type, schema),
    ],
    responses: mapValues(responses, ({ description, content }) => {
      const first = Object.values(content ?? {})[0]?.schema;
      return { description, schema: first && toSwaggerSchema(first) };
    }),
    security: security.filter((choice) => Object.keys(choice).every((name) => names.has(name))),
  };
}

function securityDefinition({ type, scheme, flows, ...rest }: Fields): Fields | undefined {
  if (type === "apiKey" && rest.in !== "cookie") return { type, ...rest };
  if (scheme === "basic") return { type: "basic" };
  if (scheme === "bearer")
    return {
      type: "apiKey",
      in: "header",
      name: "Authorization",
      description: "Bearer, a space, and the token or key",
    };
  const password = (flows as Record<string, Fields> | undefined)?.password;
  return password && { type, flow: "password", tokenUrl: password.tokenUrl, scopes: password.scopes };
}

export function swagger({ info, servers, tags, paths, components }: OpenApi): string {
  const { host, pathname, protocol } = new URL(servers[0].url);
  const securityDefinitions = mapValues(components.securitySchemes, securityDefinition);
  const names = new Set(Object.keys(securityDefinitions).filter((name) => securityDefinitions[name]));
  return JSON.stringify({
    swagger: "2.0",
    info,
    host,
    basePath: pathname,
    schemes: [protocol.slice(0, -1)],
    tags,
    paths: mapValues(paths, (methods) =>
      mapValues(methods, (operation) => toSwaggerOperation(operation, names)),
    ),
    definitions: mapValues(components.schemas, toSwaggerSchema),
    securityDefinitions,
  });
}
