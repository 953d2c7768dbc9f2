import type { Caller } from "../schema/access.ts";
import type { Path } from "../schema/conditions.ts";
import { memoizeForCaller } from "../schema/memoize-for-caller.ts";
import { type Field, type Model, type ResolvedRelation, relationsUsing, soleKey } from "../schema/model.ts";
import { Problem } from "../schema/problem.ts";
import { readFilter } from "../schema/rules.ts";

/** The fields that a query may name, by that name: `title`, `author` or `author.born`. */
export type QueryFields = Map<string, { path: Path; field: Field }>;

export function badQuery(detail: string): Problem {
  return new Problem("bad-query", detail);
}

export function unknownName(what: string, name: unknown, known: Iterable<string>): Problem {
  return badQuery(`Unknown ${what} ${JSON.stringify(name)}. Known: ${[...known].join(", ") || "none"}`);
}

const isKeyOrForeignKey = (model: Model, field: Field): boolean =>
  model.keys.includes(field) || relationsUsing(model, field).length > 0;

const comparableFields = (model: Model, caller: Caller): Field[] =>
  [...model.fields.values()].filter(
    (field) =>
      field.type !== "json" &&
      (field.type !== "blob" || isKeyOrForeignKey(model, field)) &&
      readFilter(field, caller) === true,
  );

/** The relations that a caller may follow from every record that it can read. */
export const readableRelations = (model: Model, caller: Caller): string[] =>
  memoizeForCaller(model, caller, "links", () =>
    [...model.relations.values()]
      .filter((relation) => readFilter(relation, caller) === true)
      .map(({ name }) => name),
  );

/** A field that the caller sees on only some records is left out, since a filter would reveal its values. */
function collectFields(model: Model, caller: Caller, use: "filters" | "sorts"): QueryFields {
  const { handlers, [use]: declared = [] } = model.resource;
  const names: QueryFields = new Map();
  for (const field of comparableFields(model, caller))
    if (!handlers || declared.includes(field.name))
      names.set(field.name, { path: { field: field.name }, field });
  for (const relation of readableRelations(model, caller)) {
    const { kind, model: target } = model.relations.get(relation) as ResolvedRelation;
    if (target.keys.length !== 1 || (use === "sorts" && kind !== "belongsTo")) continue;
    names.set(relation, { path: { relation }, field: soleKey(target) });
    if (use === "sorts" && target.table === model.table) continue;
    for (const field of comparableFields(target, caller)) {
      const name = `${relation}.${field.name}`;
      // A column whose own name has a dot takes precedence.
      if (!names.has(name)) names.set(name, { path: { relation, field: field.name }, field });
    }
  }
  return names;
}

export const filterableFields = (model: Model, caller: Caller): QueryFields =>
  memoizeForCaller(model, caller, "filters", () => collectFields(model, caller, "filters"));

export const sortableFields = (model: Model, caller: Caller): QueryFields =>
  memoizeForCaller(model, caller, "sorts", () => collectFields(model, caller, "sorts"));

/** What a filter or a sort names: the field, the model that has it, and the relation that leads there. */
export function resolvePath(
  model: Model,
  path: Path,
): { relation: ResolvedRelation | undefined; owner: Model; field: Field } {
  const relation = path.relation === undefined ? undefined : model.relations.get(path.relation);
  const owner = relation?.model ?? model;
  const field = path.field === undefined ? soleKey(owner) : (owner.fields.get(path.field) as Field);
  return { relation, owner, field };
}
