import { type Column, type SQL, sql } from "drizzle-orm";
import { resolvePath } from "../../../query/names.ts";
import type { Query } from "../../../query/query.ts";
import type { Caller, RowFilter } from "../../../schema/access.ts";
import { hasMixedTypes } from "../../../schema/column-values.ts";
import type { Order } from "../../../schema/conditions.ts";
import { type Field, findUpdatedAt, type Model, soleKey } from "../../../schema/model.ts";
import { allOf, asSql, rowFilter, visibleForeignKey } from "../../../schema/rules.ts";
import { findMaxLength } from "../../../schema/valibot.ts";
import type { RelationScope } from "../../record-store.ts";
import { joinSql } from "../../statement.ts";
import { changedSince } from "../change-log/triggers.ts";
import { keyPartText, keyPartValue } from "../sql/keys.ts";
import { translatedText } from "../sql/translations.ts";
import { tagged, untagged } from "../sql/values.ts";
import { comparableForm, compare, conditionSql } from "./conditions.ts";
import { searchSql } from "./search.ts";

/** Long text is sorted by its start, because a cursor carries the sorted values and has to fit in a URL. */
const SORTED_CHARACTERS = 300;

export interface SortTerm {
  value: SQL;
  descending: boolean;
  /** How the value is encoded for a cursor and decoded again, if it needs to be. */
  toCursor?: SQL;
  fromCursor?(value: SQL): SQL;
}

function fieldValue(model: Model, field: Field, languages: string[] | undefined): SQL {
  if (field.type === "instant" && field.column.dataType === "string") {
    return sql`cast(round(${comparableForm(field, field.column)} * 86400000) as integer)`;
  }
  const isLong = (findMaxLength(model.resource.input?.entries[field.name]) ?? 0) > SORTED_CHARACTERS;
  const value = translatedText(model, field, languages) ?? sql`${field.column}`;
  return isLong && !hasMixedTypes(field)
    ? sql`substr(${value}, 1, ${sql.raw(`${SORTED_CHARACTERS}`)})`
    : value;
}

/** Plain text goes into a cursor as it is. JSON might alter any other value. */
const toSortTerm = (field: Field, value: SQL, descending: boolean): SortTerm =>
  field.column.dataType === "string" && field.type !== "number"
    ? { value, descending }
    : { value, descending, toCursor: tagged(value), fromCursor: untagged };

function buildSortTerm(model: Model, caller: Caller, order: Order, languages?: string[]): SortTerm {
  const { relation, owner, field } = resolvePath(model, order);
  const sortBy = (value: SQL): SortTerm => toSortTerm(field, value, order.descending);
  if (relation?.kind !== "belongsTo") return sortBy(fieldValue(model, field, languages));
  if (order.field === undefined) return sortBy(visibleForeignKey(relation, caller));
  return sortBy(sql`(select ${fieldValue(owner, field, languages)} from ${owner.table}
    where ${soleKey(owner).column} = ${relation.column} and ${asSql(rowFilter(owner, "read", caller))})`);
}

const keyTerms = (model: Model): SortTerm[] =>
  model.keys.map((key) => ({
    value: sql`${key.column}`,
    descending: false,
    toCursor: keyPartText(key.column, key),
    fromCursor: (text: SQL) => keyPartValue(text, key),
  }));

export const orderBy = (terms: SortTerm[]): SQL =>
  terms.length === 0
    ? sql``
    : sql`order by ${joinSql(terms.map(({ value, descending }) => (descending ? sql`${value} desc` : value)))}`;

/**
 * Matches the rows that sort after the cursor's values, which are in the placeholders `at0`, `at1`…
 * `nulls` says which of those are null, which SQLite sorts first. `inclusive` also matches rows with equal
 * values.
 */
export function afterCursor(terms: SortTerm[], nulls: boolean[], inclusive: boolean, index = 0): SQL {
  const term = terms[index];
  if (!term) return asSql(inclusive);
  const { value, descending } = term;
  const rest = afterCursor(terms, nulls, inclusive, index + 1);
  if (nulls[index]) {
    return descending ? sql`((${value}) is null and ${rest})` : sql`((${value}) is not null or ${rest})`;
  }
  const bound = sql`${sql.placeholder(`at${index}`)}`;
  const at = term.fromCursor?.(bound) ?? bound;
  if (descending) return sql`((${value}) < ${at} or (${value}) is null or ((${value}) = ${at} and ${rest}))`;
  if (index === terms.length - 1 && !inclusive) return sql`(${value}) > ${at}`;
  return sql`((${value}) >= ${at} and ((${value}) > ${at} or ${rest}))`;
}

export const LIMIT_AND_OFFSET = sql`limit ${sql.placeholder("limit")} + 0 offset ${sql.placeholder("offset")} + 0`;

/** Which rows a query selects, and in what order. */
interface Plan {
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

export function buildPlan(model: Model, caller: Caller, query: Query, scope?: RelationScope): Plan {
  const conditions: RowFilter[] = [rowFilter(model, "read", caller)];
  conditions.push(...query.where.map((condition) => conditionSql(model, caller, condition, query.languages)));
  if (query.editable) conditions.push(rowFilter(model, "update", caller));
  if (query.since) {
    const stamp = findUpdatedAt(model) as Field;
    const stamped = compare(stamp, stamp.column, { type: "gte", values: [query.since] });
    conditions.push(sql`${stamped} or ${changedSince(model, query.since)}`);
  }
  const within = scope && scopeSql(model, scope);
  const search = query.search === undefined ? undefined : searchSql(model, caller, query.search);
  let terms = query.sort.map((order) => buildSortTerm(model, caller, order, query.languages));
  if (terms.length === 0) {
    terms = search ? [{ value: search.score, descending: true }] : (within?.terms ?? []);
  }
  const { order } = model.resource;
  if (order && terms.length === 0 && query.after === undefined) terms = [{ value: order, descending: false }];
  return {
    where: asSql(allOf(...conditions, within?.where ?? true, search?.where ?? true)),
    terms: [...terms, ...keyTerms(model)],
  };
}
