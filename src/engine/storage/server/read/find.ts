import { type SQL, sql } from "drizzle-orm";
import type { Caller, RowFilter } from "../../../schema/access.ts";
import type { Context, Entry } from "../../../schema/context.ts";
import { memoizeForCaller } from "../../../schema/memoize-for-caller.ts";
import type { Model } from "../../../schema/model.ts";
import { rowFilter } from "../../../schema/rules.ts";
import type { Values } from "../../statement.ts";
import { asCondition, asFlag } from "../compile.ts";
import type { Flavour } from "../flavour.ts";
import { bindKey, keyIs, parseKey } from "../keys.ts";
import { readByKeys, readRows, serverFor } from "./run.ts";
import { buildSelection } from "./selection.ts";

const isReadableKey = (flavour: Flavour, model: Model, caller: Caller): SQL =>
  sql`${keyIs(flavour, model)} and ${asCondition(rowFilter(model, "read", caller))}`;

/** The first result of a read that has `keyIs` in it, or undefined if no row can have the key. */
async function readByKey<T>(
  flavour: Flavour,
  model: Model,
  key: string,
  read: (values: Values) => Promise<T[]>,
): Promise<T | undefined> {
  const parameters = parseKey(flavour, model, key);
  if (!parameters) return undefined;
  const [found] = await readByKeys(flavour, [key], (keys) =>
    read(keys.length > 0 ? bindKey(parameters) : {}),
  );
  return found;
}

export function find(
  flavour: Flavour,
  model: Model,
  context: Context,
  key: string,
  zoom: readonly string[],
): Promise<Entry | undefined> {
  const { caller } = context;
  return readByKey(flavour, model, key, async (values) => {
    const selection = memoizeForCaller(model, caller, `find ${zoom}`, () =>
      buildSelection(flavour, model, caller, zoom, { where: isReadableKey(flavour, model, caller) }),
    );
    return selection.entries(await serverFor(model, context).read(selection.statements(values)));
  });
}

export async function matchesFilter(
  flavour: Flavour,
  model: Model,
  context: Context,
  key: string,
  filter: RowFilter,
): Promise<boolean | undefined> {
  const query = sql`select ${asFlag(filter)} as holds from ${model.table} where ${isReadableKey(flavour, model, context.caller)}`;
  const row = await readByKey(flavour, model, key, (values) =>
    readRows(flavour, serverFor(model, context), query, values),
  );
  return row && row.holds !== null;
}
