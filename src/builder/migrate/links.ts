// What a change does to the links of a relation that keeps its target.
import { quoteName } from "../../engine/storage/statement.ts";
import { joinTableName } from "../declare/layout.ts";
import type { FieldDefinition } from "../definition/types.ts";
import type { FieldChange } from "./field-change.ts";
import { becomesRequired } from "./pairs.ts";

/** The first link in a join table of the row that a statement on `table` is at. */
export const firstLink = (join: string, table: string): string =>
  `(select to_id from ${join} where from_id = ${table}.id order by position, to_id limit 1)`;

/** Checks the stored links against the new field, and gives the statements that remove those that it refuses. */
export function planLinks(change: FieldChange, before: FieldDefinition, after: FieldDefinition): string[] {
  const { pair, oldTable, table, survey, services } = change;
  const oldJoin = quoteName(joinTableName(services.before, before.name));
  const first = before.list ? firstLink(oldJoin, oldTable) : quoteName(before.name);
  const size = before.list
    ? `(select count(*) from ${oldJoin} where from_id = ${oldTable}.id)`
    : `(${first} is not null)`;
  const limits = ({ list, min = 0, max = Number.MAX_SAFE_INTEGER }: FieldDefinition) =>
    list ? { min: Number(min), max: Number(max) } : { min: 0, max: 1 };
  const [old, { min, max }] = [limits(before), limits(after)];
  const statements: string[] = [];

  if (becomesRequired(pair))
    survey.count(pair, "missing", `select count(*) from ${oldTable} where ${size} = 0`);
  if (min > old.min)
    survey.count(pair, "short", `select count(*) from ${oldTable} where ${size} between 1 and ${min - 1}`);
  if (max < old.max) {
    survey.count(pair, "links", `select total(max(${size} - ${max}, 0)) from ${oldTable}`);
    const join = quoteName(joinTableName(services.after, after.name));
    const places = `select rowid as link, row_number() over (partition by from_id order by position, to_id) as place from ${join}`;
    if (after.list)
      statements.push(
        `delete from ${join} where rowid in (select link from (${places}) where place > ${max})`,
      );
  }
  if (after.unique && !after.list && (before.list || !before.unique)) {
    const column = quoteName(after.name);
    survey.count(pair, "duplicate", `select count(${first}) - count(distinct ${first}) from ${oldTable}`);
    statements.push(
      `update ${table} set ${column} = null where ${column} is not null and id not in (select min(id) from ${table} group by ${column})`,
    );
  }
  return statements;
}
