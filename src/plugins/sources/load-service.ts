import * as v from "valibot";
import type { ApiVersion } from "../../engine/formats/endpoint.ts";
import type { RequestContext } from "../../engine/http/request-context.ts";
import { changesNothing } from "../../engine/http/routes/write.ts";
import { MAX_ITEMS } from "../../engine/records/relations.ts";
import { executeWrite } from "../../engine/records/write.ts";
import type { Context, Fields } from "../../engine/schema/context.ts";
import { isRawJson, parseExactJson } from "../../engine/schema/exact-json.ts";
import type { Model } from "../../engine/schema/model.ts";
import { getMember, isObject, pickMembers } from "../../engine/schema/valibot.ts";
import { load } from "../../engine/storage/index.ts";
import { isMember } from "../../engine/validation/input.ts";
import { ValidationResult } from "../../engine/validation/result.ts";
import { entryOf } from "../history/naming.ts";
import { undoneEntries } from "../history/undone.ts";
import { type Surroundings, versionsOf } from "../versions.ts";
import { refusal } from "./download.ts";
import type { SourceImporter } from "./importer.ts";
import { isAsMarked, mark, recall } from "./marks.ts";

/** The newest version that has a service, so that a file is read alike whoever starts the run. */
export const versionFor = (surroundings: Surroundings, service: unknown): ApiVersion =>
  versionsOf(surroundings).findLast(({ models }) => models.has(String(service))) ?? surroundings.apiVersion;

function modelFor({ service, key, ...others }: Fields, context: Context): Model {
  const { models, api } = versionFor(context as RequestContext, service);
  const model = models.get(String(service));
  // Accounts and the like belong to plugins, and no file from outside may write those.
  const isOwn = model && !api.use.some(({ services }) => services?.some(({ name }) => name === model.name));
  if (!service) throw refusal("service must name the service that the file is loaded into");
  if (!isOwn || model.parent || model.resource.handlers)
    throw refusal(`There is no service "${service}" that a file can be loaded into`);
  if (!model.resource.access.create)
    throw refusal(`Nobody may create a record of "${service}". Give it a create rule`);
  if (!model.fields.has(String(key)))
    throw refusal(`key must name the field that tells records apart: ${[...model.fields.keys()].join(", ")}`);
  // A form sends its unticked boxes and empty lists too.
  const other = Object.keys(others).find((name) => others[name] !== false && String(others[name]) !== "");
  if (other) throw refusal(`${other} does not go with service`);
  return model;
}

/** A CSV's values are all text, so they are read as a form's are. */
async function readRows(bytes: Uint8Array): Promise<{ rows: Fields[]; form: boolean }> {
  let text: string;
  try {
    text = new TextDecoder("utf-8", { fatal: true, ignoreBOM: false }).decode(bytes).trim();
    if (/^[[{]/.test(text)) {
      const rows: unknown = parseExactJson(text);
      if (Array.isArray(rows) && rows.every(isObject)) return { rows, form: false };
      throw new Error("it must be a list of objects");
    }
  } catch (error) {
    throw refusal(`The file is neither a JSON list nor a CSV in UTF-8: ${(error as Error).message}`);
  }
  const { default: Papa } = await import("papaparse");
  const { data, errors } = Papa.parse<Fields>(text, { header: true, skipEmptyLines: "greedy" });
  const fault = errors.find(({ type }) => type !== "Delimiter");
  if (fault) throw refusal(`Record ${(fault.row ?? 0) + 1} of the CSV cannot be read: ${fault.message}`);
  return { rows: data, form: true };
}

/** Gives a value as the field would store it, as after a filter such as `upper`. One that it refuses stays as it is. */
function storedForm({ resource, style }: Model, name: string, form: boolean): (value: unknown) => unknown {
  const schema = getMember(resource.input?.entries, name);
  return (value) => {
    if (!schema || !value) return value;
    const validation = new ValidationResult(style, "POST", form);
    const parsed = validation.read(schema, value, [], { ignoresUnknown: true });
    return validation.faults.any ? value : parsed;
  };
}

function keysOf(rows: Fields[], key: string, asStored: (value: unknown) => unknown): string[] {
  if (rows.length === 0) throw refusal("The file has no records");
  if (rows.length > MAX_ITEMS)
    throw refusal(`The file has ${rows.length} records, and the limit is ${MAX_ITEMS}`);
  const keys = rows
    .map((row) => row[key])
    .map((value) => String((isRawJson(value) ? value.rawJSON : asStored(value)) ?? "").trim());
  for (const [index, value] of keys.entries()) {
    if (!value) throw refusal(`Record ${index + 1} has no ${key}`);
    if (keys.indexOf(value) < index) throw refusal(`Two records have the ${key} "${value}"`);
  }
  return keys;
}

/** Loads a JSON list or a CSV into `options.service` as one list write, and matches its records by `options.key`. */
export const serviceLoader = {
  options: {
    service: v.pipe(v.string(), v.description("A service to load a JSON list or a CSV into")),
    key: v.pipe(v.string(), v.description("The field that tells that service's records apart")),
  },
  check: (options, context) => void modelFor(options, context),
  async apply({ bytes, options, memory }, context) {
    const model = modelFor(options, context);
    const key = String(options.key);
    const { rows: given, form } = await readRows(bytes);
    const rows = given.map((row) => pickMembers(row, (name) => isMember(model, name)));
    const ignored = [...new Set(given.flatMap(Object.keys))].filter((name) => !isMember(model, name));
    const keys = keysOf(rows, key, storedForm(model, key, form));
    const before = recall(memory, model.name, await undoneEntries(context as RequestContext));
    const records = { created: 0, updated: 0, unchanged: 0, deleted_here: 0 };
    const { warnings } = await executeWrite(context as RequestContext, {
      model,
      form,
      parent: undefined,
      method: "POST",
      zoom: [],
      checkPreconditions: async () => {},
      async plan(planner) {
        const byKey = Map.groupBy(await context.records(model.name), ({ fields }) => String(fields[key]));
        const ids = keys.map((value) => {
          const [match, rival] = byKey.get(value) ?? [];
          if (rival) throw refusal(`Several records here have the ${key} "${value}"`);
          return match?.key;
        });
        const stored = await load(
          model,
          context,
          ids.filter((id) => id !== undefined),
        );
        const changes = rows.flatMap((row, index) => {
          const target = { model, path: [String(index)], current: stored.get(ids[index] ?? "") };
          const last = before.get(keys[index] ?? "");
          // What was deleted here stays deleted, and what was edited here stays until the file changes it.
          if (!target.current) return last ? [] : planner.plan(target, "POST", row);
          const changed = pickMembers(row, (name, value) => !isAsMarked(last, name, value));
          return planner.plan(target, "PATCH", changed);
        });
        await planner.finish();
        records.created = changes.filter(({ current }) => !current).length;
        records.unchanged = changes.filter((change) => change.current && changesNothing(change)).length;
        records.updated = changes.length - records.created - records.unchanged;
        records.deleted_here = rows.length - changes.length;
        return changes;
      },
    });
    for (const where of ignored.slice(0, 20))
      warnings.push({ where, message: `${model.name} has no field "${where}", so that was ignored` });
    const marks = keys.map((value, index) => [
      value,
      mark(rows[index] ?? {}, before.get(value), entryOf(context)),
    ]);
    return {
      report: { format: form ? "csv" : "json", service: model.name, records, warnings },
      memory: JSON.stringify([model.name, marks]),
    };
  },
} satisfies SourceImporter;
