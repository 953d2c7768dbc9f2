import type { Fields } from "../../schema/context.ts";
import { JSON_TYPE, MULTIPART } from "../media-types.ts";
import type { Described, OpenApi } from "./document.ts";
import type { JsonSchema } from "./json-schema.ts";

const SHARED = [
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
const mapped = <T, U>(members: Record<string, T>, change: (value: T) => U): Record<string, U> =>
  Object.fromEntries(Object.entries(members).map(([name, value]) => [name, change(value)]));

/** Swagger 2.0 has no choice of types, and no null: a choice of records becomes its first. */
function older(schema: JsonSchema): JsonSchema {
  const { $ref, anyOf, properties, items, required, additionalProperties, examples } = schema;
  if ($ref) return { $ref: $ref.replace("components/schemas", "definitions") };
  if (anyOf?.[0]?.$ref) return older(anyOf[0]);
  const types = [schema.type ?? []].flat();
  const real = types.filter((type) => type !== "null");
  return {
    ...Object.fromEntries(
      SHARED.flatMap((keyword) => (keyword in schema ? [[keyword, schema[keyword]]] : [])),
    ),
    type: real.length === 1 ? real[0] : undefined,
    "x-nullable": real.length < types.length || undefined,
    enum: schema.enum?.filter((value) => value !== null),
    example: examples?.[0],
    required: required?.length ? required : undefined,
    properties: properties && mapped(properties, older),
    items: real[0] === "array" ? older(items ?? {}) : undefined,
    additionalProperties:
      typeof additionalProperties === "object" ? older(additionalProperties as JsonSchema) : undefined,
  };
}

function simple(schema: JsonSchema): Fields {
  const { example, properties, required, additionalProperties, readOnly, ...rest } = older(schema);
  return schema.format === "binary" ? { type: "file" } : { ...rest, type: rest.type ?? "string" };
}

function operation(
  { requestBody, responses, parameters, security, ...rest }: Described,
  names: Set<string>,
): Fields {
  const content = requestBody?.content ?? {};
  const [type] = content[JSON_TYPE] || !content[MULTIPART] ? Object.keys(content) : [MULTIPART];
  const schema = type ? content[type]?.schema : undefined;
  const parts = Object.entries(schema?.properties ?? {}).map(([name, each]) => ({
    name,
    in: "formData",
    ...simple(each),
    required: schema?.required?.includes(name),
  }));
  const body =
    type === MULTIPART
      ? parts
      : schema
        ? [{ name: "body", in: "body", required: true, schema: older(schema) }]
        : [];
  const success = Object.values(responses)[0]?.content;
  return {
    ...rest,
    consumes: type && [type],
    produces: success && Object.keys(success),
    parameters: [
      ...parameters.map(({ schema, ...parameter }) => ({ ...simple(schema), ...parameter })),
      ...body,
    ],
    responses: mapped(responses, ({ description, content }) => {
      const first = Object.values(content ?? {})[0]?.schema;
      return { description, schema: first && older(first) };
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
  const securityDefinitions = mapped(components.securitySchemes, securityDefinition);
  const names = new Set(Object.keys(securityDefinitions).filter((name) => securityDefinitions[name]));
  return JSON.stringify({
    swagger: "2.0",
    info,
    host,
    basePath: pathname,
    schemes: [protocol.slice(0, -1)],
    tags,
    paths: mapped(paths, (methods) => mapped(methods, (each) => operation(each, names))),
    definitions: mapped(components.schemas, older),
    securityDefinitions,
  });
}
