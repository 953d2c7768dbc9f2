import type { Caller } from "../schema/access.ts";
import { memoizeForCaller } from "../schema/memoize-for-caller.ts";
import { type Field, type Model, soleKey } from "../schema/model.ts";
import { Problem } from "../schema/problem.ts";
import { readFilter } from "../schema/rules.ts";
import type { Path } from "./query.ts";

export interface Named {
  path: Path;
  field: Field;
  /** Whether a record has at most one such value. */
  sortable: boolean;
}

export function badQuery(detail: string): Problem {
  return new Problem("bad-query", detail);
}

export function unknownName(what: string, name: unknown, known: Iterable<string>): Problem {
  return badQuery(`Unknown ${what} ${JSON.stringify(name)}. Known: ${[...known].join(", ") || "none"}`);
}

const identifies = (model: Model, field: Field): boolean =>
  model.keys.includes(field) ||
  [...model.relations.values()].some((link) => link.kind === "belongsTo" && link.column === field.column);

const comparable = (model: Model, caller: Caller): Field[] =>
  [...model.fields.values()].filter(
    (field) =>
      field.type !== "json" &&
      (field.type !== "blob" || identifies(model, field)) &&
      readFilter(field, caller) === true,
  );

/** The relations that a caller may follow from every record that it can read. */
export const readableRelations = (model: Model, caller: Caller): string[] =>
  memoizeForCaller(model, caller, "links", () =>
    [...model.relations.values()].filter((link) => readFilter(link, caller) === true).map(({ name }) => name),
  );

/** What a caller may filter or sort by. A field that it sees on only some records is not here. */
export const queryableNames = (model: Model, caller: Caller): Map<string, Named> =>
  memoizeForCaller(model, caller, "names", () => {
    const names = new Map<string, Named>();
    if (model.resource.handlers) return names;
    for (const field of comparable(model, caller)) {
      names.set(field.name, { path: { field: field.name }, field, sortable: true });
    }
    for (const relation of readableRelations(model, caller)) {
      const link = model.relations.get(relation);
      if (link?.model.keys.length !== 1) continue;
      const single = link.kind === "belongsTo";
      names.set(relation, { path: { relation }, field: soleKey(link.model), sortable: single });
      for (const field of comparable(link.model, caller)) {
        const sortable = single && link.model.table !== model.table;
        const name = `${relation}.${field.name}`;
        // A column whose own name has a dot comes first.
        if (!names.has(name)) names.set(name, { path: { relation, field: field.name }, field, sortable });
      }
    }
    return names;
  });
