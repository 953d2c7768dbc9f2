import { type SQL, sql } from "drizzle-orm";
import { badQuery } from "../../../query/names.ts";
import { memoizeForCaller } from "../../../schema/memoize-for-caller.ts";
import type { Model } from "../../../schema/model.ts";
import { checkEmbedded } from "../../paging.ts";
import type { Flavour, ServerMethod } from "../flavour.ts";
import { cursorPage } from "./cursor-page.ts";
import { bindOwner, type Plan, planFor } from "./plan.ts";
import { readRows, serverFor } from "./run.ts";
import { buildSelection } from "./selection.ts";

/** These servers count by visiting each row. Counting stops this far beyond the page, and the total is estimated. */
export const COUNTED_ROWS = 200_000;

/** Plans that selected few rows when last run. A count with no limit is about three times as fast. */
const smallPlans = new WeakSet<Plan>();

const selectMatching = (model: Model, { where }: Plan): SQL =>
  sql`select 1 as one from ${model.table} where ${where}`;

/** The number of rows as text. With a `limit`, it is no more than that. */
function countSql(flavour: Flavour, model: Model, plan: Plan, limit: SQL | undefined): SQL {
  const rows = limit
    ? sql`(${selectMatching(model, plan)} limit ${limit}) as counted`
    : sql`${model.table} where ${plan.where}`;
  return sql`(select ${flavour.asText(sql`count(*)`)} from ${rows})`;
}

const numberedPage: ServerMethod<"page"> = async (flavour, model, context, query, scope) => {
  const { caller } = context;
  const { pageSize, zoom } = query;
  const plan = planFor(flavour, model, caller, query, scope);
  const { id, where, terms } = plan;
  const owner = bindOwner(flavour, scope);
  if (pageSize === Infinity) {
    const all = buildSelection(flavour, model, caller, zoom, { where, terms, isUnbounded: true });
    return { entries: all.entries(await serverFor(model).read(all.statements({ owner }))) };
  }
  const offset = (query.page - 1) * pageSize;
  const values = { owner, offset, counted: offset + pageSize + COUNTED_ROWS };
  const isFirst = offset === 0;
  const isSmall = smallPlans.has(plan);
  const { selection, count } = memoizeForCaller(
    model,
    caller,
    `page ${pageSize} ${isFirst} ${isSmall} ${id}`,
    () => {
      // PostgreSQL may plan a statement anew each time if its limits are parameters, so the first page has none.
      const number = (name: "offset" | "counted"): SQL =>
        sql`${isFirst ? values[name] : sql.placeholder(name)}`;
      const count = countSql(flavour, model, plan, isSmall ? undefined : number("counted"));
      const limit = sql`limit ${pageSize} offset ${number("offset")}`;
      return {
        count,
        selection: buildSelection(flavour, model, caller, zoom, { where, terms, limit, total: count }),
      };
    },
  );
  const results = await serverFor(model).read(selection.statements(values));
  checkEmbedded(results, selection.lists);
  const entries = selection.entries(results);
  // The count comes with each row, so a page beyond the last has to ask for it.
  const isBeyondLast = entries.length === 0 && !isFirst;
  const rows = isBeyondLast
    ? await readRows(flavour, model, sql`select ${count} as ${sql.identifier("$total")}`, values)
    : results[0];
  const total = Number(rows?.[0]?.$total ?? 0);
  // One owner's short list says nothing of another's.
  if (total < COUNTED_ROWS && !scope) smallPlans.add(plan);
  else smallPlans.delete(plan);
  if (isSmall || total < values.counted) return { entries, total };
  const explained = await readRows(flavour, model, flavour.explain(selectMatching(model, plan)), values);
  return { entries, total: Math.max(flavour.readEstimate(explained), total), isEstimate: true };
};

/** One page of a collection, or all of it when the page size is infinite. */
export const page: ServerMethod<"page"> = async (flavour, model, context, query, scope) => {
  const read = query.after === undefined ? numberedPage : cursorPage;
  try {
    return await read(flavour, model, context, query, scope);
  } catch (error) {
    const isNarrowed = query.where.length > 0 || query.sort.length > 0 || query.after || scope;
    if (!isNarrowed || !flavour.isBadValue(error)) throw error;
    throw badQuery("A value in the query does not suit its field's type, or that type cannot be compared");
  }
};
