// Whole collections that stay in memory between requests, and that the change log brings up to date.
import type { Context, Entry } from "../index.ts";

/** With more changed records than this, all are read again. */
const MAX_REREAD = 500;

type Changed = (resource: string) => Set<string>;

interface Kept {
  mark: string;
  entries: Entry<unknown>[];
}

/** For each database, its collections by their version and name. */
const stores = new WeakMap<object, Map<string, Kept>>();

/** Whether anything is kept for this app. With the cache off, nothing is. */
export const isKeeping = ({ database }: Context): boolean => stores.has(database);

interface Collection {
  resource: string;
  query: string;
  /** Whether a record embeds another that has changed. */
  embedsChanged?(entry: Entry<unknown>, changed: Changed): boolean;
}

async function update(
  context: Context,
  { resource, query, embedsChanged }: Collection,
  entries: Entry<unknown>[],
  changed: Changed,
): Promise<Entry<unknown>[]> {
  const affected = entries.filter((entry) => embedsChanged?.(entry, changed)).map(({ key }) => key);
  const stale = new Set([...changed(resource), ...affected]);
  if (stale.size === 0) return entries;
  if (stale.size > MAX_REREAD) return context.records(resource, query);
  const fresh = await context.records(resource, `${query}&id[in]=${[...stale]}`);
  return [...entries.filter(({ key }) => !stale.has(key)), ...fresh].sort(
    (a, b) => Number(a.key) - Number(b.key),
  );
}

/**
 * Every record of a collection, for a handler that runs as a guest. An entry stays the same object until
 * something in it changes. Requests share these objects, so nothing may alter them.
 */
export async function keptRecords<T>(context: Context, collection: Collection): Promise<Entry<T>[]> {
  const name = `${context.version} ${collection.resource}`;
  const kept = stores.get(context.database)?.get(name);
  const { mark, changed } = await context.changesSince(kept?.mark);
  const keys = new Map<string, Set<string>>();
  const entries =
    kept && changed
      ? await update(context, collection, kept.entries, (resource) => {
          if (!keys.has(resource)) keys.set(resource, new Set(changed(resource)));
          return keys.get(resource) as Set<string>;
        })
      : await context.records(collection.resource, collection.query);
  if (mark)
    stores.set(context.database, (stores.get(context.database) ?? new Map()).set(name, { mark, entries }));
  return entries as Entry<T>[];
}

const translatedness = new WeakMap<object, boolean>();

const hasTranslations = ({ fields, related }: Entry<unknown>): boolean =>
  Boolean((fields as { translations?: unknown }).translations) ||
  Object.values(related).some((embedded) => embedded.some(hasTranslations));

function isTranslated(entry: Entry<unknown>): boolean {
  const known = translatedness.get(entry);
  return known ?? (translatedness.set(entry, hasTranslations(entry)).get(entry) as boolean);
}

/** Kept entries in a language. Only those with translations are copied, and the list itself only if there are some. */
export function inLanguage<T>(
  context: Context,
  resource: string,
  lang: string,
  entries: Entry<T>[],
): Entry<T>[] {
  if (!lang) return entries;
  const copies = context.translated(resource, entries.filter(isTranslated), lang);
  let next = 0;
  return copies.length === 0
    ? entries
    : entries.map((entry) => (isTranslated(entry) ? (copies[next++] as Entry<T>) : entry));
}
