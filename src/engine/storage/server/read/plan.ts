import { type SQL, sql } from "drizzle-orm";
import type { Query } from "../../../query/query.ts";
import type { Caller, RowFilter } from "../../../schema/access.ts";
import { memoizeForCaller } from "../../../schema/memoize-for-caller.ts";
import { type Field, findUpdatedAt, type Model, soleKey } from "../../../schema/model.ts";
import { allOf, readFilter, rowFilter } from "../../../schema/rules.ts";
import { memoKey } from "../../paging.ts";
import type { RelationScope } from "../../record-store.ts";
import { asCondition } from "../compile.ts";
import type { Flavour } from "../flavour.ts";
import { parseKey } from "../keys.ts";
import { compare, conditionSql } from "./conditions.ts";
import { buildSortTerm, columnTerm, INTEGER, keyTerms, type SortTerm } from "./order.ts";
import { searchSql } from "./search.ts";

/** Which rows a query selects, and in what order. */
export interface Plan {
  /** Tells this plan from the model's others. */
  id: string;
  where: SQL;
  terms: SortTerm[];
}

/** The value of the placeholder `owner`, which is the key of a scope's record. */
export const bindOwner = (flavour: Flavour, scope: RelationScope | undefined): string | undefined =>
  scope && parseKey(flavour, scope.owner, scope.key)?.[0];

function scopeSql(flavour: Flavour, model: Model, { relation, owner }: RelationScope): Omit<Plan, "id"> {
  const ownerKey = flavour.formOf(soleKey(owner).column).fromText(sql.placeholder("owner"));
  if (relation.kind !== "manyToMany") return { where: sql`${relation.column} = ${ownerKey}`, terms: [] };
  const { from, to, position } = relation;
  const pairs = sql`from ${from.table} where ${from} = ${ownerKey}`;
  const key = soleKey(model).column;
  const where = sql`${key} in (select ${to} ${pairs})`;
  if (!position) return { where, terms: [] };
  const rank = sql`(select min(${position}) ${pairs} and ${to} = ${key})`;
  return { where, terms: [columnTerm(flavour, position, rank)] };
}

/** The key, or else every column, so that rows that sort equally come in the same order for each page. */
function tieBreakers(flavour: Flavour, model: Model, caller: Caller, { sort, search }: Query): SortTerm[] {
  const isSortedByKey =
    model.keys.length === 1 && sort.some(({ relation, field }) => !relation && field === soleKey(model).name);
  if (model.keys.length > 0) return isSortedByKey ? [] : keyTerms(flavour, model);
  if (sort.length === 0 && search === undefined) return [];
  const fields = [...model.fields.values()].filter((field) => readFilter(field, caller) === true);
  const columns = [...model.relations.values()].flatMap((relation) =>
    relation.kind === "belongsTo" ? relation.column : [],
  );
  return [...fields.map(({ column }) => column), ...columns].map((column) => {
    const form = flavour.formOf(column);
    const term = columnTerm(flavour, column);
    // A type that is not known here may have no order.
    return form.kind === "other" ? { ...term, value: form.toText(sql`${column}`) } : term;
  });
}

export function planFor(
  flavour: Flavour,
  model: Model,
  caller: Caller,
  query: Query,
  scope?: RelationScope,
): Plan {
  const id = memoKey(query, scope);
  return memoizeForCaller(model, caller, `plan ${id}`, () => {
    const conditions: RowFilter[] = [rowFilter(model, "read", caller)];
    conditions.push(...query.where.map((condition) => conditionSql(flavour, model, caller, condition)));
    if (query.editable) conditions.push(rowFilter(model, "update", caller));
    if (query.since) {
      const { column, type } = findUpdatedAt(model) as Field;
      const since = type === "integer" ? Math.floor(Date.parse(query.since) / 1000) : query.since;
      conditions.push(compare(flavour, column, sql`${column}`, { type: "gte", values: [since] }));
    }
    const within = scope && scopeSql(flavour, model, scope);
    const search = query.search === undefined ? undefined : searchSql(flavour, model, caller, query.search);
    let terms = query.sort.map((order, index) => buildSortTerm(flavour, model, caller, order, index));
    if (terms.length === 0 && !search) terms = within?.terms ?? [];
    if (terms.length === 0 && search?.score)
      terms = [{ value: search.score, descending: true, isNullable: false, form: flavour.formOf(INTEGER) }];
    return {
      id,
      where: asCondition(allOf(...conditions, within?.where ?? true, search?.where ?? true)),
      terms: [...terms, ...tieBreakers(flavour, model, caller, query)],
    };
  });
}
