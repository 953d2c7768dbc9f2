import {
  type Definition,
  type FieldDefinition,
  hasDefault,
  isRequired,
  type ServiceDefinition,
} from "../definition/types.ts";

/** A service or field in both definitions. A new one has no `before`, and a removed one has no `after`. */
export type Pair<T> = {
  /** Its path in sentences and losses, such as `sponsor.tier`. */
  name: string;
  /** Every path by which `drop` may name it. */
  paths: string[];
} & ({ before: T; after: T } | { before: undefined; after: T } | { before: T; after: undefined });

export type FieldPair = Pair<FieldDefinition> & {
  parent: FieldPair | undefined;
  fields: FieldPair[];
  /** It is a relation to the same records in both definitions, whatever their service is called. */
  keepsTarget: boolean;
};

export type ServicePair = Pair<ServiceDefinition> & { fields: FieldPair[] };

interface Named {
  name: string;
  was?: string;
}

/** Each renamed item, by its old name. A `was` that has been applied, or that names nothing, is ignored. */
function findRenames<T extends Named>(before: T[], after: T[]): Map<string, T> {
  const renames = new Map<string, T>();
  for (const item of after) {
    const { name, was } = item;
    const isSpent = before.some((old) => old.name === name && old.was === was);
    if (was !== undefined && !isSpent && !renames.has(was) && before.some((old) => old.name === was))
      renames.set(was, item);
  }
  return renames;
}

function pairUp<T extends Named>(before: T[], after: T[], parent?: { paths: string[] }): Pair<T>[] {
  const renames = findRenames(before, after);
  const oldNames = new Map([...renames].map(([was, item]) => [item, was]));
  const sources = after.map((item) => {
    const name = oldNames.get(item) ?? (renames.has(item.name) ? undefined : item.name);
    return before.find((old) => old.name === name);
  });
  const removed = before.filter((old) => !sources.includes(old));
  function named(names: string[]): { name: string; paths: string[] } {
    const paths = parent?.paths.flatMap((path) => names.map((name) => `${path}.${name}`)) ?? names;
    return { name: paths[0] as string, paths };
  }
  // A name that another item has, or had until it was removed, never stands for this one as well.
  function namesOf(item: T, old: T | undefined): string[] {
    if (!old || after.some(({ name }) => name === old.name)) return [item.name];
    return removed.some(({ name }) => name === item.name) ? [old.name] : [item.name, old.name];
  }
  return [
    ...removed.map((old): Pair<T> => ({ ...named([old.name]), before: old, after: undefined })),
    ...after.map(
      (item, index) =>
        ({ ...named(namesOf(item, sources[index])), before: sources[index], after: item }) as Pair<T>,
    ),
  ];
}

/** Matches each service and field of the next definition with the one whose data it takes over. */
export function pairServices(from: Definition, to: Definition): ServicePair[] {
  // A connected table and a built service never share data, even under one name.
  const services = [false, true].flatMap((isConnected) => {
    const isOfKind = ({ table }: ServiceDefinition): boolean => (table !== undefined) === isConnected;
    return pairUp(from.services.filter(isOfKind), to.services.filter(isOfKind));
  });
  function successor(target: string | undefined): string | undefined {
    const built = services.find(({ before }) => before?.name === target);
    return built?.before ? built.after?.name : target;
  }
  function pairFields(owner: Pair<{ fields?: FieldDefinition[] }>, parent?: FieldPair): FieldPair[] {
    if (!owner.after) return [];
    return pairUp(owner.before?.fields ?? [], owner.after.fields ?? [], owner).map((pair) => {
      const { before, after } = pair;
      const keepsTarget =
        before?.type === "relation" && after?.type === "relation" && successor(before.to) === after.to;
      const field: FieldPair = { ...pair, parent, keepsTarget, fields: [] };
      field.fields = pairFields(field, field);
      return field;
    });
  }
  return services.map((pair) => ({ ...pair, fields: pairFields(pair) }));
}

export const isRenamed = ({ before, after }: Pair<Named>): boolean =>
  before !== undefined && after !== undefined && before.name !== after.name;

export const changesType = ({ before, after }: FieldPair): boolean =>
  before?.type !== after?.type || Boolean(before?.list) !== Boolean(after?.list);

/** Whether the new field takes over the old one's data. Files and links never become other values, nor the reverse. */
export function keepsData({ before, after, keepsTarget }: FieldPair): boolean {
  if (!before || !after) return false;
  if (before.type === "relation" || after.type === "relation") return keepsTarget;
  return (before.type === "file") === (after.type === "file");
}

/** Records that were made in a version without the field have no value, even if it was required. */
const gainsVersions = ({ before, after }: FieldPair): boolean =>
  before?.versions !== undefined && !after?.versions?.every((version) => before.versions?.includes(version));

export const becomesRequired = (pair: FieldPair): boolean =>
  isRequired(pair.after) && (!keepsData(pair) || !isRequired(pair.before) || gainsVersions(pair));

/** Whether stored records that lack a value are given the default. */
export const takesDefault = (pair: FieldPair): boolean =>
  hasDefault(pair.after) && (!keepsData(pair) || becomesRequired(pair));
