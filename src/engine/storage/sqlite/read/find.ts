import { type SQL, sql } from "drizzle-orm";
import type { Caller, RowFilter } from "../../../schema/access.ts";
import type { Context, Entry } from "../../../schema/context.ts";
import { memoizeForCaller } from "../../../schema/memoize-for-caller.ts";
import type { Model } from "../../../schema/model.ts";
import { asSql, rowFilter } from "../../../schema/rules.ts";
import { isKey } from "../../keys.ts";
import { rows } from "../../statement.ts";
import { databaseFor } from "../guard.ts";
import { bindKey, keyIs } from "../sql/keys.ts";
import { BOUNDED, buildSelection } from "./selection.ts";

/** Matches the row whose key `bindKey` has bound, if the caller may read it. */
export const whereReadableKey = (model: Model, caller: Caller): SQL =>
  sql`where ${keyIs(model)} and ${asSql(rowFilter(model, "read", caller))}`;

export async function find(
  model: Model,
  context: Context,
  key: string,
  zoom: readonly string[],
): Promise<Entry | undefined> {
  if (!isKey(model, key)) return undefined;
  const { caller } = context;
  const selected = memoizeForCaller(model, caller, `find ${zoom}`, () =>
    buildSelection(model, caller, zoom, whereReadableKey(model, caller)),
  );
  const results = await databaseFor(model, context).read(
    selected.statements({ ...BOUNDED, ...bindKey(model, key) }),
  );
  return selected.entries(results)[0];
}

export async function matchesFilter(
  model: Model,
  context: Context,
  key: string,
  filter: RowFilter,
): Promise<boolean | undefined> {
  if (!isKey(model, key)) return undefined;
  const query = sql`select ${asSql(filter)} as holds from ${model.table} ${whereReadableKey(model, context.caller)}`;
  const [row] = await rows(databaseFor(model, context), query, bindKey(model, key));
  return row && Boolean(row.holds);
}
