import type { Caller } from "../schema/access.ts";
import type { Context, Entry } from "../schema/context.ts";
import { fileFields, type Model, soleKey } from "../schema/model.ts";
import { evaluateRule, type Operation, rowFilter, usesColumnsOf, writeFilter } from "../schema/rules.ts";
import { getMember } from "../schema/valibot.ts";
import { toPlainEntry } from "../storage/entry.ts";
import { matchesFilter, storeFor } from "../storage/index.ts";
import type { StoredRecord } from "../storage/record-store.ts";
import { readableKeys } from "../storage/rights.ts";
import { toJsonSchema } from "./descriptions/json-schema.ts";
import { type Endpoint, effectiveCaller, handlersOf } from "./endpoint.ts";
import { fileProperty, recordForm, type Template, toProperties } from "./form-properties.ts";
import { JSON_TYPE, MULTIPART } from "./media-types.ts";
import { toWords } from "./spelling.ts";

/** Whether a caller may perform an operation on at least some records. */
export function isEverAllowed(caller: Caller, model: Model, operation: Operation): boolean {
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
  if (!isEverAllowed(context.caller, model, "create")) return undefined;
  const filter = evaluateRule(model.resource.access.create, context.caller);
  // A rule on the new record's own columns cannot be tested until the record is sent.
  const parentFilter = usesColumnsOf(filter, model) || filter;
  if (model.parent && parent && !(await matchesFilter(model.parent.model, context, parent, parentFilter)))
    return undefined;
  const isDenied = (name: string): boolean =>
    writeFilter(getMember(model.resource.fields, name) ?? {}, context.caller) === false;
  const form = recordForm(context.base, model, "POST", isDenied);
  const files = fileFields(model)
    .filter(({ file }) => file?.required)
    .map(({ name }) => fileProperty(model, name));
  const multipart = files.length > 0 && {
    contentType: MULTIPART,
    properties: [...files, ...form.properties],
  };
  return { title: `Create ${toWords(model.name)}`, method: "POST", target, ...form, ...multipart };
}

function editTemplate(
  base: string,
  model: Model,
  entry: Entry,
  stored: StoredRecord,
  target: string,
): Template {
  // Lists that the reply does not embed still need their keys, to show what is selected.
  const related: Entry["related"] = Object.assign(Object.create(null), entry.related);
  for (const name of Object.keys(stored.linked)) {
    const keyName = soleKey(model.relations.get(name)?.model as Model).name;
    related[name] ??= readableKeys(stored, name).map((key) => ({
      key,
      fields: { [keyName]: key },
      related: {},
    }));
  }
  const isDenied = (name: string): boolean => stored.unwritable.has(name);
  const form = recordForm(base, model, "PATCH", isDenied, { ...toPlainEntry(entry), related });
  return { title: `Edit ${toWords(model.name)}`, method: "PATCH", target, ...form };
}

const deleteTemplate = (title: string, target: string): Template => ({
  title,
  method: "DELETE",
  target,
  properties: [],
});

function fileTemplates(
  model: Model,
  entry: Entry,
  stored: StoredRecord,
  url: string,
): Record<string, Template> {
  const templates: Record<string, Template> = {};
  for (const { name, file } of model.fields.values()) {
    if (!file || stored.unwritable.has(name)) continue;
    const target = `${url}/${file.rel}`;
    const form = { contentType: MULTIPART, properties: [fileProperty(model, name)] };
    templates[`upload-${name}`] = { title: `Upload ${toWords(name)}`, method: "PUT", target, ...form };
    if (getMember(entry.fields, name) && !file.required)
      templates[`remove-${name}`] = deleteTemplate(`Remove ${toWords(name)}`, target);
  }
  return templates;
}

/** The forms for what the caller may do to a record, with only the members that it may change. */
export async function recordTemplates(
  context: Context,
  model: Model,
  entry: Entry,
  target: string,
): Promise<Record<string, Template>> {
  const mayUpdate = isEverAllowed(context.caller, model, "update");
  const mayDelete = isEverAllowed(context.caller, model, "delete");
  if (!mayUpdate && !mayDelete) return {};
  const stored = (await storeFor(model).load(model, context, [entry.key])).get(entry.key);
  const templates: Record<string, Template> = {};
  if (mayUpdate && stored?.may.update) {
    templates.default = editTemplate(context.base, model, entry, stored, target);
    Object.assign(templates, fileTemplates(model, entry, stored, target));
  }
  if (mayDelete && stored?.may.delete)
    templates[templates.default ? "delete" : "default"] = deleteTemplate(
      `Delete ${toWords(model.name)}`,
      target,
    );
  return templates;
}

/** The forms of an action that takes a body, by its name and method. */
export function actionTemplates(context: Context, endpoint: Endpoint): [string, Template][] {
  return handlersOf(endpoint).flatMap(([method, handler]): [string, Template][] => {
    if (typeof handler.takes !== "object" || !effectiveCaller(context.caller, handler)) return [];
    const schema = toJsonSchema(handler.takes);
    const target = context.base + endpoint.path;
    const template = {
      title: handler.summary,
      method,
      target,
      contentType: JSON_TYPE,
      properties: toProperties(schema),
      schema,
    };
    return [[method === "POST" ? endpoint.service : `${endpoint.service}-${method.toLowerCase()}`, template]];
  });
}
