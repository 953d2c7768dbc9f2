import { type SQL, sql } from "drizzle-orm";
import { badQuery } from "../../../query/names.ts";
import type { Query } from "../../../query/query.ts";
import type { Context } from "../../../schema/context.ts";
import { memoizeForCaller } from "../../../schema/memoize-for-caller.ts";
import type { Model } from "../../../schema/model.ts";
import { checkEmbedded } from "../../paging.ts";
import type { Page, RelationScope } from "../../record-store.ts";
import type { Flavour } from "../flavour.ts";
import { cursorPage } from "./cursor-page.ts";
import { bindOwner, planFor } from "./plan.ts";
import { readRows, serverFor } from "./run.ts";
import { buildSelection } from "./selection.ts";

/** These servers count by visiting each row. Counting stops this far beyond the page, and the total is estimated. */
export const COUNTED_ROWS = 200_000;

async function numberedPage(
  flavour: Flavour,
  model: Model,
  context: Context,
  query: Query,
  scope?: RelationScope,
): Promise<Page> {
  const { caller } = context;
  const { pageSize, zoom } = query;
  const server = serverFor(model, context);
  const { id, where, terms } = planFor(flavour, model, caller, query, scope);
  const owner = bindOwner(flavour, scope);
  if (pageSize === Infinity) {
    const all = buildSelection(flavour, model, caller, zoom, { where, terms, isUnbounded: true });
    return { entries: all.entries(await server.read(all.statements({ owner }))) };
  }
  const offset = (query.page - 1) * pageSize;
  const values = { owner, offset, counted: offset + pageSize + COUNTED_ROWS };
  const isFirst = offset === 0;
  const { selection, matching, total } = memoizeForCaller(
    model,
    caller,
    `page ${pageSize} ${isFirst} ${id}`,
    () => {
      // PostgreSQL keeps a statement's plan only if its limits are written out, which is worth it for the first page.
      const number = (name: "offset" | "counted"): SQL =>
        sql`${isFirst ? values[name] : sql.placeholder(name)}`;
      const matching = sql`select 1 as one from ${model.table} where ${where}`;
      const total = sql`(select ${flavour.asText(sql`count(*)`)} from (${matching} limit ${number("counted")}) as counted)`;
      const limit = sql`limit ${pageSize} offset ${number("offset")}`;
      return {
        matching,
        total,
        selection: buildSelection(flavour, model, caller, zoom, { where, terms, limit, total }),
      };
    },
  );
  const results = await server.read(selection.statements(values));
  checkEmbedded(results, selection.lists);
  const entries = selection.entries(results);
  let counted = results[0]?.[0]?.$total;
  // The count comes with each row, so a page beyond the last has to ask for it.
  if (counted === undefined && !isFirst)
    counted = (await readRows(flavour, server, sql`select ${total} as total`, values))[0]?.total;
  if (Number(counted ?? 0) < values.counted) return { entries, total: Number(counted ?? 0) };
  const estimate = flavour.readEstimate(await readRows(flavour, server, flavour.explain(matching), values));
  return { entries, total: Math.max(estimate, values.counted), isEstimate: true };
}

/** One page of a collection, or all of it when the page size is infinite. */
export async function page(
  flavour: Flavour,
  model: Model,
  context: Context,
  query: Query,
  scope?: RelationScope,
): Promise<Page> {
  const read = query.after === undefined ? numberedPage : cursorPage;
  try {
    return await read(flavour, model, context, query, scope);
  } catch (error) {
    const isNarrowed = query.where.length > 0 || query.sort.length > 0 || query.after || scope;
    if (!isNarrowed || !flavour.isBadValue(error)) throw error;
    throw badQuery("A value in the query does not suit its field's type, or that type cannot be compared");
  }
}
