import { getTableName, type SQL, sql } from "drizzle-orm";
import { GUEST } from "../../../schema/access.ts";
import { type Model, soleKey } from "../../../schema/model.ts";
import { rowFilter } from "../../../schema/rules.ts";
import { inline } from "../../statement.ts";
import { isTracked } from "../change-log/triggers.ts";

/**
 * A partial index of the few rows that guests cannot read. Subtracting them from the total counts a
 * collection quickly, whereas testing the rule on each row takes longer than reading the page.
 */
export function hiddenIndex(model: Model): { create: SQL; count: SQL } | undefined {
  const guestFilter = rowFilter(model, "read", GUEST);
  if (typeof guestFilter === "boolean" || model.parent || !isTracked(model)) return undefined;
  const { table } = model;
  const name = sql.identifier(`hallway hidden ${model.name} ${getTableName(table)}`);
  const hidden = sql.raw(`(${inline(guestFilter)}) is not true`);
  return {
    create: sql`create index if not exists ${name} on ${table} (${sql.identifier(soleKey(model).column.name)}) where ${hidden}`,
    count: sql`select (select count(*) from ${table}) - (select count(*) from ${table} indexed by ${name} where ${hidden}) as total`,
  };
}
