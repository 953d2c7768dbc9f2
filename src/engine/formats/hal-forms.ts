import type { Caller } from "../schema/access.ts";
import type { Context, Entry, Fields } from "../schema/context.ts";
import { type Model, soleKey } from "../schema/model.ts";
import { evaluateRule, type Operation, rowFilter, usesColumnsOf, writeFilter } from "../schema/rules.ts";
import { memberOf } from "../schema/valibot.ts";
import { toPlainEntry } from "../storage/entry.ts";
import { matchesFilter, storeOf } from "../storage/index.ts";
import type { WriteMethod } from "../validation/record.ts";
import { inputSchema, type JsonSchema, jsonSchemaOf } from "./descriptions/json-schema.ts";
import { type Endpoint, effectiveCaller, handlersOf } from "./endpoint.ts";
import { collectionPath } from "./links.ts";
import { JSON_TYPE, MULTIPART } from "./media-types.ts";

/** A HAL-FORMS property. `accept` and `maxBytes` are ours, for files. */
export interface Property extends Fields {
  name: string;
  prompt: string;
  required?: boolean;
  value?: unknown;
}

/** A HAL-FORMS template. `schema` is ours: it says what properties cannot, such as nesting. */
export interface Template {
  title: string;
  method: string;
  target: string;
  contentType?: string;
  properties: Property[];
  schema?: JsonSchema;
}

export const promptOf = (name: string): string =>
  name.replaceAll("_", " ").replace(/^./, (first) => first.toUpperCase());

const INPUT_TYPES: Record<string, string> = {
  date: "date",
  email: "email",
  uri: "url",
  integer: "number",
  number: "number",
  boolean: "checkbox",
};

function property(name: string, schema: JsonSchema, required: boolean): Property {
  const long = (schema.maxLength ?? 0) > 2048;
  const secret = schema.format === "password";
  return {
    name,
    prompt: promptOf(name),
    required,
    type: secret
      ? "password"
      : (INPUT_TYPES[schema.format ?? String(schema.type)] ?? (long ? "textarea" : "text")),
    regex: schema.pattern,
    min: schema.minimum,
    max: schema.maximum,
    minLength: schema.minLength,
    maxLength: schema.maxLength,
    ...(schema.enum && { options: { inline: schema.enum, maxItems: 1 } }),
  };
}

function propertiesOf(schema: JsonSchema): Property[] {
  return Object.entries(schema.properties ?? {}).map(([name, each]) =>
    property(name, each, schema.required?.includes(name) ?? false),
  );
}

/** The field that best names a record to a person. */
export const labelOf = (model: Model): string =>
  ["name", "title", "username", "label"].find((name) => model.fields.has(name)) ??
  [...model.fields.values()].find(({ name, type, read }) => type === "text" && !read && name !== "guid")
    ?.name ??
  soleKey(model).name;

function recordForm(
  context: Context,
  model: Model,
  method: WriteMethod,
  denied: (name: string) => boolean,
  entry?: Entry,
): Pick<Template, "properties" | "schema" | "contentType"> {
  const whole = inputSchema(model, method);
  const allowed = Object.entries(whole.properties ?? {}).filter(([name]) => !denied(name));
  const schema = {
    ...whole,
    properties: Object.fromEntries(allowed),
    required: whole.required?.filter((name) => !denied(name)),
  };
  const properties = propertiesOf(schema).map((each): Property => {
    const link = model.relations.get(each.name);
    const value = memberOf(entry?.fields, each.name) ?? undefined;
    if (!link) {
      const type = model.fields.get(each.name)?.type === "time" ? "time" : each.type;
      return { ...each, type, value, required: each.required && (method !== "PATCH" || value !== undefined) };
    }
    const key = soleKey(link.model).name;
    const single = link.kind === "belongsTo";
    const selectedValues = single
      ? undefined
      : memberOf(entry?.related, link.name)?.map(({ fields }) => fields[key]);
    const href = context.base + collectionPath(link.model);
    const options = {
      link: { href },
      valueField: key,
      promptField: labelOf(link.model),
      selectedValues,
      maxItems: single ? 1 : undefined,
    };
    return { ...each, value, options };
  });
  return { contentType: JSON_TYPE, properties, schema };
}

