import { type SQL, sql } from "drizzle-orm";
import type { SQLiteColumn } from "drizzle-orm/sqlite-core";
import { badQuery } from "../../../query/names.ts";
import { CURSOR_LENGTH, type Query } from "../../../query/query.ts";
import { type Caller, GUEST, type RowFilter } from "../../../schema/access.ts";
import { hasMixedTypes } from "../../../schema/column-values.ts";
import type { Context, Entry } from "../../../schema/context.ts";
import type { Row, SqlValue } from "../../../schema/database.ts";
import { memoizeForCaller } from "../../../schema/memoize-for-caller.ts";
import { type Field, type Model, soleKey, updatedAtOf } from "../../../schema/model.ts";
import { allOf, asSql, rowFilter } from "../../../schema/rules.ts";
import { isKey, splitKey } from "../../keys.ts";
import type { Page, RelationScope } from "../../record-store.ts";
import { joinSql, rows, statement } from "../../statement.ts";
import { changedSince } from "../change-log/triggers.ts";
import { hiddenIndex } from "../derived/hidden-index.ts";
import { databaseOf } from "../guard.ts";
import { bindKey, fromText } from "../sql/keys.ts";
import { named } from "../sql/result-columns.ts";
import { compare, conditionSql } from "./conditions.ts";
import { whereReadableKey } from "./find.ts";
import { afterCursor, keyTerms, orderBy, readCursor, type SortTerm, termOf, writeCursor } from "./order.ts";
import { searchSql } from "./search.ts";
import { BOUNDED, checkEmbedded, selection, UNBOUNDED } from "./selection.ts";

const PAGE = sql`limit ${sql.placeholder("limit")} + 0 offset ${sql.placeholder("offset")} + 0`;

interface Plan {
  where: SQL;
  terms: SortTerm[];
}

/** Whether a column points at the record whose key is in the placeholder `owner`. */
function pointsAt(owner: Model, column: SQLiteColumn): SQL {
  const key = soleKey(owner);
  const given = fromText(sql.placeholder("owner"), key);
  if (!hasMixedTypes(key)) return sql`${column} = ${given}`;
  // A foreign key matches by the key's affinity, which a subquery keeps, and its collation, which takes a join.
  const stored = sql`(select ${key.column} as "$key" from ${owner.table} where ${key.column} = ${given})`;
  if (key.type !== "text") return sql`${column} = ${stored}`;
  return sql`${column} in (select ${column} from ${stored} cross join ${column.table} on "$key" = ${column})`;
}

/** Narrows a model to the relation of the record whose key is in the placeholder `owner`. */
function scoped(model: Model, { link, owner }: RelationScope): { where: SQL; terms: SortTerm[] } {
  if (link.kind !== "manyToMany") return { where: pointsAt(owner, link.column), terms: [] };
  const pairs = sql`from ${link.from.table} where ${pointsAt(owner, link.from)}`;
  const own = soleKey(model).column;
  const position = link.position && sql`(select ${link.position} ${pairs} and ${link.to} = ${own})`;
  return {
    where: sql`${own} in (select ${link.to} ${pairs})`,
    terms: position ? [{ value: position, descending: false }] : [],
  };
}

function planOf(model: Model, caller: Caller, query: Query, scope: RelationScope | undefined): Plan {
  const conditions: RowFilter[] = [rowFilter(model, "read", caller)];
  conditions.push(...query.where.map((condition) => conditionSql(model, caller, condition)));
  if (query.editable) conditions.push(rowFilter(model, "update", caller));
  if (query.since) {
    const stamp = updatedAtOf(model) as Field;
    const stamped = compare(stamp, stamp.column, { type: "gte", values: [query.since] });
    conditions.push(sql`${stamped} or ${changedSince(model, query.since)}`);
  }
  const within = scope && scoped(model, scope);
  const search = query.search === undefined ? undefined : searchSql(model, caller, query.search);
  let terms = query.sort.map((order) => termOf(model, caller, order));
  if (terms.length === 0) {
    terms = search ? [{ value: search.score, descending: true }] : (within?.terms ?? []);
  }
  return {
    where: asSql(allOf(...conditions, within?.where ?? true, search?.where ?? true)),
    terms: [...terms, ...keyTerms(model)],
  };
}

const shapeOf = (query: Query, scope?: RelationScope): string =>
  JSON.stringify([
    query.where,
    query.search,
    query.since,
    query.editable,
    query.sort,
    query.zoom,
    scope?.owner.name,
    scope?.link.name,
  ]);

const placeColumns = (terms: SortTerm[]): SQL =>
  joinSql(terms.map((term, index) => named(term.out ?? term.value, `$at${index}`)));
const placeIn = (row: Row, terms: SortTerm[]): SqlValue[] =>
  terms.map((_, index) => row[`$at${index}`] ?? null);

