import { getTableName, type SQL, sql } from "drizzle-orm";
import * as v from "valibot";
import { findLabelField } from "../../engine/formats/form-properties.ts";
import type { Context } from "../../engine/schema/context.ts";
import type { Statement } from "../../engine/schema/database.ts";
import { joinSql, statement } from "../../engine/storage/statement.ts";
import type { Config } from "./config.ts";
import { valueIn } from "./copy.ts";
import { deleteReleasedFiles } from "./expiry.ts";
import { deleteRows, seal, TIDY } from "./forget.ts";
import { copyOn, readerOf, SIDES } from "./reader.ts";
import { findSubject, type Subject } from "./subject.ts";
import { changedRows, entries } from "./tables.ts";

const text = (description: string) =>
  v.optional(v.pipe(v.string(), v.nonEmpty(), v.description(description)));

export const Erasure = v.pipe(
  v.strictObject({
    by: text("A name to take off every entry"),
    resource: text("The resource of a record to erase, such as `speaker`"),
    record: v.optional(v.pipe(v.union([v.string(), v.number()]), v.description("That record's id"))),
  }),
  v.check(
    ({ by, resource, record }) =>
      resource === undefined ? by !== undefined && record === undefined : record !== undefined,
    "Give by, or resource and record, or all three",
  ),
);

/** Matches the rows of the tables that no resource serves. */
const isInOthers = ({ others }: Config): SQL =>
  sql`${changedRows.table} in (select value from json_each(${JSON.stringify(others.map(getTableName))}))`;

/** Whether a copy quotes a name that the record has had. JSON inside JSON differs only in its backslashes. */
function mentions({ recorded: { model }, matches }: Subject): SQL {
  const label = model.fields.get(findLabelField(model));
  if (!label || model.keys.includes(label)) return sql`0`;
  const names = SIDES.map(
    (side) =>
      sql`select ${sql.raw(valueIn(copyOn(side), label.column.name))} as name from ${changedRows} where ${matches}`,
  );
  const copies = sql`ifnull(${changedRows.before}, '') || ifnull(${changedRows.after}, '')`;
  return sql`exists (select 1 from (${joinSql(names, " union ")})
    where instr(replace(${copies}, char(92), ''), '"' || replace(name, char(92), '') || '"'))`;
}

/** Takes a name off the entries, a record out of them, or both, and counts the entries that changed. */
export async function erase(
  context: Context,
  config: Config,
  { by, resource, record }: v.InferOutput<typeof Erasure>,
): Promise<{ entries: number }> {
  const statements: Statement[] = [];
  if (by !== undefined)
    statements.push(
      statement(sql`update ${entries} set "by" = null where "by" = ${by} collate nocase returning id`),
    );
  if (resource !== undefined) {
    const subject = findSubject(readerOf(context), resource, String(record));
    const { matches } = subject;
    const isNote = sql`${isInOthers(config)} and ${mentions(subject)}`;
    const isSealed = sql`entry in (select id from ${entries} where sealed is not null)`;
    statements.push(
      seal(sql`(${matches}) or (${isNote})`, "a record in it was erased"),
      deleteRows(matches),
      // Only an undo reads these rows, and they may mention the record.
      deleteRows(sql`${isInOthers(config)} and ${isSealed}`),
      ...TIDY,
    );
  }
  const changed = (await context.database.write(statements)).flat();
  await deleteReleasedFiles(context);
  return { entries: new Set(changed.map(({ id }) => id)).size };
}
