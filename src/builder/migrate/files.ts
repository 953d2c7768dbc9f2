// What a change does to the files in a column.
import { quoteName, quoteText } from "../../engine/storage/statement.ts";
import { DEFAULT_MAX_BYTES } from "../declare/service.ts";
import type { FieldDefinition } from "../definition/types.ts";
import type { FieldChange } from "./field-change.ts";
import { becomesRequired } from "./pairs.ts";

/** Has a column's files deleted once the change is committed. Both names are quoted. */
export const trashFiles = (table: string, column: string, where = "1"): string =>
  `insert or replace into hallway_trash select ${column} ->> 'key', '' from ${table}
    where ${column} ->> 'key' is not null and ${where}`;

/** SQL for whether a field would refuse the file in a column, as it would an upload. */
function isRefused({ types = [], max_bytes = DEFAULT_MAX_BYTES }: FieldDefinition, column: string): string {
  const tooLarge = `${column} ->> 'size' > ${max_bytes}`;
  const allowed = types.map((type) => type.toLowerCase().replace("/x-", "/"));
  if (allowed.length === 0 || allowed.includes("*/*") || allowed.includes("application/octet-stream"))
    return tooLarge;
  const type = `replace(${column} ->> 'type', '/x-', '/')`;
  const family = `substr(${type}, 1, instr(${type}, '/')) || '*'`;
  const list = `(${allowed.map(quoteText).join(", ")})`;
  return `(${tooLarge} or (${type} not in ${list} and ${family} not in ${list}))`;
}

/** Checks the stored files against the new field, and gives the statements that clear those that it refuses. */
export function planFiles(change: FieldChange, before: FieldDefinition, after: FieldDefinition): string[] {
  const { pair, oldTable, table, survey } = change;
  const [old, column] = [quoteName(before.name), quoteName(after.name)];
  if (becomesRequired(pair))
    survey.count(pair, "missing", `select count(*) from ${oldTable} where ${old} is null`);
  if (isRefused(before, old) === isRefused(after, old)) return [];
  survey.count(pair, "files", `select count(*) from ${oldTable} where ${isRefused(after, old)}`);
  return [
    trashFiles(table, column, isRefused(after, column)),
    `update ${table} set ${column} = null where ${isRefused(after, column)}`,
  ];
}
