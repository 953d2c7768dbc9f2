import { type SQL, sql } from "drizzle-orm";
import { badQuery } from "../../../query/names.ts";
import { CURSOR_LENGTH, type Query } from "../../../query/query.ts";
import type { Context, Entry } from "../../../schema/context.ts";
import type { Row, SqlValue } from "../../../schema/database.ts";
import { memoizeForCaller } from "../../../schema/memoize-for-caller.ts";
import type { Model } from "../../../schema/model.ts";
import { isKey, splitKey } from "../../keys.ts";
import { checkEmbedded, formatCursor, memoKey, parseCursor } from "../../paging.ts";
import type { Page, RelationScope } from "../../record-store.ts";
import { joinSql, rows } from "../../statement.ts";
import { databaseFor } from "../guard.ts";
import { bindKey } from "../sql/keys.ts";
import { aliased } from "../sql/result-columns.ts";
import { whereReadableKey } from "./find.ts";
import { afterCursor, orderBy, type SortTerm } from "./order.ts";
import { buildPlan, LIMIT_AND_OFFSET, type Plan } from "./plan.ts";
import { BOUNDED, buildSelection } from "./selection.ts";

const cursorColumns = (terms: SortTerm[]): SQL =>
  joinSql(terms.map((term, index) => aliased(term.toCursor ?? term.value, `$at${index}`)));
const cursorValues = (row: Row, terms: SortTerm[]): SqlValue[] =>
  terms.map((_, index) => row[`$at${index}`] ?? null);

/** Rows with a null key can sort equally, so a cursor among them ends with how many of them have been seen. */
const seenCount = (cursor: SqlValue[] | undefined, terms: SortTerm[]): number =>
  Number(cursor?.[terms.length] ?? 0);

/** The sorted values that `after` stands for: those in its cursor, or those of the row that has it as its key. */
async function resolveCursor(
  model: Model,
  context: Context,
  after: string,
  { terms }: Plan,
  scope?: RelationScope,
): Promise<SqlValue[]> {
  const cursor = parseCursor(after);
  const hasSeenCount = cursor?.length === terms.length + 1 && Number.isSafeInteger(cursor.at(-1));
  if (cursor && (hasSeenCount || cursor.length === terms.length)) return cursor;
  if (!cursor && isKey(model, after)) {
    if (terms.length === model.keys.length) return splitKey(model, after);
    const query = sql`select ${cursorColumns(terms)} from ${model.table} ${whereReadableKey(model, context.caller)}`;
    const [row] = await rows(databaseFor(model, context), query, {
      ...bindKey(model, after),
      owner: scope?.key,
    });
    if (row) return cursorValues(row, terms);
  }
  throw badQuery("after needs the id of a record, or the cursor from a next link with the same sort");
}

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

export async function cursorPage(
  model: Model,
  context: Context,
  query: Query,
  scope?: RelationScope,
): Promise<Page> {
  const { caller } = context;
  const cacheKey = memoKey(query, scope);
  const plan = memoizeForCaller(model, caller, `plan ${cacheKey}`, () =>
    buildPlan(model, caller, query, scope),
  );
  const cursor = query.after ? await resolveCursor(model, context, query.after, plan, scope) : undefined;
  const nulls = cursor?.map((value) => value === null);
  const seen = seenCount(cursor, plan.terms);
  const selected = memoizeForCaller(model, caller, `cursor ${nulls} ${seen > 0} ${cacheKey}`, () => {
    const from = nulls ? afterCursor(plan.terms, nulls, seen > 0) : sql`1`;
    const tail = sql`where ${plan.where} and ${from} ${orderBy(plan.terms)} ${LIMIT_AND_OFFSET}`;
    return buildSelection(model, caller, query.zoom, tail, sql`, ${cursorColumns(plan.terms)}`);
  });
  const at = Object.fromEntries((cursor ?? []).map((value, index) => [`at${index}`, value]));
  const values = { ...BOUNDED, ...at, owner: scope?.key, limit: query.pageSize + 1, offset: seen };
  const results = await databaseFor(model, context).read(selected.statements(values));
  checkEmbedded(results, query.zoom);
  const [found = []] = results;
  const entries = selected.entries(results).slice(0, query.pageSize);
  if (found.length <= query.pageSize) return { entries };
  const rowsOnPage = found.slice(0, -1);
  return { entries, next: nextCursor(rowsOnPage, (entries.at(-1) as Entry).key, plan.terms, cursor) };
}