/**
 * Where `after` stands in the order: what its cursor says, or where the row with that key is. Rows with
 * null in their keys can share a place, so a cursor among them ends with how many have been seen.
 */
async function placeOf(
  model: Model,
  context: Context,
  after: string,
  { terms }: Plan,
  scope?: RelationScope,
): Promise<SqlValue[]> {
  const place = readCursor(after);
  const counted = place?.length === terms.length + 1 && Number.isSafeInteger(place.at(-1));
  if (place && (counted || place.length === terms.length)) return place;
  if (!place && isKey(model, after)) {
    if (terms.length === model.keys.length) return splitKey(model, after);
    const query = sql`select ${placeColumns(terms)} from ${model.table} ${whereReadableKey(model, context.caller)}`;
    const [row] = await rows(databaseOf(model, context), query, {
      ...bindKey(model, after),
      owner: scope?.key,
    });
    if (row) return placeIn(row, terms);
  }
  throw badQuery("after needs the id of a record, or the cursor from a next link with the same sort");
}

async function cursorPage(
  model: Model,
  context: Context,
  query: Query,
  scope?: RelationScope,
): Promise<Page> {
  const { caller } = context;
  const shape = shapeOf(query, scope);
  const plan = memoizeForCaller(model, caller, `plan ${shape}`, () => planOf(model, caller, query, scope));
  const place = query.after ? await placeOf(model, context, query.after, plan, scope) : undefined;
  const nulls = place?.map((value) => value === null);
  const seen = Number(place?.[plan.terms.length] ?? 0);
  const chosen = memoizeForCaller(model, caller, `cursor ${nulls} ${seen > 0} ${shape}`, () => {
    const from = nulls ? afterCursor(plan.terms, nulls, seen > 0) : sql`1`;
    const tail = sql`where ${plan.where} and ${from} ${orderBy(plan.terms)} ${PAGE}`;
    return selection(model, caller, query.zoom, tail, sql`, ${placeColumns(plan.terms)}`);
  });
  const at = Object.fromEntries((place ?? []).map((value, index) => [`at${index}`, value]));
  const values = { ...BOUNDED, ...at, owner: scope?.key, limit: query.pageSize + 1, offset: seen };
  const results = await databaseOf(model, context).read(chosen.statements(values));
  checkEmbedded(results, query.zoom);
  const [found = []] = results;
  const entries = chosen.entries(results).slice(0, query.pageSize);
  if (found.length <= query.pageSize) return { entries };
  const last = placeIn(found[query.pageSize - 1] as Row, plan.terms);
  const { key } = entries.at(-1) as Entry;
  if (key === null) {
    const isLast = (values: SqlValue[]): boolean => last.every((value, index) => value === values[index]);
    const here = found.slice(0, -1).filter((row) => isLast(placeIn(row, plan.terms))).length;
    return { entries, next: writeCursor([...last, here + (place && isLast(place) ? seen : 0)]) };
  }
  // Where the sorted values are too long for a URL, the last key stands for them.
  const cursor = writeCursor(last);
  return { entries, next: cursor.length > CURSOR_LENGTH && key ? key : cursor };
}

/** `whole` says that nothing but the read rule narrows the collection. */
function countOf(model: Model, caller: Caller, where: SQL, whole: boolean): SQL {
  const all = sql`select count(*) as total from ${model.table}`;
  if (whole && rowFilter(model, "read", caller) === true) return all;
  return (whole && caller === GUEST && hiddenIndex(model)?.count) || sql`${all} where ${where}`;
}

/** One page of a collection, or all of it when the page size is infinite. */
export async function page(
  model: Model,
  context: Context,
  query: Query,
  scope?: RelationScope,
): Promise<Page> {
  if (query.after !== undefined) return cursorPage(model, context, query, scope);
  const { caller } = context;
  const { chosen, count } = memoizeForCaller(model, caller, `page ${shapeOf(query, scope)}`, () => {
    const { where, terms } = planOf(model, caller, query, scope);
    const tail = sql`where ${where} ${orderBy(terms)} ${PAGE}`;
    return {
      chosen: selection(model, caller, query.zoom, tail),
      count: countOf(
        model,
        caller,
        where,
        !scope && query.where.length === 0 && !query.search && !query.since && !query.editable,
      ),
    };
  });
  const database = databaseOf(model, context);
  const owner = scope?.key;
  if (query.pageSize === Number.POSITIVE_INFINITY) {
    const everything = chosen.statements({ ...UNBOUNDED, owner, limit: -1, offset: 0 });
    return { entries: chosen.entries(await database.read(everything), Number.POSITIVE_INFINITY) };
  }
  const values = { ...BOUNDED, owner, limit: query.pageSize, offset: (query.page - 1) * query.pageSize };
  const results = await database.read([...chosen.statements(values), statement(count, values)]);
  checkEmbedded(results, query.zoom);
  return { entries: chosen.entries(results), total: results.at(-1)?.[0]?.total as number };
}
