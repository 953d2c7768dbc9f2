import { acceptsNestedRecords, type Field, type Model, soleKey } from "../../schema/model.ts";
import { isServerTable } from "../../schema/tables.ts";
import { mapValues } from "../../schema/valibot.ts";
import type { WriteMethod } from "../../validation/input.ts";
import { toPascalCase, toWords } from "../spelling.ts";
import { buildExample } from "./example.ts";
import { inputSchema, type JsonSchema, orNull, TEXT, typeSchema } from "./json-schema.ts";

export const ref = (name: string): JsonSchema => ({ $ref: `#/components/schemas/${name}` });
const object = (properties: Record<string, JsonSchema>, required?: string[]): JsonSchema => ({
  type: "object",
  properties,
  ...(required?.length && { required }),
});
const arrayOf = (items: JsonSchema): JsonSchema => ({ type: "array", items });
const COUNT = { type: "integer", minimum: 0 };

const SHARED: Record<string, JsonSchema> = {
  "hal.Link": object({ href: TEXT, templated: { type: "boolean" }, title: TEXT, name: TEXT }, ["href"]),
  "hal.Links": {
    type: "object",
    required: ["self"],
    properties: { self: ref("hal.Link") },
    examples: [{ self: { href: "https://example.org/" } }],
    additionalProperties: { anyOf: [ref("hal.Link"), arrayOf(ref("hal.Link"))] },
  },
  "hal.File": object({ type: TEXT, size: COUNT, name: orNull(TEXT) }, ["type", "size"]),
  "hal.Warnings": arrayOf(object({ where: TEXT, message: TEXT }, ["where", "message"])),
  "problem.Messages": {
    type: "object",
    description: "By field, or by index in a list, down to a key and its message",
    additionalProperties: { anyOf: [TEXT, ref("problem.Messages")] },
  },
  "problem.Details": object(
    {
      type: { type: "string", format: "uri" },
      title: TEXT,
      status: COUNT,
      detail: TEXT,
      instance: TEXT,
      validation_messages: ref("problem.Messages"),
    },
    ["type", "title", "status", "detail", "instance"],
  ),
};

/** A component's name may hold only ASCII letters, digits and a few marks. */
export function schemaName({ name }: Model, suffix = ""): string {
  const plain = /^[a-z]+(_[a-z]+)*$/.test(name)
    ? toPascalCase(name)
    : name.replace(/[^a-z\d]/giu, (character) => `_${character.codePointAt(0)}_`);
  return plain + suffix;
}

function memberSchema(model: Model, field: Field): JsonSchema {
  const input = inputSchema(model, "POST").properties?.[field.name];
  const valueSchema = field.type === "json" ? (input ?? {}) : typeSchema(field);
  const schema = field.file ? { anyOf: [ref("hal.File")] } : valueSchema;
  const { description } = field;
  return {
    ...(field.column.notNull ? schema : orNull(schema)),
    ...(description && { description }),
    ...(!input && { readOnly: true }),
  };
}

function recordSchema(model: Model): JsonSchema {
  const properties: Record<string, JsonSchema> = Object.create(null);
  for (const field of model.fields.values()) properties[field.name] = memberSchema(model, field);
  const embedded: Record<string, JsonSchema> = Object.create(null);
  for (const { name, kind, model: target } of model.relations.values()) {
    embedded[name] = kind === "belongsTo" ? ref(schemaName(target)) : arrayOf(ref(schemaName(target)));
    if (kind === "belongsTo")
      properties[name] = {
        ...orNull(typeSchema(soleKey(target))),
        description: `The ${toWords(target.name)}, where it is not embedded`,
      };
    else if (kind === "manyToMany" && model.style === "apigility")
      properties[name] = { type: "null", description: "Null where it is not embedded" };
  }
  for (const [name, description] of Object.entries(model.resource.reveals ?? {}))
    properties[name] = { description, readOnly: true };
  const required =
    model.keys.length > 0
      ? ["_links", ...model.keys.flatMap(({ name }) => (model.fields.has(name) ? name : []))]
      : [];
  return object(
    { ...properties, _embedded: object(embedded), _links: ref("hal.Links"), warnings: ref("hal.Warnings") },
    required,
  );
}

function pageSchema(model: Model): JsonSchema {
  const counts = Object.fromEntries(
    ["page", "page_count", "page_size", "total_items", "count", "total"].map((name) => [name, COUNT]),
  );
  const estimate = isServerTable(model.table) && { total_is_estimate: { type: "boolean" } };
  const _embedded = object({ [model.collectionKey]: arrayOf(ref(schemaName(model))) }, [model.collectionKey]);
  return object(
    { _links: ref("hal.Links"), _embedded, ...counts, ...estimate, warnings: ref("hal.Warnings") },
    ["_links", "_embedded", "count"],
  );
}

export const BODY_SUFFIXES: Record<WriteMethod, string> = { POST: ".New", PUT: ".Whole", PATCH: ".Patch" };

const ITEM = ".Item";

/** The lists of children that a record's body may hold. */
function childLists(model: Model): Record<string, JsonSchema> {
  const lists = [...model.relations.values()].filter(acceptsNestedRecords).map(({ name, model: child }) => {
    const key = child.keys.length === 1 ? typeSchema(soleKey(child)) : TEXT;
    const description = `Each is a new ${toWords(child.name)}, the key and changes of one that is here, or the key of one to move here. Those left out are kept`;
    return [name, orNull({ ...arrayOf({ anyOf: [key, ref(schemaName(child, ITEM))] }), description })];
  });
  return Object.fromEntries(lists);
}

/** A child in its parent's body. Whether it is new decides what it needs, so nothing is required. */
function itemSchema(model: Model): JsonSchema {
  const keys = model.keys.map((key) => [key.name, typeSchema(key)]);
  const members = mapValues(inputSchema(model, "POST").properties ?? {}, orNull);
  return object({ ...Object.fromEntries(keys), ...members, ...childLists(model) });
}

function bodySchema(model: Model, method: WriteMethod): JsonSchema {
  const schema = inputSchema(model, method);
  const { required = [], properties = {} } = schema;
  const members = mapValues(properties, (member, name) =>
    required.includes(name) ? member : orNull(member),
  );
  const example = buildExample(method === "PATCH" ? { ...schema, required: required.slice(0, 1) } : schema);
  const body = object({ ...members, ...childLists(model) }, method === "PATCH" ? [] : required);
  return { ...body, ...(method !== "PATCH" && schema.allOf && { allOf: schema.allOf }), examples: [example] };
}

/** OpenAPI's `components.schemas`. */
export function componentSchemas(models: Model[]): Record<string, JsonSchema> {
  const schemas: Record<string, JsonSchema> = {};
  for (const model of models) {
    const { access, singleton } = model.resource;
    schemas[schemaName(model)] = recordSchema(model);
    if (!singleton) schemas[schemaName(model, ".Page")] = pageSchema(model);
    for (const method of ["POST", "PUT", "PATCH"] as const)
      if (method === "POST" ? access.create : access.update)
        schemas[schemaName(model, BODY_SUFFIXES[method])] = bodySchema(model, method);
  }
  // A set's loop also visits what is added to it, which reaches the children's children.
  const parents = new Set(models.filter(({ resource: { access } }) => access.create || access.update));
  for (const parent of parents) {
    for (const { model: child } of [...parent.relations.values()].filter(acceptsNestedRecords)) {
      schemas[schemaName(child, ITEM)] = itemSchema(child);
      parents.add(child);
    }
  }
  return { ...schemas, ...SHARED };
}