function fileProperty(model: Model, name: string): Property {
  const file = model.fields.get(name)?.file;
  return {
    name,
    prompt: promptOf(name),
    type: "file",
    required: true,
    accept: file?.types,
    maxBytes: file?.maxBytes,
  };
}

/** Whether a caller may do a operation to any record at all. */
export function mayEver(caller: Caller, model: Model, operation: Operation): boolean {
  if (operation === "read") return rowFilter(model, operation, caller) !== false;
  const inScope = caller.scopes?.includes(model.resource.scope ?? "write") ?? true;
  return inScope && model.keys.length > 0 && rowFilter(model, operation, caller) !== false;
}

/** The form that creates a record in a collection, if the caller may. */
export async function createTemplate(
  context: Context,
  model: Model,
  target: string,
  parent: string | undefined,
): Promise<Template | undefined> {
  if (!mayEver(context.caller, model, "create")) return undefined;
  const filter = evaluateRule(model.resource.access.create, context.caller);
  if (
    model.parent &&
    parent &&
    !(await matchesFilter(model.parent.model, context, parent, usesColumnsOf(filter, model) || filter))
  )
    return undefined;
  const denied = (name: string): boolean =>
    writeFilter(memberOf(model.resource.fields, name) ?? {}, context.caller) === false;
  const form = recordForm(context, model, "POST", denied);
  const files = [...model.fields.values()]
    .filter(({ file }) => file?.required)
    .map(({ name }) => fileProperty(model, name));
  const multipart = files.length > 0 && {
    contentType: MULTIPART,
    properties: [...files, ...form.properties],
  };
  return { title: `Create ${model.name}`, method: "POST", target, ...form, ...multipart };
}

/** The forms for what the caller may do to a record, with only the members that it may change. */
export async function recordTemplates(
  context: Context,
  model: Model,
  entry: Entry,
  target: string,
): Promise<Record<string, Template>> {
  const [updates, deletes] = [
    mayEver(context.caller, model, "update"),
    mayEver(context.caller, model, "delete"),
  ];
  const current =
    updates || deletes ? (await storeOf(model).load(model, context, [entry.key])).get(entry.key) : undefined;
  const templates: Record<string, Template> = {};
  if (updates && current?.may.update) {
    const denied = (name: string): boolean => current.unwritable.has(name);
    const related: Entry["related"] = Object.assign(Object.create(null), entry.related);
    for (const [name, items] of Object.entries(current.linked)) {
      const key = soleKey(model.relations.get(name)?.model as Model).name;
      related[name] ??= items
        .filter(({ readable }) => readable)
        .map((item) => ({ key: item.key, fields: { [key]: item.key }, related: {} }));
    }
    templates.default = {
      title: `Edit ${model.name}`,
      method: "PATCH",
      target,
      ...recordForm(context, model, "PATCH", denied, { ...toPlainEntry(entry), related }),
    };
    for (const { name, file } of model.fields.values()) {
      if (!file || denied(name)) continue;
      const at = `${target}/${file.rel}`;
      templates[`upload-${name}`] = {
        title: `Upload ${name}`,
        method: "PUT",
        target: at,
        contentType: MULTIPART,
        properties: [fileProperty(model, name)],
      };
      if (memberOf(entry.fields, name) && !file.required)
        templates[`remove-${name}`] = {
          title: `Remove ${name}`,
          method: "DELETE",
          target: at,
          properties: [],
        };
    }
  }
  if (deletes && current?.may.delete) {
    templates[templates.default ? "delete" : "default"] = {
      title: `Delete ${model.name}`,
      method: "DELETE",
      target,
      properties: [],
    };
  }
  return templates;
}

/** The forms of an action that takes a body, by its name and method. */
export function actionTemplates(context: Context, endpoint: Endpoint): [string, Template][] {
  return handlersOf(endpoint).flatMap(([method, handler]): [string, Template][] => {
    if (typeof handler.takes !== "object" || !effectiveCaller(context.caller, handler)) return [];
    const schema = jsonSchemaOf(handler.takes);
    const target = context.base + endpoint.path;
    const template = {
      title: handler.summary,
      method,
      target,
      contentType: JSON_TYPE,
      properties: propertiesOf(schema),
      schema,
    };
    return [[method === "POST" ? endpoint.service : `${endpoint.service}-${method.toLowerCase()}`, template]];
  });
}
