import { type SQL, sql } from "drizzle-orm";
import type { Query } from "../../../query/query.ts";
import { type Caller, GUEST } from "../../../schema/access.ts";
import type { Context } from "../../../schema/context.ts";
import { memoizeForCaller } from "../../../schema/memoize-for-caller.ts";
import type { Model } from "../../../schema/model.ts";
import { rowFilter } from "../../../schema/rules.ts";
import { checkEmbedded, memoKey } from "../../paging.ts";
import type { Page, RelationScope } from "../../record-store.ts";
import { statement } from "../../statement.ts";
import { hiddenIndex } from "../derived/hidden-index.ts";
import { databaseFor } from "../guard.ts";
import { cursorPage } from "./cursor-page.ts";
import { orderBy } from "./order.ts";
import { buildPlan, LIMIT_AND_OFFSET } from "./plan.ts";
import { BOUNDED, buildSelection, UNBOUNDED } from "./selection.ts";

function countSql(model: Model, caller: Caller, where: SQL, isUnfiltered: boolean): SQL {
  const all = sql`select count(*) as total from ${model.table}`;
  if (isUnfiltered && rowFilter(model, "read", caller) === true) return all;
  return (isUnfiltered && caller === GUEST && hiddenIndex(model)?.count) || sql`${all} where ${where}`;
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
  const { selected, count } = memoizeForCaller(model, caller, `page ${memoKey(query, scope)}`, () => {
    const { where, terms } = buildPlan(model, caller, query, scope);
    const tail = sql`where ${where} ${orderBy(terms)} ${LIMIT_AND_OFFSET}`;
    const isUnfiltered =
      !scope && query.where.length === 0 && !query.search && !query.since && !query.editable;
    return {
      selected: buildSelection(model, caller, query.zoom, tail),
      count: countSql(model, caller, where, isUnfiltered),
    };
  });
  const database = databaseFor(model, context);
  const owner = scope?.key;
  if (query.pageSize === Number.POSITIVE_INFINITY) {
    const everything = selected.statements({ ...UNBOUNDED, owner, limit: -1, offset: 0 });
    return { entries: selected.entries(await database.read(everything), Number.POSITIVE_INFINITY) };
  }
  const values = { ...BOUNDED, owner, limit: query.pageSize, offset: (query.page - 1) * query.pageSize };
  const results = await database.read([...selected.statements(values), statement(count, values)]);
  checkEmbedded(results, query.zoom);
  return { entries: selected.entries(results), total: results.at(-1)?.[0]?.total as number };
}
