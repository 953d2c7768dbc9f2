import { sql } from "drizzle-orm";
import type { Caller } from "../../../schema/access.ts";
import type { Context, Entry } from "../../../schema/context.ts";
import type { Database, Row, Statement } from "../../../schema/database.ts";
import { memoizeForCaller } from "../../../schema/memoize-for-caller.ts";
import type { Model } from "../../../schema/model.ts";
import { Problem } from "../../../schema/problem.ts";
import type { Change } from "../../record-store.ts";
import { explainConstraint } from "../failures.ts";
import { databaseOf } from "../guard.ts";
import { selection, UNBOUNDED } from "../read/selection.ts";
import { bindKeys } from "../sql/keys.ts";
import { Batch, keyedOrNewest, newest } from "./batch.ts";
import { canCount, chooseKeys, countedModels, countingGuard, KeyClash, newRows } from "./new-keys.ts";

/** Deletions go first, which frees their unique values. Nested records follow their parents. */
const RANKS = { delete: 0, update: 1, create: 2 };
const rankOf = ({ write }: Change): number => RANKS[write.within ? "create" : write.operation];

/** Keys that are chosen ahead are consecutive, or else leave room for rows that triggers and hooks add. */
const SPACINGS = [1n, 100n];

interface Reading {
  statements: Statement[];
  entries(results: Row[][]): Entry[];
}

/** Reads records by key, and the newest rows. A writer sees what it wrote even where it may not read it. */
function reading(
  model: Model,
  caller: Caller,
  zoom: readonly string[],
  keys: string[],
  created: number,
): Reading {
  const onlyNew = keys.length === 0 && created > 0;
  const chosen = memoizeForCaller(model, caller, `written ${onlyNew} ${created > 0} ${zoom}`, () =>
    selection(model, caller, zoom, sql`where ${onlyNew ? newest(model) : keyedOrNewest(model, created > 0)}`),
  );
  return {
    statements: chosen.statements({ ...UNBOUNDED, ...bindKeys(model, keys), created }),
    entries: (results) => chosen.entries(results),
  };
}

/** Runs a batch, and sets `stored` on the changes that the reply or an `after` hook will show. */
async function run(
  database: Database,
  caller: Caller,
  batch: Batch,
  shown: Map<Model, Change[]>,
  zoomOf: (model: Model) => readonly string[],
): Promise<void> {
  // The records are read in the same batch, so they show this write and no later one.
  const readings = [...shown].map(([model, changes]) => {
    const keys = changes.flatMap((change) => batch.keys.get(change) ?? []);
    const created = batch.inserted.get(model.table) ?? 0;
    return { model, changes, ...reading(model, caller, zoomOf(model), keys, created) };
  });
  const results = await database.write([...batch.statements, ...readings.flatMap((each) => each.statements)]);
  const keyOf = (change: Change): string => {
    const index = batch.inserts.get(change);
    return String(index === undefined ? change.current?.key : results[index]?.[0]?.key);
  };
  const unread = results.slice(batch.statements.length);
  for (const { model, changes, statements, entries } of readings) {
    const found = new Map(entries(unread.splice(0, statements.length)).map((entry) => [entry.key, entry]));
    // The newest rows may be a trigger's or a hook's, so only the key that an insert returned counts.
    const missing = changes.map(keyOf).filter((key) => !found.has(key));
    if (missing.length > 0) {
      const again = reading(model, caller, zoomOf(model), missing, 0);
      for (const entry of again.entries(await database.read(again.statements))) found.set(entry.key, entry);
    }
    for (const change of changes) change.stored = found.get(keyOf(change));
  }
}

/** Names the field of a broken constraint, in whichever of the written resources has it. */
function explain(error: unknown, model: Model, changes: Change[]): unknown {
  const roots = changes.filter(({ write }) => !write.within);
  const nested = Map.groupBy(
    changes.filter(({ write }) => write.within),
    (change) => change.model,
  );
  // SQLite does not say which of several items it was, so the fault goes to their list.
  const explanations = [
    explainConstraint(error, model, roots),
    ...[...nested].map(([child, each]) => {
      const first = each[0] as Change;
      return explainConstraint(
        error,
        child,
        each.length > 1 ? [{ ...first, path: first.path.slice(0, -1) }] : each,
      );
    }),
  ];
  return explanations.find((each) => each instanceof Problem && each.status === 422) ?? explanations[0];
}

/** `changes` has the nested ones too, each after its parent. */
export async function commit(
  model: Model,
  context: Context,
  changes: Change[],
  zoom: readonly string[],
): Promise<Entry[]> {
  const { caller } = context;
  const database = databaseOf(model, context);
  const now = Date.now();
  const ordered = changes.toSorted((a, b) => rankOf(a) - rankOf(b));
  const kept = changes.filter(({ write }) => write.operation !== "delete");
  const shown = Map.groupBy(
    kept.filter((change) => !change.write.within || change.model.resource.after),
    (change) => change.model,
  );
  const rows = await newRows(database, ordered, now);
  const counted = countedModels(changes, rows);

  async function attempt(spacing: bigint | undefined): Promise<void> {
    const keyed = spacing ? await chooseKeys(database, rows, counted, spacing) : undefined;
    const batch = new Batch(caller, now, keyed?.rows ?? rows, keyed?.chosen ?? new Set());
    if (!keyed) batch.statements.push(...[...counted].map(countingGuard));
    for (const change of changes) batch.expect(change);
    for (const change of ordered) batch.add(change);
    await run(database, caller, batch, shown, (each) => (each === model ? zoom : []));
  }

  const counting = counted.size === 0 || canCount(changes, rows, counted, caller);
  for (const spacing of counting ? [undefined, ...SPACINGS] : SPACINGS) {
    try {
      await attempt(spacing);
      return kept.flatMap(({ write, stored }) => (!write.within && stored) || []);
    } catch (error) {
      if (!(error instanceof KeyClash)) throw explain(error, model, changes);
    }
  }
  throw new KeyClash();
}
