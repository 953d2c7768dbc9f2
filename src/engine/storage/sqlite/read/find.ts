import { type SQL, sql } from "drizzle-orm";
import { type Caller, GUEST, type RowFilter } from "../../../schema/access.ts";
import type { Context } from "../../../schema/context.ts";
import type { Statement } from "../../../schema/database.ts";
import { memoizeForCaller } from "../../../schema/memoize-for-caller.ts";
import { type Model, soleKey } from "../../../schema/model.ts";
import { asSql, rowFilter } from "../../../schema/rules.ts";
import type { Dialect, Lookup, Match } from "../../dialect.ts";
import { isKey, splitKey } from "../../keys.ts";
import { joinSql, rows, statement } from "../../statement.ts";
import { databaseFor } from "../guard.ts";
import { bindKey, bindKeys, keyIn, keyIs, keyPartText, keyPartValue, keyText } from "../sql/keys.ts";
import { BOUNDED, buildSelection } from "./selection.ts";

/** Matches the row whose key `bindKey` has bound, if the caller may read it. */
export const whereReadableKey = (model: Model, caller: Caller): SQL =>
  sql`where ${keyIs(model)} and ${asSql(rowFilter(model, "read", caller))}`;

export const find: Dialect["find"] = async (model, context, key, zoom) => {
  if (!isKey(model, key)) return undefined;
  const { caller } = context;
  const selected = memoizeForCaller(model, caller, `find ${zoom}`, () =>
    buildSelection(model, caller, zoom, whereReadableKey(model, caller)),
  );
  const results = await databaseFor(model, context).read(
    selected.statements({ ...BOUNDED, ...bindKey(model, key) }),
  );
  return selected.entries(results)[0];
};

export const matchesFilter: Dialect["matchesFilter"] = async (model, context, key, filter) => {
  if (!isKey(model, key)) return undefined;
  const query = sql`select ${asSql(filter)} as holds from ${model.table} ${whereReadableKey(model, context.caller)}`;
  const [row] = await rows(databaseFor(model, context), query, bindKey(model, key));
  return row && Boolean(row.holds);
};

/** Selects those of the placeholder `keys` that name a row, by the column's own collation and affinity. */
function selectExistingKeys(model: Model, filter: RowFilter): SQL {
  const equal = model.keys.map(
    (key, index) => sql`${key.column} = ${keyPartValue(sql.raw(`"$each".value ->> ${index + 1}`), key)}`,
  );
  return sql`select "$each".value ->> 0 as "key" from json_each(${sql.placeholder("keys")}) as "$each"
    where exists (select 1 from ${model.table} where ${joinSql(equal, " and ")} and ${asSql(filter)})`;
}

function lookupStatement(lookup: Lookup, caller: Caller): Statement {
  const { model } = lookup;
  if ("field" in lookup) {
    const { field, values } = lookup;
    const taken =
      (): SQL => sql`select ${keyText(model)} as key, ${keyPartText(field.column, field)} as value from ${model.table}
      where ${field.column} in (select +value from json_each(${sql.placeholder("values")}))`;
    return statement(memoizeForCaller(model, GUEST, `taken ${field.name}`, taken), { values });
  }
  const query = memoizeForCaller(model, caller, `exists ${lookup.readable}`, () =>
    selectExistingKeys(model, lookup.readable ? rowFilter(model, "read", caller) : true),
  );
  const keys = [...new Set(lookup.keys)].filter((key) => isKey(model, key));
  return statement(query, { keys: keys.map((key) => [key, ...splitKey(model, key)]) });
}

export async function findMatches(model: Model, context: Context, lookups: Lookup[]): Promise<Match[][]> {
  const statements = lookups.map((lookup) => lookupStatement(lookup, context.caller));
  const results: unknown[][] = await databaseFor(model, context).read(statements);
  return results as Match[][];
}

export const countChildren: Dialect["countChildren"] = async (model, context, relation, keys) => {
  const query = memoizeForCaller(model, context.caller, `children ${relation.name}`, () => {
    const owners = sql`select ${keyText(model)} as "$key", ${soleKey(model).column} as "$near" from ${model.table} where ${keyIn(model)}`;
    return sql`select "$key", count(*) as "$count" from (${owners}) cross join ${relation.model.table} on ${relation.column} = "$near"
      where ${asSql(rowFilter(relation.model, "read", context.caller))} group by 1`;
  });
  const found = await rows(databaseFor(model, context), query, bindKeys(model, keys));
  return new Map(found.map((row) => [String(row.$key), Number(row.$count)]));
};
