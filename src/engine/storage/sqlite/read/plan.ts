import type { Column } from "drizzle-orm";
import { type SQL, sql } from "drizzle-orm";
import type { Query } from "../../../query/query.ts";
import type { Caller, RowFilter } from "../../../schema/access.ts";
import { hasMixedTypes } from "../../../schema/column-values.ts";
import { type Field, findUpdatedAt, type Model, soleKey } from "../../../schema/model.ts";
import { allOf, asSql, rowFilter } from "../../../schema/rules.ts";
import type { RelationScope } from "../../record-store.ts";
import { changedSince } from "../change-log/triggers.ts";
import { keyPartValue } from "../sql/keys.ts";
import { compare, conditionSql } from "./conditions.ts";
import { buildSortTerm, keyTerms, type SortTerm } from "./order.ts";
import { searchSql } from "./search.ts";

export const LIMIT_AND_OFFSET = sql`limit ${sql.placeholder("limit")} + 0 offset ${sql.placeholder("offset")} + 0`;

/** Which rows a query selects, and in what order. */
export interface Plan {
  where: SQL;
  terms: SortTerm[];
}

/** Whether a column points at the record whose key is in the placeholder `owner`. */
function pointsAt(owner: Model, column: Column): SQL {
  const key = soleKey(owner);
  const given = keyPartValue(sql.placeholder("owner"), key);
  if (!hasMixedTypes(key)) return sql`${column} = ${given}`;
  // A foreign key matches by the affinity and collation of the key. A subquery keeps the affinity, but the
  // collation takes a join.
  const stored = sql`(select ${key.column} as "$key" from ${owner.table} where ${key.column} = ${given})`;
  if (key.type !== "text") return sql`${column} = ${stored}`;
  return sql`${column} in (select ${column} from ${stored} cross join ${column.table} on "$key" = ${column})`;
}

/** Narrows a model to the relation of the record whose key is in the placeholder `owner`. */
function scopeSql(model: Model, { relation: link, owner }: RelationScope): { where: SQL; terms: SortTerm[] } {
  if (link.kind !== "manyToMany") return { where: pointsAt(owner, link.column), terms: [] };
  const pairs = sql`from ${link.from.table} where ${pointsAt(owner, link.from)}`;
  const ownKey = soleKey(model).column;
  const position = link.position && sql`(select ${link.position} ${pairs} and ${link.to} = ${ownKey})`;
  return {
    where: sql`${ownKey} in (select ${link.to} ${pairs})`,
    terms: position ? [{ value: position, descending: false }] : [],
  };
}

export function buildPlan(
  model: Model,
  caller: Caller,
  query: Query,
  scope: RelationScope | undefined,
): Plan {
  const conditions: RowFilter[] = [rowFilter(model, "read", caller)];
  conditions.push(...query.where.map((condition) => conditionSql(model, caller, condition)));
  if (query.editable) conditions.push(rowFilter(model, "update", caller));
  if (query.since) {
    const stamp = findUpdatedAt(model) as Field;
    const stamped = compare(stamp, stamp.column, { type: "gte", values: [query.since] });
    conditions.push(sql`${stamped} or ${changedSince(model, query.since)}`);
  }
  const within = scope && scopeSql(model, scope);
  const search = query.search === undefined ? undefined : searchSql(model, caller, query.search);
  let terms = query.sort.map((order) => buildSortTerm(model, caller, order));
  if (terms.length === 0) {
    terms = search ? [{ value: search.score, descending: true }] : (within?.terms ?? []);
  }
  return {
    where: asSql(allOf(...conditions, within?.where ?? true, search?.where ?? true)),
    terms: [...terms, ...keyTerms(model)],
  };
}
