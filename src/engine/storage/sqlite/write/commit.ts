import { type SQL, sql } from "drizzle-orm";
import type { Caller } from "../../../schema/access.ts";
import type { Context, Entry } from "../../../schema/context.ts";
import { memoizeForCaller } from "../../../schema/memoize-for-caller.ts";
import type { Model } from "../../../schema/model.ts";
import { changesToShow, inExecutionOrder, storedEntries } from "../../changes.ts";
import type { Dialect } from "../../dialect.ts";
import { announce } from "../../observed-database.ts";
import type { Change } from "../../record-store.ts";
import { databaseFor } from "../guard.ts";
import { buildSelection, UNBOUNDED } from "../read/selection.ts";
import { bindKeys, keyText } from "../sql/keys.ts";
import { Batch, keyedOrNewest, newest } from "./batch.ts";
import { explainWriteError } from "./constraints.ts";
import { canCount, chooseKeys, countedModels, countingGuard, KeyClash, newRows } from "./new-keys.ts";

/** Keys chosen in advance are consecutive at first. On a clash they leave room for rows that triggers and hooks add. */
const SPACINGS = [1n, 100n];

/**
 * Selects written records by key, and the `created` newest rows. A writer sees what it wrote even if it may
 * not read it.
 */
function selectWritten(model: Model, caller: Caller, zoom: readonly string[], keys: string[], created = 0) {
  const onlyNew = keys.length === 0 && created > 0;
  const written = (): SQL => (onlyNew ? newest(model) : keyedOrNewest(model, created > 0));
  const { statements, entries } = memoizeForCaller(
    model,
    caller,
    `written ${onlyNew} ${created > 0} ${zoom}`,
    () => buildSelection(model, caller, zoom, sql`where ${written()}`),
  );
  const values = { embedded: UNBOUNDED.embedded, created, keys: onlyNew ? null : bindKeys(model, keys).keys };
  return { statements: statements(values), entries };
}

/** Reads records that the caller has written, in the order of their keys. */
export async function readWritten(
  model: Model,
  context: Context,
  zoom: readonly string[],
  keys: string[],
): Promise<Entry[]> {
  const { statements, entries } = selectWritten(model, context.caller, zoom, keys);
  const found = new Map(
    entries(await databaseFor(model, context).read(statements)).map((entry) => [entry.key, entry]),
  );
  return keys.flatMap((key) => found.get(key) ?? []);
}

/** The keys of the records that a reply shows, as a JSON list. It is valid at the end of their batch. */
function shownKeys(model: Model, changes: Change[], batch: Batch): SQL {
  const references = changes
    .filter(({ write }) => !write.within && write.operation !== "delete")
    .map((change) => batch.reference(change));
  const list = JSON.stringify(references);
  if (references.every((reference) => typeof reference === "string")) return sql`${list}`;
  const counted = sql`select ${keyText(model)} from ${model.table} where _rowid_ = (select max(_rowid_) from ${model.table}) - "$each".value`;
  return sql`(select json_group_array(iif("$each".type = 'text', "$each".value, (${counted}))) from json_each(${list}) as "$each")`;
}

/** Tries each way to settle the keys of new rows, the cheapest first. `new-keys.ts` explains them. */
export const commit: Dialect["commit"] = async (model, context, changes, zoom) => {
  const { caller } = context;
  const database = databaseFor(model, context);
  const now = Date.now();
  const ordered = inExecutionOrder(changes);
  const rows = await newRows(database, ordered, now);
  const counted = countedModels(changes, rows);
  const zoomFor = (written: Model): readonly string[] => (written === model ? zoom : []);

  /** Runs a batch, and sets `stored` on the changes that the reply or an `after` hook will show. */
  async function run(batch: Batch): Promise<void> {
    // The records are read in the same batch, so they show this write and no later one.
    const readBacks = [];
    for (const [model, shown] of changesToShow(changes)) {
      const keys = shown.map((change) => batch.keys.get(change)).filter((key) => key !== undefined);
      const created = batch.inserted.get(model.table);
      const { statements, entries } = selectWritten(model, caller, zoomFor(model), keys, created);
      const start = batch.statements.length;
      readBacks.push({ model, shown, entries, start, end: batch.statements.push(...statements) });
    }
    announce(database, { keys: () => shownKeys(model, changes, batch) });
    const results = await database.write(batch.statements);
    const storedKey = (change: Change): string => {
      const index = batch.inserts.get(change);
      return String(index === undefined ? change.current?.key : results[index]?.[0]?.key);
    };
    for (const { model, shown, entries, start, end } of readBacks) {
      const found = new Map<string, Entry>();
      for (const entry of entries(results.slice(start, end))) found.set(entry.key, entry);
      // The newest rows may be a trigger's or a hook's, so only the key that an insert returned counts.
      const missing = shown.map(storedKey).filter((key) => !found.has(key));
      if (missing.length > 0)
        for (const entry of await readWritten(model, context, zoomFor(model), missing))
          found.set(entry.key, entry);
      for (const change of shown) change.stored = found.get(storedKey(change));
    }
  }

  const canCountBack = counted.size === 0 || canCount(changes, rows, counted, caller);
  for (const spacing of canCountBack ? [undefined, ...SPACINGS] : SPACINGS) {
    try {
      const keyed = spacing ? await chooseKeys(database, rows, counted, spacing) : undefined;
      const batch = new Batch(caller, now, keyed?.rows ?? rows, keyed?.chosen);
      if (!keyed) for (const model of counted) batch.statements.push(countingGuard(model));
      for (const change of changes) batch.guardUnchanged(change);
      for (const change of ordered) batch.add(change);
      await run(batch);
      return storedEntries(changes);
    } catch (error) {
      if (!(error instanceof KeyClash)) throw explainWriteError(error, model, changes);
    }
  }
  throw new KeyClash();
};
