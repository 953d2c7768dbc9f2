import { readableRelations } from "../query/names.ts";
import type { Caller } from "../schema/access.ts";
import type { Context, Entry, Fields, Warning } from "../schema/context.ts";
import { fileFields, type Model } from "../schema/model.ts";
import { readFilter } from "../schema/rules.ts";
import { isServerTable } from "../schema/tables.ts";
import { pickMembers } from "../schema/valibot.ts";
import { toPlainEntry } from "../storage/entry.ts";
import { checkReferences, storeFor } from "../storage/index.ts";
import { announce } from "../storage/observed-database.ts";
import type { Change } from "../storage/record-store.ts";
import { retrying } from "../storage/retrying.ts";
import { ValidationResult } from "../validation/result.ts";
import { Attachments } from "./files/attachments.ts";
import type { Upload } from "./files/upload.ts";
import { requireForeignKey } from "./given-keys.ts";
import { WritePlanner } from "./planner.ts";

/** What a write needs of its surroundings, beyond the context that hooks get. */
export interface WriteContext extends Context {
  /** Whether the app has a file store. */
  readonly hasFiles: boolean;
  /** An error that belongs in the log, although the write succeeded. */
  failure: unknown;
  /** Makes `once` load again, so that a retry does not act on what the failed attempt read. */
  forget(): void;
}

export interface WriteRequest {
  model: Model;
  /** The key of the record that these are under. */
  parent: string | undefined;
  /** The client's method. Under PATCH, the Apigility style refuses an unknown member. */
  method: string;
  form?: boolean | undefined;
  /** Files for the one record that is written, by field. */
  uploads?: Map<string, Upload> | undefined;
  zoom: readonly string[];
  /** Loads the records and plans their changes. It runs again if another writer gets in between. */
  plan(planner: WritePlanner, validation: ValidationResult): Promise<Change[]>;
  /** Throws to refuse the write. It runs on each attempt, once every record is loaded. */
  checkPreconditions?: ((changes: Change[]) => Promise<void>) | undefined;
}

export interface WriteResult {
  entries: Entry[];
  /** For each entry, the members to show in this reply only. */
  revealed: Fields[];
  warnings: Warning[];
}

/** Throws every fault at once. The `before` hooks run only on a body that is otherwise valid. */
async function checkChanges(context: WriteContext, model: Model, planner: WritePlanner): Promise<void> {
  const { changes, references, pointers, validation } = planner;
  const created = changes.filter(({ current }) => !current);
  for (const { model, write, path } of created)
    for (const { name, file } of fileFields(model))
      if (file?.required && !(name in write.values))
        validation.faults.add([...path, name], "isEmpty", "A file is required");
  await checkReferences(model, context, changes, references, validation.faults);
  validation.throwIfInvalid();
  for (const change of changes) await change.model.resource.before?.(change.write, context);
  for (const change of created) requireForeignKey(change, pointers.get(change), validation.faults);
  validation.throwIfInvalid();
}

/** A reply also embeds the lists of children that were written, so that the client learns their keys. */
function relationsToEmbed(
  { model, zoom }: WriteRequest,
  caller: Caller,
  changes: Change[],
): readonly string[] {
  if (changes.every(({ links }) => links.size === 0)) return zoom;
  const lists = changes.flatMap(({ links }) => [...links.keys()]).filter(({ kind }) => kind === "hasMany");
  const written = readableRelations(model, caller).filter((name) => lists.some((list) => list.name === name));
  return [...new Set([...zoom, ...written])];
}

function toResult(
  model: Model,
  changes: Change[],
  entries: Entry[],
  validation: ValidationResult,
): WriteResult {
  const revealed: Fields[] = [];
  for (const [index, change] of changes.filter(({ write }) => write.operation !== "delete").entries()) {
    if (model.resource.handlers) change.stored = entries[index];
    if (change.stored) revealed.push(change.write.reveal);
    else if (!model.resource.handlers)
      validation.warn(change.path, "It was stored, but the database then removed it or changed its key");
  }
  return { entries, revealed, warnings: validation.warnings };
}

/** Plans and checks a new record as `executeWrite` would. Gives the values that its writer would see, and stores nothing. */
export async function dryRunCreate(
  context: WriteContext,
  { model, parent, form = false }: Pick<WriteRequest, "model" | "parent" | "form">,
  body: unknown,
): Promise<{ values: Fields; warnings: Warning[] }> {
  const validation = new ValidationResult(model.style, "POST", form);
  const planner = new WritePlanner(context, validation, parent);
  const { write } = planner.plan({ model, path: [], current: undefined }, "POST", body);
  await planner.finish();
  await checkChanges(context, model, planner);
  const values = pickMembers(write.values, (name) => {
    const field = model.fields.get(name);
    return field !== undefined && readFilter(field, context.caller) === true;
  });
  return { values, warnings: validation.warnings };
}

/** The one path of every write: plan, check, store the files, commit atomically, and run the `after` hooks. */
export async function executeWrite(context: WriteContext, request: WriteRequest): Promise<WriteResult> {
  const { model, uploads } = request;
  const attachments = new Attachments();
  let isUncountedGuest = context.caller.id === null;
  let committed: Change[] = [];

  async function attempt(): Promise<WriteResult> {
    context.forget();
    const validation = new ValidationResult(model.style, request.method, request.form ?? false);
    const planner = new WritePlanner(context, validation, request.parent);
    const topLevel = await request.plan(planner, validation);
    await planner.finish();
    await request.checkPreconditions?.(topLevel);
    if (uploads && topLevel[0]) attachments.attach(planner, topLevel[0], uploads);
    await checkChanges(context, model, planner);
    if (isUncountedGuest) for (const plugin of model.api.use) await plugin.beforeGuestWrite?.(context);
    isUncountedGuest = false;
    if (uploads?.size) await attachments.store(context);
    const zoom = relationsToEmbed(request, context.caller, topLevel);
    announce(context.database, { warnings: validation.warnings });
    const entries = await storeFor(model).commit(model, context, planner.changes, zoom);
    committed = planner.changes;
    return toResult(model, topLevel, entries, validation);
  }

  let result: WriteResult;
  try {
    result = await retrying(attempt);
  } finally {
    if (context.hasFiles && (!model.resource.database || isServerTable(model.table)))
      await attachments.cleanUp(context, committed);
  }
  await runAfterHooks(context, committed, result.warnings);
  return result;
}

function toEntry({ write, current, stored }: Change): Entry | undefined {
  if (write.operation !== "delete") return stored && toPlainEntry(stored);
  return { key: current?.key ?? "", fields: write.previous ?? {}, related: {} };
}

/**
 * Runs the `after` hooks, once for each resource and operation. The write is already stored, so a
 * failure is only a warning: an error would make the client send it again.
 */
async function runAfterHooks(context: WriteContext, changes: Change[], warnings: Warning[]): Promise<void> {
  for (const [{ name, resource }, ofModel] of Map.groupBy(changes, ({ model }) => model)) {
    if (!resource.after) continue;
    for (const [operation, group] of Map.groupBy(ofModel, ({ write }) => write.operation)) {
      try {
        const entries = group.map(toEntry).filter((entry) => entry !== undefined);
        warnings.push(...((await resource.after({ operation, entries }, context)) ?? []));
      } catch (error) {
        context.failure = error;
        const message = "It was stored, but a step after that failed. The log has the cause";
        warnings.push({ where: name, message });
      }
    }
  }
}
