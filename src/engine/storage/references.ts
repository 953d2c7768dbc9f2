import type { Context } from "../schema/context.ts";
import { memoizeByObject } from "../schema/memo.ts";
import type { HasMany } from "../schema/model.ts";
import { type Field, type Model, soleKey } from "../schema/model.ts";
import type { Faults } from "../validation/faults.ts";
import type { Lookup, Match } from "./dialect.ts";
import { buildKey } from "./keys.ts";
import type { Change, RecordReference } from "./record-store.ts";
import { dialectFor } from "./stores.ts";

/** A question for the database, and the faults that follow from its answer. */
interface Check {
  lookup: Lookup;
  report(matches: Match[], faults: Faults): void;
}

const isScalar = (value: unknown): boolean => typeof value === "string" || typeof value === "number";
const keysIn = (items: { key: string }[]): string[] => items.map(({ key }) => key);
const groupByModel = (references: RecordReference[]): [Model, RecordReference[]][] => [
  ...Map.groupBy(references, ({ model }) => model),
];

/** The new records whose whole key was sent. */
const findGivenKeys = (changes: Change[]): RecordReference[] =>
  changes
    .filter(
      ({ model, current, write }) =>
        !current && !model.resource.handlers && model.keys.every(({ name }) => isScalar(write.values[name])),
    )
    .map(({ model, write, path }) => ({
      model,
      key: buildKey(
        model,
        model.keys.map(({ name }) => write.values[name]),
      ),
      path,
    }));

const referencesExist = (model: Model, references: RecordReference[], created: RecordReference[]): Check => ({
  lookup: { model, keys: keysIn(references), readable: true },
  report(matches, faults) {
    // A record may refer to itself, or to one that the same write creates.
    const found = new Set(keysIn([...matches, ...created.filter((record) => record.model === model)]));
    for (const { key, path } of references.filter(({ key }) => !found.has(key)))
      faults.add(path, "noRecordFound", `There is no ${model.name} with the ${soleKey(model).name} ${key}`);
  },
});

const keysAreFree = (model: Model, created: RecordReference[]): Check => ({
  lookup: { model, keys: keysIn(created), readable: false },
  report(matches, faults) {
    const taken = new Set(keysIn(matches));
    const names = model.keys.map(({ name }) => name);
    const message = `A ${model.name} with this ${names.join(" and ")} already exists`;
    for (const { key, path } of created) {
      if (taken.has(key)) for (const name of names) faults.add([...path, name], "recordFound", message);
      taken.add(key);
    }
  },
});

/** A value that a change gives to a unique column. */
interface UniqueValue {
  model: Model;
  field: Field;
  value: string;
  path: string[];
}

const uniqueFields = memoizeByObject(({ fields }: Model): Field[] =>
  [...fields.values()].filter(({ column, type }) => column.isUnique && type !== "blob"),
);

const findUniqueValues = ({ model, write, path }: Change): UniqueValue[] =>
  uniqueFields(model)
    .filter(({ name }) => isScalar(write.values[name]))
    .map((field) => ({ model, field, value: String(write.values[field.name]), path }));

function valuesAreFree(values: UniqueValue[], changes: Change[]): Check {
  const { model, field } = values[0] as UniqueValue;
  return {
    lookup: { model, field, values: values.map(({ value }) => value) },
    report(matches, faults) {
      const deleted = new Set(
        changes.map(({ write, current }) => write.operation === "delete" && current?.key),
      );
      const taken = new Set(matches.filter(({ key }) => !deleted.has(key)).map(({ value }) => value));
      const message = `A ${model.name} with this ${field.name} already exists`;
      for (const { value, path } of values) {
        if (taken.has(value)) faults.add([...path, field.name], "recordFound", message);
        taken.add(value);
      }
    },
  };
}

/**
 * Adds a fault for each reference to a missing or hidden record, and for each key or unique value that
 * is taken. The constraints would catch most of these, but only the first, and without its place in the body.
 */
export async function checkReferences(
  model: Model,
  context: Context,
  changes: Change[],
  references: RecordReference[],
  faults: Faults,
): Promise<void> {
  const created = findGivenKeys(changes);
  const unique = changes.flatMap(findUniqueValues);
  if (references.length + unique.length + created.length === 0) return;
  const uniqueValues = Map.groupBy(unique, ({ field }) => field);
  const checks = [
    ...groupByModel(references).map(([target, group]) => referencesExist(target, group, created)),
    ...[...uniqueValues.values()].map((values) => valuesAreFree(values, changes)),
    ...groupByModel(created).map(([target, group]) => keysAreFree(target, group)),
  ];
  const lookups = checks.map(({ lookup }) => lookup);
  const results = await dialectFor(model, context).findMatches(model, context, lookups);
  for (const [index, check] of checks.entries()) check.report(results[index] ?? [], faults);
}

/** How many readable children each of some records has. */
export async function countChildren(
  relation: HasMany,
  context: Context,
  parents: Change[],
): Promise<Map<Change, number>> {
  const keys = parents.flatMap(({ current }) => current?.key ?? []);
  const model = parents[0]?.model;
  if (!model || keys.length === 0) return new Map();
  const counts = await dialectFor(model, context).countChildren(model, context, relation, keys);
  return new Map(parents.map((parent) => [parent, (parent.current && counts.get(parent.current.key)) ?? 0]));
}
