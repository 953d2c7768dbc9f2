// The history shows a copy through the same rules and the same view as a stored row.
import { getTableColumns, type SQL, sql } from "drizzle-orm";
import type { RequestContext } from "../../engine/http/request-context.ts";
import type { Context } from "../../engine/schema/context.ts";
import type { Model } from "../../engine/schema/model.ts";
import { asSql, rowFilter } from "../../engine/schema/rules.ts";
import { joinSql, quoteName, quoteText } from "../../engine/storage/statement.ts";
import { allModels } from "../versions.ts";
import { valueIn } from "./copy.ts";
import { type RecordedTable, recordedTables } from "./recorded.ts";
import { changedRows } from "./tables.ts";

export type ShownTable = RecordedTable & { model: Model };

export interface Reader {
  context: RequestContext;
  /** The tables of which the caller may read some records, by SQL name and in the API's order. */
  tables: Map<string, ShownTable>;
  /** Whether a row of `changedRows` is a record that the caller may read, both as it was and as it became. */
  visible: SQL;
}

export const SIDES = ["before", "after"] as const;
export type Side = (typeof SIDES)[number];

export const copyOn = (side: Side): string => `hallway_history_rows.${quoteName(side)}`;

/** A copy's values, each under its column's name. */
export const columnsIn = ({ table }: RecordedTable, copy: string): SQL =>
  sql.raw(
    Object.values(getTableColumns(table))
      .map(({ name }) => `${valueIn(copy, name)} as ${quoteName(name)}`)
      .join(),
  );

/** A copy as a subquery that has its table's name, so that a rule can be tested on it. */
export const fromCopy = (recorded: RecordedTable, copy: string): SQL =>
  sql`(select ${columnsIn(recorded, copy)}) as ${sql.identifier(recorded.name)}`;

export function readerOf(given: Context): Reader {
  const context = given as RequestContext;
  const readable = (model: Model) => rowFilter(model, "read", context.caller);
  const shown = [...recordedTables(allModels(context), []).values()].filter(
    (recorded): recorded is ShownTable => recorded.model !== undefined && readable(recorded.model) !== false,
  );
  const cases = shown.map((recorded) => {
    const filter = readable(recorded.model);
    const passes = (copy: string): SQL =>
      sql`(${sql.raw(copy)} is null or exists (select 1 from ${fromCopy(recorded, copy)} where ${asSql(filter)}))`;
    const condition = filter === true ? sql`1` : joinSql(SIDES.map(copyOn).map(passes), " and ");
    return sql`when ${sql.raw(quoteText(recorded.name))} then ${condition}`;
  });
  return {
    context,
    tables: new Map(shown.map((recorded) => [recorded.name, recorded])),
    visible: cases.length > 0 ? sql`case ${changedRows.table} ${joinSql(cases, " ")} else 0 end` : sql`0`,
  };
}
