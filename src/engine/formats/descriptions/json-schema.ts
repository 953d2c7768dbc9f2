import { toJsonSchema } from "@valibot/to-json-schema";
import type { GenericSchema } from "valibot";
import { GUEST } from "../../schema/access.ts";
import { memoizeForCaller } from "../../schema/memoize-for-caller.ts";
import {
  type Field,
  type FieldType,
  fieldOf,
  type Model,
  type ResolvedRelation,
  soleKey,
} from "../../schema/model.ts";
import { isOptional, memberOf } from "../../schema/valibot.ts";
import { inputRules, type WriteMethod } from "../../validation/input.ts";

export interface JsonSchema {
  [keyword: string]: unknown;
  type?: string | string[];
  format?: string;
  description?: string;
  enum?: unknown[];
  examples?: unknown[];
  default?: unknown;
  properties?: Record<string, JsonSchema>;
  required?: string[];
  items?: JsonSchema;
  anyOf?: JsonSchema[];
  allOf?: JsonSchema[];
  maxLength?: number;
  $ref?: string;
}

const TYPES: Record<FieldType, JsonSchema> = {
  text: { type: "string" },
  integer: { type: "integer" },
  number: { type: "number" },
  boolean: { type: "boolean" },
  date: { type: "string", format: "date" },
  time: { type: "string", pattern: "^\\d?\\d:\\d\\d(:\\d\\d)?$" },
  instant: { type: "string", format: "date-time" },
  json: {},
  blob: { type: "string", contentEncoding: "base64" },
};

export function typeSchema({ type, column }: Field): JsonSchema {
  // A column of a database that is not ours may hold anything, and a long integer comes as text.
  if (column.dataType === "custom" && (type === "integer" || type === "number"))
    return { type: [type, "string"] };
  if (column.dataType === "bigint") return { type: ["integer", "string"] };
  if (column.getSQLType() === "any") return { type: ["string", "number"] };
  return column.enumValues?.length ? { type: "string", enum: column.enumValues } : TYPES[type];
}

export function orNull(schema: JsonSchema): JsonSchema {
  if (schema.anyOf) return { ...schema, anyOf: [...schema.anyOf, { type: "null" }] };
  if (!schema.type) return schema;
  const type = [...new Set([schema.type, "null"].flat())];
  return { ...schema, type, ...(schema.enum && { enum: [...schema.enum, null] }) };
}

/** What JSON Schema can say of a Valibot schema. Checks in code are left out. */
export function jsonSchemaOf(schema: GenericSchema, side: "input" | "output" = "input"): JsonSchema {
  const { $schema, ...rest } = toJsonSchema(schema, {
    errorMode: "ignore",
    typeMode: side,
    target: "draft-2020-12",
  }) as JsonSchema;
  const real = rest.anyOf?.filter(({ type }) => type !== "null");
  if (side === "output" || real?.length !== 1) return rest;
  const { anyOf, ...outer } = rest;
  return { ...real[0], ...outer };
}

function relationSchema(link: ResolvedRelation): JsonSchema {
  const key = soleKey(link.model);
  const { name } = link.model;
  const creatable = link.kind !== "belongsTo" && link.model.resource.access.create;
  const item = { anyOf: [typeSchema(key), { type: "object", ...(!creatable && { required: [key.name] }) }] };
  const description =
    link.description ??
    `A ${name}'s ${key.name}, or an object with it${creatable ? `, or a new ${name}'s fields` : ""}`;
  return link.kind === "belongsTo" ? { ...item, description } : { type: "array", items: item, description };
}

function build(model: Model, method: WriteMethod): JsonSchema {
  const properties: Record<string, JsonSchema> = Object.create(null);
  const required: string[] = [];
  for (const [name, entry] of Object.entries(inputRules(model, method).entries)) {
    const field = model.columns.get(name);
    if (field && model.keys.includes(field) && method !== "POST") continue;
    const { format, pattern } = field ? TYPES[field.type] : ({} as JsonSchema);
    const description = memberOf(model.resource.fields, name)?.description;
    properties[name] = {
      ...(description && { description }),
      ...(format && { format }),
      ...(pattern !== undefined && { pattern }),
      ...jsonSchemaOf(entry),
    };
    if (!isOptional(entry)) required.push(name);
  }
  for (const link of model.relations.values()) {
    const pointer = link.kind === "belongsTo" ? fieldOf(model, link.column) : undefined;
    if (!link.writable || (pointer && model.keys.includes(pointer) && method !== "POST")) continue;
    properties[link.name] = relationSchema(link);
    const alone = pointer && !model.fields.has(pointer.name);
    if (method === "POST" && alone && pointer.column.notNull && !pointer.column.hasDefault)
      required.push(link.name);
  }
  const allOf = Object.entries(model.resource.depends ?? {}).flatMap(([on, cases]) =>
    Object.entries(cases).map(([value, entries]) => ({
      if: { properties: { [on]: { const: value } }, required: [on] },
      // biome-ignore lint/suspicious/noThenProperty: it is JSON Schema's keyword
      then: {
        properties: Object.fromEntries(
          Object.entries(entries).map(([name, entry]) => [name, jsonSchemaOf(entry)]),
        ),
        required: Object.entries(entries).flatMap(([name, entry]) => (isOptional(entry) ? [] : name)),
      },
    })),
  );
  return { type: "object", properties, required, ...(allOf.length > 0 && { allOf }) };
}

/** A record's body. `required` names what cannot be empty, which a PATCH may still leave out. */
export const inputSchema = (model: Model, method: WriteMethod): JsonSchema =>
  memoizeForCaller(model, GUEST, `schema ${method}`, () => build(model, method));
