import type { RequestContext } from "../http/request-context.ts";
import { checkUnmodifiedSince } from "../http/unmodified-since.ts";
import { readableRelations } from "../query/names.ts";
import type { Entry, Fields, Warning } from "../schema/context.ts";
import type { StoredFile } from "../schema/file-store.ts";
import type { Field, Model } from "../schema/model.ts";
import type { FileOptions } from "../schema/resource.ts";
import { retrying } from "../storage/guard.ts";
import { checkReferences, emptyTrash, storeOf } from "../storage/index.ts";
import type { Change } from "../storage/record-store.ts";
import { ValidationResult } from "../validation/result.ts";
import { runAfterHook } from "./after-hook.ts";
import { checkUpload, storeUpload, type Upload } from "./files/upload.ts";
import { requireBorrowedKeys } from "./given-keys.ts";
import { WritePlanner } from "./planner.ts";

export interface WriteRequest {
  model: Model;
  /** The key of the record that these are under. */
  parent: string | undefined;
  form?: boolean;
  /** Files for the one record that is written, by field. */
  uploads?: Map<string, Upload>;
  zoom: readonly string[];
  /** Reads what is there, and drafts the changes. It runs again if another writer gets in between. */
  plan(planner: WritePlanner, validation: ValidationResult): Promise<Change[]>;
}

export interface WriteResult {
  entries: Entry[];
  /** What each of those is to show this once. */
  revealed: Fields[];
  warnings: Warning[];
}

function attachFiles(
  job: WriteRequest,
  change: Change,
  planner: WritePlanner,
  validation: ValidationResult,
  files: Map<Upload, StoredFile>,
): void {
  for (const [name, upload] of job.uploads ?? []) {
    planner.checkWritable(change, name);
    const options = job.model.columns.get(name)?.file as FileOptions;
    const file = files.get(upload) ?? checkUpload(upload, options, [name], validation.faults);
    if (file) files.set(upload, file);
    change.write.values[name] = file;
  }
}

function requireFiles({ model, write, path }: Change, validation: ValidationResult): void {
  const missing = ({ name, file }: Field): boolean => file?.required === true && !(name in write.values);
  for (const { name } of [...model.fields.values()].filter(missing))
    validation.faults.add([...path, name], "isEmpty", "A file is required");
}

/** A reply also embeds the lists of children that were written, so that the client learns their keys. */
function zoomFor(
  { model, zoom }: WriteRequest,
  { caller }: RequestContext,
  changes: Change[],
): readonly string[] {
  const lists = changes.flatMap(({ links }) => [...links.keys()]).filter(({ kind }) => kind === "hasMany");
  if (lists.length === 0) return zoom;
  const written = readableRelations(model, caller).filter((name) => lists.some((link) => link.name === name));
  return [...new Set([...zoom, ...written])];
}

/** Every write goes this way: draft, check, hooks, files, one atomic commit. Refusals come first. */
export async function executeWrite(context: RequestContext, job: WriteRequest): Promise<WriteResult> {
  const { model } = job;
  const files = new Map<Upload, StoredFile>();
  const stored = new Set<StoredFile>();
  let freesFiles = false;
  let counted = false;

  async function attempt(): Promise<WriteResult & { changes: Change[] }> {
    context.forget();
    const validation = new ValidationResult(model.style, context.request.method, job.form ?? false);
    const planner = new WritePlanner(context, validation, job.parent);
    const changes = await job.plan(planner, validation);
    await planner.finish();
    await checkUnmodifiedSince(context, changes);
    if (changes[0]) attachFiles(job, changes[0], planner, validation, files);
    const created = planner.changes.filter(({ current }) => !current);
    for (const change of created) requireFiles(change, validation);
    await checkReferences(model, context, planner.changes, planner.references, validation.faults);
    validation.throwIfInvalid();
    for (const change of planner.changes) await change.model.resource.before?.(change.write, context);
    for (const change of created)
      requireBorrowedKeys(change, planner.pointers.get(change), validation.faults);
    validation.throwIfInvalid();
    if (context.caller.id === null && !counted) {
      counted = true;
      for (const plugin of model.api.use) await plugin.beforeGuestWrite?.(context);
    }
    for (const [upload, file] of files) {
      if (stored.has(file)) continue;
      stored.add(file);
      await storeUpload(context, upload, file);
    }
    const entries = await storeOf(model).commit(
      model,
      context,
      planner.changes,
      zoomFor(job, context, changes),
    );
    freesFiles = changes.some(
      ({ write }) =>
        write.operation === "delete" ||
        Object.keys(model.resource.files ?? {}).some((name) => name in write.values),
    );
    const kept = changes.filter(({ write }) => write.operation !== "delete");
    if (model.resource.handlers) for (const [index, change] of kept.entries()) change.stored = entries[index];
    for (const { path } of kept.filter(({ stored }) => !stored && !model.resource.handlers))
      validation.warn(path, "It was stored, but the database then removed it or changed its key");
    const revealed = kept.filter(({ stored }) => stored).map(({ write }) => write.reveal);
    return { entries, revealed, warnings: validation.warnings, changes: planner.changes };
  }

  const outcome = await retrying(attempt).finally(async () => {
    if (!context.app.options.files || model.resource.database) return;
    if (freesFiles) await emptyTrash(context);
    else if (stored.size > 0)
      await emptyTrash(
        context,
        [...stored].map(({ key }) => key),
      );
  });
  for (const [written, changes] of Map.groupBy(outcome.changes, (change) => change.model))
    outcome.warnings.push(...(await runAfterHook(context, written, changes)));
  return outcome;
}
