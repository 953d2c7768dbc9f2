import type { Fields } from "../../schema/context.ts";
import type { ApiVersion } from "../endpoint.ts";
import { toPascalCase } from "../spelling.ts";
import type { JsonSchema } from "./json-schema.ts";

export type Content = Record<string, { schema?: JsonSchema }>;

export interface Parameter {
  name: string;
  in: "path" | "query" | "header";
  description?: string;
  required?: boolean;
  schema: JsonSchema;
}

export interface OperationObject {
  tags: string[];
  summary: string;
  operationId: string;
  parameters: Parameter[];
  requestBody?: { required: boolean; content: Content };
  responses: Record<string, { description: string; content?: Content }>;
  security: Record<string, string[]>[];
}

/** An API's OpenAPI 3.1 document, from which every other description is made. */
export interface OpenApi {
  openapi: string;
  info: { title: string; version: string; description?: string };
  servers: [{ url: string }];
  tags: { name: string; description?: string | undefined }[];
  paths: Record<string, Record<string, OperationObject>>;
  components: { schemas: Record<string, JsonSchema>; securitySchemes: Record<string, Fields> };
}

export type ListedOperation = OperationObject & { path: string; method: string };

/** The operations of one service. */
export const listOperations = ({ paths }: OpenApi, tag: string): ListedOperation[] =>
  Object.entries(paths)
    .flatMap(([path, methods]) =>
      Object.entries(methods).map(([method, rest]) => ({ ...rest, path, method: method.toUpperCase() })),
    )
    .filter(({ tags }) => tags.includes(tag));

export const needsCredentials = ({ security }: OperationObject): boolean =>
  security.every((choice) => Object.keys(choice).length > 0);

/** A schema, or the one that it refers to; of several choices, the first. */
export function resolveSchema(document: OpenApi, schema: JsonSchema | undefined): JsonSchema | undefined {
  const first = schema?.anyOf?.[0]?.$ref ? schema.anyOf[0] : schema;
  return first?.$ref ? document.components.schemas[first.$ref.split("/").at(-1) as string] : first;
}

/** The document with only one service's operations. */
export function narrowToService(document: OpenApi, tag: string): OpenApi {
  const paths = Object.entries(document.paths).filter(([, methods]) =>
    Object.values(methods)[0]?.tags.includes(tag),
  );
  return {
    ...document,
    tags: document.tags.filter(({ name }) => name === tag),
    paths: Object.fromEntries(paths),
  };
}

export const DOCUMENTATION = "/api-tools/documentation";

export const documentationUrl = (root: string, { api, version }: ApiVersion): string =>
  `${root}${api.path}${DOCUMENTATION}/${encodeURIComponent(toPascalCase(api.name))}-v${version}`;
