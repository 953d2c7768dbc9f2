import type { Entry, Fields, Warning } from "../declare/context.ts";
import type { Field, Model } from "../declare/model.ts";
import type { FileOptions } from "../declare/resource.ts";
import type { StoredFile } from "../files/file-store.ts";
import { sweep } from "../files/trash.ts";
import { inspect, store, type Upload } from "../files/upload.ts";
import type { Exchange } from "../http/exchange.ts";
import { checkUnmodifiedSince } from "../http/unmodified-since.ts";
import { openLinks } from "../query/names.ts";
import { sourceOf } from "../store/commit.ts";
import { retrying } from "../store/guard.ts";
import { checkReferences } from "../store/references.ts";
import type { Change } from "../store/source.ts";
import { Review } from "../validation/review.ts";
import { runAfterHook } from "./after-hook.ts";
import { Drafter } from "./drafter.ts";
import { requireBorrowedKeys } from "./given-keys.ts";

export interface Job {
  model: Model;
  /** The key of the record that these are under. */
  parent: string | undefined;
  form?: boolean;
  /** Files for the one record that is written, by field. */
  uploads?: Map<string, Upload>;
  zoom: readonly string[];
  /** Reads what is there, and drafts the changes. It runs again if another writer gets in between. */
  draft(drafter: Drafter, review: Review): Promise<Change[]>;
}

export interface Outcome {
  entries: Entry[];
  /** What each of those is to show this once. */
  revealed: Fields[];
  warnings: Warning[];
}

function attachFiles(
  job: Job,
  change: Change,
  drafter: Drafter,
  review: Review,
  files: Map<Upload, StoredFile>,
): void {
  for (const [name, upload] of job.uploads ?? []) {
    drafter.permit(change, name);
    const options = job.model.columns.get(name)?.file as FileOptions;
    const file = files.get(upload) ?? inspect(upload, options, [name], review.faults);
    if (file) files.set(upload, file);
    change.write.values[name] = file;
  }
}

function requireFiles({ model, write, path }: Change, review: Review): void {
  const missing = ({ name, file }: Field): boolean => file?.required === true && !(name in write.values);
  for (const { name } of [...model.fields.values()].filter(missing))
    review.faults.add([...path, name], "isEmpty", "A file is required");
}

/** A reply also embeds the lists of children that were written, so that the client learns their keys. */
function zoomFor({ model, zoom }: Job, { caller }: Exchange, changes: Change[]): readonly string[] {
  const lists = changes.flatMap(({ links }) => [...links.keys()]).filter(({ kind }) => kind === "hasMany");
  if (lists.length === 0) return zoom;
  const written = openLinks(model, caller).filter((name) => lists.some((link) => link.name === name));
  return [...new Set([...zoom, ...written])];
}

/** Every write goes this way: draft, check, hooks, files, one atomic commit. Refusals come first. */
export async function perform(exchange: Exchange, job: Job): Promise<Outcome> {
  const { model } = job;
  const files = new Map<Upload, StoredFile>();
  const stored = new Set<StoredFile>();
  let freesFiles = false;
  let counted = false;

  async function attempt(): Promise<Outcome & { changes: Change[] }> {
    exchange.forget();
    const review = new Review(model.style, exchange.request.method, job.form ?? false);
    const drafter = new Drafter(exchange, review, job.parent);
    const changes = await job.draft(drafter, review);
    await drafter.finish();
    await checkUnmodifiedSince(exchange, changes);
    if (changes[0]) attachFiles(job, changes[0], drafter, review, files);
    const created = drafter.changes.filter(({ current }) => !current);
    for (const change of created) requireFiles(change, review);
    await checkReferences(model, exchange, drafter.changes, drafter.mentions, review.faults);
    review.conclude();
    for (const change of drafter.changes) await change.model.resource.before?.(change.write, exchange);
    for (const change of created) requireBorrowedKeys(change, drafter.pointers.get(change), review.faults);
    review.conclude();
    if (exchange.caller.id === null && !counted) {
      counted = true;
      for (const plugin of model.api.use) await plugin.beforeGuestWrite?.(exchange);
    }
    for (const [upload, file] of files) {
      if (stored.has(file)) continue;
      stored.add(file);
      await store(exchange, upload, file);
    }
    const entries = await sourceOf(model).commit(
      model,
      exchange,
      drafter.changes,
      zoomFor(job, exchange, changes),
    );
    freesFiles = changes.some(
      ({ write }) =>
        write.operation === "delete" ||
        Object.keys(model.resource.files ?? {}).some((name) => name in write.values),
    );
    const kept = changes.filter(({ write }) => write.operation !== "delete");
    if (model.resource.source) for (const [index, change] of kept.entries()) change.stored = entries[index];
    for (const { path } of kept.filter(({ stored }) => !stored && !model.resource.source))
      review.warn(path, "It was stored, but the database then removed it or changed its key");
    const revealed = kept.filter(({ stored }) => stored).map(({ write }) => write.reveal);
    return { entries, revealed, warnings: review.warnings, changes: drafter.changes };
  }

  const outcome = await retrying(attempt).finally(async () => {
    if (!exchange.site.options.files || model.resource.database) return;
    if (freesFiles) await sweep(exchange);
    else if (stored.size > 0)
      await sweep(
        exchange,
        [...stored].map(({ key }) => key),
      );
  });
  for (const [written, changes] of Map.groupBy(outcome.changes, (change) => change.model))
    outcome.warnings.push(...(await runAfterHook(exchange, written, changes)));
  return outcome;
}
