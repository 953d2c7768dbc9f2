import { sql } from "drizzle-orm";
import type { Context, Entry } from "../declare/context.ts";
import { type Model, picksKey } from "../declare/model.ts";
import { Batch } from "./batch.ts";
import { load } from "./current.ts";
import { databaseOf, explainConstraint } from "./failures.ts";
import { bindKeys, keyIn } from "./keys.ts";
import { find, page } from "./read.ts";
import { prepared } from "./rules.ts";
import { selection, UNBOUNDED } from "./selection.ts";
import type { Change, Source } from "./source.ts";

/** Deletions go first, which frees their unique values and leaves new rowids consecutive. */
const RANKS = { delete: 0, update: 1, create: 2 };

async function commit(
  model: Model,
  context: Context,
  changes: Change[],
  zoom: readonly string[],
): Promise<Entry[]> {
  const { caller } = context;
  const batch = new Batch(caller);
  for (const change of changes) batch.expect(change);
  const ordered = changes.toSorted((a, b) => RANKS[a.write.operation] - RANKS[b.write.operation]);
  const references = new Map(ordered.map((change) => [change, batch.add(change)]));

  // The reply is read in the same batch, so it shows this write and no later one. A writer sees
  // what it wrote even where it may not read it afterwards.
  const created = picksKey(model) ? (batch.inserted.get(model.table) ?? 0) : 0;
  const kinds = `${batch.keys.length > 0} ${created > 0}`;
  const written = prepared(model, caller, `written ${kinds} ${zoom}`, () => {
    const known = batch.keys.length > 0 ? keyIn(model) : sql`0`;
    const fresh = sql`rowid > (select max(rowid) from ${model.table}) - ${sql.placeholder("created")}`;
    const where = created === 0 ? known : batch.keys.length > 0 ? sql`${known} or ${fresh}` : fresh;
    return selection(
      model,
      caller,
      zoom,
      created === 0 ? sql`where ${where}` : sql`where ${where} order by rowid`,
    );
  });
  const reads = written.statements({ ...UNBOUNDED, ...bindKeys(model, batch.keys), created });
  const results = await databaseOf(model, context)
    .write([...batch.statements, ...reads])
    .catch((error: unknown) => {
      throw explainConstraint(error, model, changes);
    });
  const entries = written.entries(results.slice(-reads.length));
  const byKey = new Map(entries.map((entry) => [entry.key, entry]));
  // Rows whose keys SQLite picked are read in the order of their rowids, which is that of their inserts.
  const fresh = batch.keys.length === 0 ? entries : entries.filter(({ key }) => !batch.keys.includes(key));
  return changes
    .filter(({ write }) => write.operation !== "delete")
    .flatMap((change) => {
      const reference = references.get(change);
      return (typeof reference === "number" ? fresh[reference] : byKey.get(reference as string)) ?? [];
    });
}

const TABLES: Source = { page, find, load, commit };

export const sourceOf = ({ resource }: Model): Source => resource.source ?? TABLES;
