import { toJsonSchema as convert } from "@valibot/to-json-schema";
import type { GenericSchema } from "valibot";
import { GUEST } from "../../schema/access.ts";
import { memoizeForCaller } from "../../schema/memoize-for-caller.ts";
import {
  type Field,
  type FieldType,
  fieldForColumn,
  type Model,
  type ResolvedRelation,
  soleKey,
} from "../../schema/model.ts";
import { isServerColumn } from "../../schema/tables.ts";
import { getMember, isOptional, mapValues } from "../../schema/valibot.ts";
import { inputRules, type WriteMethod } from "../../validation/input.ts";
import { toWords } from "../spelling.ts";

export interface JsonSchema {
  [keyword: string]: unknown;
  type?: string | string[] | undefined;
  format?: string;
  description?: string;
  enum?: unknown[] | undefined;
  examples?: unknown[];
  default?: unknown;
  properties?: Record<string, JsonSchema> | undefined;
  required?: string[] | undefined;
  items?: JsonSchema | undefined;
  anyOf?: JsonSchema[];
  allOf?: JsonSchema[];
  maxLength?: number;
  $ref?: string;
}

export const TEXT = { type: "string" };

const TYPES: Record<FieldType, JsonSchema> = {
  text: { type: "string" },
  integer: { type: "integer" },
  decimal: { type: "string" },
  number: { type: "number" },
  boolean: { type: "boolean" },
  date: { type: "string", format: "date" },
  time: { type: "string", pattern: "^\\d?\\d:\\d\\d(:\\d\\d)?$" },
  instant: { type: "string", format: "date-time" },
  json: {},
  blob: { type: "string", contentEncoding: "base64" },
};

/** A server's types reach further than JSON Schema's: to long integers, NaN, infinite dates and fractions of a second. */
function baseSchema({ type, column }: Field): JsonSchema {
  if (!isServerColumn(column)) return TYPES[type];
  if (type === "integer" || type === "number") return { type: [type, "string"] };
  return type === "time" ? TYPES.text : TYPES[type];
}

export function typeSchema(field: Field): JsonSchema {
  const { type, column } = field;
  // A column of a connected database may hold anything, and a long integer comes as text.
  if (column.dataType === "custom" && (type === "integer" || type === "number"))
    return { type: [type, "string"] };
  if (column.dataType === "bigint") return { type: ["integer", "string"] };
  if (column.getSQLType() === "any") return { type: ["string", "number"] };
  const isChoice = column.enumValues?.length && type !== "json";
  return isChoice ? { type: "string", enum: column.enumValues } : baseSchema(field);
}

export function orNull(schema: JsonSchema): JsonSchema {
  if (schema.anyOf) return { ...schema, anyOf: [...schema.anyOf, { type: "null" }] };
  if (!schema.type) return schema;
  const type = [...new Set([schema.type, "null"].flat())];
  return { ...schema, type, ...(schema.enum && { enum: [...schema.enum, null] }) };
}

/** What JSON Schema can say of a Valibot schema. Checks in code are left out. */
export function toJsonSchema(schema: GenericSchema, side: "input" | "output" = "input"): JsonSchema {
  const { $schema, ...rest } = convert(schema, {
    errorMode: "ignore",
    typeMode: side,
    target: "draft-2020-12",
  }) as JsonSchema;
  const nonNull = rest.anyOf?.filter(({ type }) => type !== "null");
  if (side === "output" || nonNull?.length !== 1) return rest;
  const { anyOf, ...outer } = rest;
  return { ...nonNull[0], ...outer };
}

function relationSchema(relation: ResolvedRelation): JsonSchema {
  const key = soleKey(relation.model);
  const name = toWords(relation.model.name);
  const creatable = relation.kind !== "belongsTo" && relation.model.resource.access.create;
  const item = { anyOf: [typeSchema(key), { type: "object", ...(!creatable && { required: [key.name] }) }] };
  const description =
    relation.description ??
    `The ${name}'s ${key.name}, or an object with it${creatable ? `, or a new ${name}'s fields` : ""}`;
  if (relation.kind === "belongsTo") return { ...item, description };
  const { min, max } = relation.kind === "manyToMany" ? relation : {};
  return {
    type: "array",
    items: item,
    description,
    ...(min && { minItems: min }),
    ...(max && { maxItems: max }),
  };
}

const dependentSchemas = ({ resource }: Model): JsonSchema[] =>
  Object.entries(resource.depends ?? {}).flatMap(([on, cases]) =>
    Object.entries(cases).map(([value, entries]) => ({
      if: { properties: { [on]: { const: value } }, required: [on] },
      // biome-ignore lint/suspicious/noThenProperty: it is JSON Schema's keyword
      then: {
        properties: mapValues(entries, (entry) => toJsonSchema(entry)),
        required: Object.entries(entries).flatMap(([name, entry]) => (isOptional(entry) ? [] : name)),
      },
    })),
  );

const isDeclaredRequired = (relation: ResolvedRelation): boolean =>
  relation.kind === "manyToMany"
    ? (relation.min ?? 0) > 0
    : relation.kind === "belongsTo" && !!relation.required;

function buildInputSchema(model: Model, method: WriteMethod): JsonSchema {
  const properties: Record<string, JsonSchema> = Object.create(null);
  const required: string[] = [];
  for (const [name, entry] of Object.entries(inputRules(model, method).entries)) {
    const field = model.columns.get(name);
    if (field && model.keys.includes(field) && method !== "POST") continue;
    const { format, pattern } = field ? baseSchema(field) : ({} as JsonSchema);
    const description = getMember(model.resource.fields, name)?.description;
    properties[name] = {
      ...(description && { description }),
      ...(format && { format }),
      ...(pattern !== undefined && { pattern }),
      ...toJsonSchema(entry),
    };
    if (!isOptional(entry)) required.push(name);
  }
  for (const relation of model.relations.values()) {
    const pointer = relation.kind === "belongsTo" ? fieldForColumn(model, relation.column) : undefined;
    if (!relation.writable || (pointer && model.keys.includes(pointer) && method !== "POST")) continue;
    properties[relation.name] = relationSchema(relation);
    const isOnlyByRelation = pointer && !model.fields.has(pointer.name);
    const needsPointer = isOnlyByRelation && pointer.column.notNull && !pointer.column.hasDefault;
    if (method === "POST" && (needsPointer || isDeclaredRequired(relation))) required.push(relation.name);
  }
  const allOf = dependentSchemas(model);
  return { type: "object", properties, required, ...(allOf.length > 0 && { allOf }) };
}

/** A record's body. `required` names what cannot be empty, which a PATCH may still leave out. */
export const inputSchema = (model: Model, method: WriteMethod): JsonSchema =>
  memoizeForCaller(model, GUEST, `schema ${method}`, () => buildInputSchema(model, method));
