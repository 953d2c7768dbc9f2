import { type SQL, sql } from "drizzle-orm";
import { badQuery } from "../../../query/names.ts";
import { CURSOR_LENGTH } from "../../../query/query.ts";
import { type Caller, GUEST } from "../../../schema/access.ts";
import type { Entry } from "../../../schema/context.ts";
import type { Row, SqlValue } from "../../../schema/database.ts";
import { memoizeForCaller } from "../../../schema/memoize-for-caller.ts";
import type { Model } from "../../../schema/model.ts";
import { rowFilter } from "../../../schema/rules.ts";
import type { Dialect } from "../../dialect.ts";
import { isKey, splitKey } from "../../keys.ts";
import { checkEmbedded, formatCursor, memoKey, parseCursor } from "../../paging.ts";
import { aliased, fromShape, joinSql, rows, separateValues, statement } from "../../statement.ts";
import { hiddenIndex } from "../derived/definitions.ts";
import { databaseFor } from "../guard.ts";
import { bindKey } from "../sql/keys.ts";
import { whereReadableKey } from "./find.ts";
import { afterCursor, buildPlan, LIMIT_AND_OFFSET, orderBy, type SortTerm } from "./plan.ts";
import { BOUNDED, buildSelection, UNBOUNDED } from "./selection.ts";

const cursorColumns = (terms: SortTerm[]): SQL =>
  joinSql(terms.map((term, index) => aliased(term.toCursor ?? term.value, `$at${index}`)));
const cursorValues = (row: Row, terms: SortTerm[]): SqlValue[] =>
  terms.map((_, index) => row[`$at${index}`] ?? null);

/** Rows with a null key can sort equally, so a cursor among them ends with how many of them have been seen. */
const seenCount = (cursor: SqlValue[] | undefined, terms: SortTerm[]): number =>
  Number(cursor?.[terms.length] ?? 0);

/** The cursor of the page after these rows. `previous` is the cursor that led to them. */
function nextCursor(page: Row[], lastKey: string | null, terms: SortTerm[], previous?: SqlValue[]): string {
  const last = cursorValues(page.at(-1) as Row, terms);
  if (lastKey === null) {
    const isLast = (values: SqlValue[]): boolean => last.every((value, index) => value === values[index]);
    const seenHere = page.filter((row) => isLast(cursorValues(row, terms))).length;
    const seenBefore = previous && isLast(previous) ? seenCount(previous, terms) : 0;
    return formatCursor([...last, seenHere + seenBefore]);
  }
  // If the sorted values are too long for a URL, the last key stands for them.
  const cursor = formatCursor(last);
  return cursor.length > CURSOR_LENGTH && lastKey ? lastKey : cursor;
}

const cursorPage: Dialect["page"] = async (model, context, query, scope) => {
  const { caller } = context;
  const id = memoKey(query, scope);
  const plan = memoizeForCaller(model, caller, `plan ${id}`, () => buildPlan(model, caller, query, scope));
  const owner = scope?.key;

  /** The sorted values that `after` stands for: those in its cursor, or those of the row that has it as its key. */
  async function resolveCursor(after: string, terms: SortTerm[]): Promise<SqlValue[]> {
    const cursor = parseCursor(after);
    const hasSeenCount = cursor?.length === terms.length + 1 && Number.isSafeInteger(cursor.at(-1));
    if (cursor && (hasSeenCount || cursor.length === terms.length)) return cursor;
    if (!cursor && isKey(model, after)) {
      if (terms.length === model.keys.length) return splitKey(model, after);
      const query = sql`select ${cursorColumns(terms)} from ${model.table} ${whereReadableKey(model, caller)}`;
      const [row] = await rows(databaseFor(model, context), query, { ...bindKey(model, after), owner });
      if (row) return cursorValues(row, terms);
    }
    throw badQuery("after needs the id of a record, or the cursor from a next link with the same sort");
  }

  const cursor = query.after ? await resolveCursor(query.after, plan.terms) : undefined;
  const nulls = cursor?.map((value) => value === null);
  const seen = seenCount(cursor, plan.terms);
  const selected = memoizeForCaller(model, caller, `cursor ${nulls} ${seen > 0} ${id}`, () => {
    const from = nulls ? afterCursor(plan.terms, nulls, seen > 0) : sql`1`;
    const tail = sql`where ${plan.where} and ${from} ${orderBy(plan.terms)} ${LIMIT_AND_OFFSET}`;
    return buildSelection(model, caller, query.zoom, tail, sql`, ${cursorColumns(plan.terms)}`);
  });
  const at = Object.fromEntries((cursor ?? []).map((value, index) => [`at${index}`, value]));
  const values = { ...BOUNDED, ...at, owner, limit: query.pageSize + 1, offset: seen };
  const results = await databaseFor(model, context).read(selected.statements(values));
  checkEmbedded(results, query.zoom);
  const [found = []] = results;
  const entries = selected.entries(results).slice(0, query.pageSize);
  if (found.length <= query.pageSize) return { entries };
  const rowsOnPage = found.slice(0, -1);
  return { entries, next: nextCursor(rowsOnPage, (entries.at(-1) as Entry).key, plan.terms, cursor) };
};

function countSql(model: Model, caller: Caller, where: SQL, isUnfiltered: boolean): SQL {
  const all = sql`select count(*) as total from ${model.table}`;
  if (isUnfiltered && rowFilter(model, "read", caller) === true) return all;
  return (isUnfiltered && caller === GUEST && hiddenIndex(model)?.count) || sql`${all} where ${where}`;
}

/** One page of a collection, or all of it when the page size is infinite. */
export const page: Dialect["page"] = async (model, context, query, scope) => {
  if (query.after !== undefined) return cursorPage(model, context, query, scope);
  const { caller } = context;
  const { selected, count, given } = memoizeForCaller(model, caller, `page ${memoKey(query, scope)}`, () => {
    const { where, terms } = buildPlan(model, caller, query, scope);
    const tail = separateValues(sql`where ${where} ${orderBy(terms)} ${LIMIT_AND_OFFSET}`);
    const isUnfiltered =
      !scope && query.where.length === 0 && !query.search && !query.since && !query.editable;
    return {
      // Queries such as `id=7` and `id=8` share their statements, which are slow to compile.
      selected: memoizeForCaller(model, caller, `rows ${JSON.stringify(query.zoom)} ${tail.shape}`, () =>
        buildSelection(model, caller, query.zoom, fromShape(tail.shape)),
      ),
      given: tail.values,
      count: countSql(model, caller, where, isUnfiltered),
    };
  });
  const database = databaseFor(model, context);
  const owner = scope?.key;
  if (query.pageSize === Number.POSITIVE_INFINITY) {
    const everything = selected.statements({ ...given, ...UNBOUNDED, owner, limit: -1, offset: 0 });
    return { entries: selected.entries(await database.read(everything), Number.POSITIVE_INFINITY) };
  }
  const values = {
    ...given,
    ...BOUNDED,
    owner,
    limit: query.pageSize,
    offset: (query.page - 1) * query.pageSize,
  };
  const results = await database.read([...selected.statements(values), statement(count, values)]);
  checkEmbedded(results, query.zoom);
  return { entries: selected.entries(results), total: results.at(-1)?.[0]?.total as number };
};
