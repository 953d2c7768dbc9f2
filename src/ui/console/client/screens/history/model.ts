// What the history replies with, and the names of the records that its changes refer to.
import { read } from "../../api.ts";
import { linkHref, listItems, type Members, type Property, type Resource, withQuery } from "../../hal.ts";

export interface Change {
  resource: string;
  id: string | number;
  label?: string | null;
  before: Members | null;
  after: Members | null;
}

export interface Entry extends Resource {
  id: number;
  at: string;
  by: string | null;
  summary: string;
  undoes: number | null;
  undone_by: number | null;
  undoable: boolean;
  not_undoable?: string;
  total_changes: number;
  changes?: Change[];
}

/** The query that narrows the history to one record. */
export type Subject = { resource: string; record: string };

/** The most keys that one request looks up. */
const KEYS_AT_ONCE = 50;

/** The form's properties say which of a resource's members are relations, and where they lead. */
async function loadProperties(entryPoint: Resource, resource: string): Promise<Property[]> {
  const link = entryPoint._links?.[resource];
  if (!link) return [];
  const href = link.name === "collection" ? withQuery(link.href, { page_size: "1" }) : link.href;
  return Object.values((await read(href))._templates ?? {}).flatMap(({ properties }) => properties);
}

async function loadNames(
  entryPoint: Resource,
  changes: Change[],
  { link, valueField, promptField }: NonNullable<Property["options"]>,
  keys: string[],
): Promise<Map<string, unknown>> {
  const href = link?.href ?? "";
  // A record that is gone can still be named by the entry that removed it.
  const inEntry = changes.filter(({ resource }) => linkHref(entryPoint, resource) === href);
  const names = new Map<string, unknown>(inEntry.map(({ id, label }) => [String(id), label]));
  const unknown = keys.filter((key) => !names.has(key));
  while (unknown.length > 0) {
    const query = {
      [`${valueField}[in]`]: unknown.splice(0, KEYS_AT_ONCE).join(),
      page_size: String(KEYS_AT_ONCE),
    };
    const page = await read(withQuery(href, query)).catch(() => ({}));
    for (const record of listItems(page)) names.set(String(record[valueField]), record[promptField]);
  }
  return names;
}

/** Puts names in place of the keys of related records. A key whose record is gone or unreadable stays, as "Record 7". */
export async function nameRelations(entryPoint: Resource, changes: Change[]): Promise<void> {
  const byResource = Map.groupBy(changes, ({ resource }) => resource);
  await Promise.all(
    [...byResource].map(async ([resource, own]) => {
      const states = own.flatMap(({ before, after }) => [before ?? [], after ?? []].flat());
      const properties = await loadProperties(entryPoint, resource).catch(() => []);
      for (const [name, options] of new Map(properties.map(({ name, options }) => [name, options]))) {
        if (!options?.link) continue;
        const keysOf = (state: Members): string[] => [state[name] ?? []].flat().map(String);
        const names = await loadNames(entryPoint, changes, options, [...new Set(states.flatMap(keysOf))]);
        // The key stays beside the name, so that a change between two namesakes is still seen as one.
        for (const state of states)
          if (name in state) state[name] = keysOf(state).map((key) => new Related(key, names.get(key)));
      }
    }),
  );
}

export class Related {
  readonly key: string;
  readonly name: string;

  constructor(key: string, name: unknown) {
    this.key = key;
    this.name = String(name ?? `Record ${key}`);
  }
}
