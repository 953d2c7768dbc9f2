import type { Entry, Fields } from "../schema/context.ts";
import { type Model, type ResolvedRelation, soleKey } from "../schema/model.ts";
import { getMember } from "../schema/valibot.ts";
import type { WriteMethod } from "../validation/input.ts";
import { inputSchema, type JsonSchema } from "./descriptions/json-schema.ts";
import { collectionPath } from "./links.ts";
import { JSON_TYPE } from "./media-types.ts";
import { typesTaken } from "./resource-types.ts";
import { toPrompt } from "./spelling.ts";

/** A HAL-FORMS property. `accept` and `maxBytes` are extensions, for files. */
export interface Property extends Fields {
  name: string;
  prompt: string;
  required?: boolean | undefined;
  value?: unknown;
  options?: Fields & { selectedValues?: unknown[] | undefined };
}

/** A HAL-FORMS template. `schema` is an extension that says what properties cannot, such as nesting. */
export interface Template {
  title: string;
  method: string;
  target: string;
  contentType?: string;
  properties: Property[];
  schema?: JsonSchema;
}

const INPUT_TYPES: Record<string, string> = {
  date: "date",
  email: "email",
  uri: "url",
  integer: "number",
  number: "number",
  boolean: "checkbox",
  password: "password",
};

function toProperty(name: string, schema: JsonSchema, required: boolean): Property {
  const isLong = (schema.maxLength ?? 0) > 2048;
  return {
    name,
    prompt: toPrompt(name),
    required,
    type: INPUT_TYPES[schema.format ?? String(schema.type)] ?? (isLong ? "textarea" : "text"),
    regex: schema.pattern,
    min: schema.minimum,
    max: schema.maximum,
    minLength: schema.minLength,
    maxLength: schema.maxLength,
    ...(schema.enum && { options: { inline: schema.enum, maxItems: 1 } }),
  };
}

export function toProperties(schema: JsonSchema): Property[] {
  return Object.entries(schema.properties ?? {}).map(([name, member]) =>
    toProperty(name, member, schema.required?.includes(name) ?? false),
  );
}

/** The field that best names a record to a person. */
export const findLabelField = (model: Model): string =>
  ["name", "title", "username", "label"].find((name) => model.fields.has(name)) ??
  [...model.fields.values()].find(({ name, type, read }) => type === "text" && !read && name !== "guid")
    ?.name ??
  soleKey(model).name;

/** Where a client finds the records to choose from, and which of them are chosen. */
function relationOptions(base: string, relation: ResolvedRelation, entry: Entry | undefined): Fields {
  const key = soleKey(relation.model).name;
  const isToOne = relation.kind === "belongsTo";
  return {
    link: { href: base + collectionPath(relation.model) },
    valueField: key,
    promptField: findLabelField(relation.model),
    selectedValues: isToOne
      ? undefined
      : getMember(entry?.related, relation.name)?.map(({ fields }) => fields[key]),
    maxItems: isToOne ? 1 : undefined,
    ordered: relation.kind === "manyToMany" && relation.position ? true : undefined,
  };
}

/** The form for a record's body, without the denied members, and filled in from `entry` if there is one. */
export function recordForm(
  base: string,
  model: Model,
  method: WriteMethod,
  isDenied: (name: string) => boolean,
  entry?: Entry,
): Pick<Template, "properties" | "schema" | "contentType"> {
  const full = inputSchema(model, method);
  const allowed = Object.entries(full.properties ?? {}).filter(([name]) => !isDenied(name));
  const required = full.required?.filter((name) => !isDenied(name));
  const schema = { ...full, properties: Object.fromEntries(allowed), required };
  const properties = toProperties(schema).map((property): Property => {
    const relation = model.relations.get(property.name);
    const value = getMember(entry?.fields, property.name) ?? undefined;
    if (relation) return { ...property, value, options: relationOptions(base, relation, entry) };
    const type = model.fields.get(property.name)?.type === "time" ? "time" : property.type;
    return {
      ...property,
      type,
      value,
      required: property.required && (method !== "PATCH" || value !== undefined),
    };
  });
  const taken = typesTaken(model) ?? [JSON_TYPE];
  return { contentType: taken.includes(JSON_TYPE) ? JSON_TYPE : (taken[0] as string), properties, schema };
}

export function fileProperty(model: Model, name: string): Property {
  const file = model.fields.get(name)?.file;
  return {
    name,
    prompt: toPrompt(name),
    type: "file",
    required: true,
    accept: file?.types,
    maxBytes: file?.maxBytes,
  };
}
