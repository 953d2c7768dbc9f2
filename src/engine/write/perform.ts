import type { Entry, Fields, Warning } from "../declare/context.ts";
import { type Field, fieldOf, type Model } from "../declare/model.ts";
import type { FileOptions } from "../declare/resource.ts";
import type { StoredFile } from "../files/file-store.ts";
import { sweep } from "../files/trash.ts";
import { inspect, store, type Upload } from "../files/upload.ts";
import type { Exchange } from "../http/exchange.ts";
import { sourceOf } from "../store/commit.ts";
import { retrying } from "../store/guard.ts";
import { checkReferences } from "../store/references.ts";
import type { Change } from "../store/source.ts";
import { Review } from "../validation/review.ts";
import { aftermath } from "./aftermath.ts";
import { Drafter, keyValue } from "./drafter.ts";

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
    const drafter = new Drafter(exchange.caller, review);
    const changes = await job.draft(drafter, review);
    if (changes[0]) attachFiles(job, changes[0], drafter, review, files);
    for (const { write, path } of changes.filter(({ current }) => !current)) {
      if (model.parent && job.parent)
        write.values[fieldOf(model, model.parent.column).name] = keyValue(model.parent.model, job.parent);
      const missing = ({ name, file }: Field): boolean => file?.required === true && !(name in write.values);
      for (const { name } of [...model.fields.values()].filter(missing))
        review.faults.add([...path, name], "isEmpty", "A file is required");
    }
    await checkReferences(model, exchange, drafter.changes, drafter.mentions, review.faults);
    review.conclude();
    for (const change of drafter.changes) await change.model.resource.before?.(change.write, exchange);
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
    const entries = await sourceOf(model).commit(model, exchange, changes, job.zoom);
    freesFiles = changes.some(
      ({ write }) =>
        write.operation === "delete" ||
        Object.keys(model.resource.files ?? {}).some((name) => name in write.values),
    );
    const revealed = changes
      .filter(({ write }) => write.operation !== "delete")
      .map(({ write }) => write.reveal);
    return { entries, revealed, warnings: review.warnings, changes };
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
  outcome.warnings.push(...(await aftermath(exchange, model, outcome.changes, outcome.entries)));
  return outcome;
}
