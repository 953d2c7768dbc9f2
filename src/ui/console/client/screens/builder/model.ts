// The definition as it is edited. Services and fields have ids, so that a name can change letter by letter
// without breaking what refers to it. The id of a stored one is its stored name, from which `was` follows.
import type {
  Definition,
  FieldDefinition,
  ServiceDefinition,
} from "../../../../../builder/definition/types.ts";

export interface DraftField extends FieldDefinition {
  id: string;
  fields?: DraftField[];
}

/** A relation's `to` and the items of `embed` are ids here. */
export interface DraftService extends ServiceDefinition {
  id: string;
  fields: DraftField[];
}

export interface Draft extends Definition {
  services: DraftService[];
}

interface Named {
  name: string;
  was?: string;
  fields?: Named[];
}

/** No name starts with a tilde. */
export const createId = (): string => `~${Math.random().toString(36).slice(2, 10)}`;
export const isNew = ({ id }: { id: string }): boolean => id.startsWith("~");

const sortMembers = (_name: string, value: unknown): unknown =>
  value && typeof value === "object" && !Array.isArray(value)
    ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
    : value;

export const isSame = (a: unknown, b: unknown): boolean =>
  JSON.stringify(a, sortMembers) === JSON.stringify(b, sortMembers);

/** The relations that a service could embed, as pairs of an id and a name: its own, and the inverses of others. */
export function listEmbeddable({ services }: Draft, service: DraftService): [string, string][] {
  return services.flatMap((owner) =>
    owner.fields.flatMap(({ id, name, type, to, inverse }) => {
      const pairs: [string, string][] = [];
      if (type === "relation" && owner === service) pairs.push([id, name]);
      if (inverse && to === service.id) pairs.push([`${owner.id}.${id}`, inverse]);
      return pairs;
    }),
  );
}

/** Gives each item the id of the stored one that it continues, by its `was` or else by its name. */
function identify(items: Named[], stored: Named[] = []): Named[] {
  const find = (name?: string): Named | undefined => stored.find((item) => item.name === name);
  const renamed = items.map(({ name, was }) => (find(name)?.was === was ? undefined : find(was)));
  return items.map(({ was: _was, ...item }, index) => {
    const namesake = find(item.name);
    const origin = renamed[index] ?? (renamed.includes(namesake) ? undefined : namesake);
    const fields = item.fields && identify(item.fields, origin?.fields);
    return { ...item, id: origin?.name ?? createId(), fields };
  });
}

/** Adds the connected tables and columns that the definition says nothing of. */
function addTables(services: ServiceDefinition[], tables: ServiceDefinition[]): ServiceDefinition[] {
  const columnOf = ({ column, name }: FieldDefinition): string => column ?? name;
  const rename = (name?: string): string | undefined => {
    const table = tables.find((candidate) => candidate.name === name)?.table;
    return (table && services.find((service) => service.table === table)?.name) ?? name;
  };
  const connected = tables.map((table) => {
    const service = services.find((candidate) => candidate.table === table.table);
    const fields = table.fields.map((field) => ({
      ...(service?.fields.find((other) => columnOf(other) === columnOf(field)) ?? {
        ...field,
        to: rename(field.to),
      }),
      column: columnOf(field),
    }));
    return { ...(service ?? table), fields };
  });
  return [...connected, ...services.filter(({ table }) => !tables.some((other) => other.table === table))];
}

export function toDraft(document: Definition, stored: Definition, tables: ServiceDefinition[] = []): Draft {
  const services = identify(addTables(document.services, tables), addTables(stored.services, tables));
  const draft = structuredClone({ ...document, services }) as Draft;
  for (const service of draft.services) {
    service.fields ??= [];
    for (const field of service.fields)
      field.to &&= draft.services.find(({ name }) => name === field.to)?.id ?? field.to;
  }
  for (const service of draft.services) {
    const relations = listEmbeddable(draft, service);
    service.embed &&= service.embed.map((name) => relations.find((pair) => pair[1] === name)?.[0] ?? name);
  }
  return draft;
}

export function toService(
  draft: Draft,
  service: DraftService,
  fields: DraftField[] = service.fields,
): ServiceDefinition {
  // A connected table or column is known by its `table` or `column`, and has no data to move.
  const formerName = (item: DraftField | DraftService): string | undefined =>
    isNew(item) || item.id === item.name || service.table ? undefined : item.id;
  function toField(field: DraftField): FieldDefinition {
    const { id: _id, ...members } = field;
    return {
      ...members,
      was: formerName(field),
      column: field.column === field.name ? undefined : field.column,
      to: draft.services.find(({ id }) => id === field.to)?.name ?? field.to,
      fields: field.fields?.map(toField),
    };
  }
  const { id: _id, ...members } = service;
  const relations = new Map(listEmbeddable(draft, service));
  return {
    ...members,
    was: formerName(service),
    fields: fields.map(toField),
    embed: service.embed?.flatMap((id) => relations.get(id) ?? (service.table ? id : [])),
  };
}

/** Whether a rename repeats a stored `was`, which the server would take for one that it has already made. */
export const repeatsRename = (items: Named[] = [], stored: Named[] = []): boolean =>
  items.some(({ name, was, fields }) => {
    const origin = stored.find((item) => item.name === (was ?? name));
    const isRepeated = was !== undefined && stored.some((item) => item.name === name && item.was === was);
    return isRepeated || repeatsRename(fields, origin?.fields);
  });

export const withoutRenames = <T extends Named>(items: T[]): T[] =>
  items.map((item) => ({ ...item, was: undefined, fields: item.fields && withoutRenames(item.fields) }));

/** Makes the edits that lead from `base` to `mine` in `theirs`. Where both changed one setting, mine stands. */
export function merge<T extends object>(base: T | undefined, mine: T, theirs: T): T {
  const result = { ...theirs };
  for (const name of Object.keys({ ...base, ...mine }) as (keyof T)[]) {
    if (isSame(base?.[name], mine[name])) continue;
    const lists = [base?.[name] ?? [], mine[name] ?? [], theirs[name] ?? []] as [Item[], Item[], Item[]];
    result[name] = name === "services" || name === "fields" ? (mergeItems(...lists) as never) : mine[name];
  }
  return result;
}

type Item = { id: string };

function mergeItems(base: Item[], mine: Item[], theirs: Item[]): Item[] {
  const find = (items: Item[], { id }: Item): Item | undefined => items.find((item) => item.id === id);
  const kept = mine.flatMap((item) => {
    const [before, other] = [find(base, item), find(theirs, item)];
    if (other) return merge(before, item, other);
    return isSame(before, item) ? [] : item;
  });
  return [...kept, ...theirs.filter((item) => !find(base, item) && !find(mine, item))];
}
