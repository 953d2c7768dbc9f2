// An undo is a few statements for each table, however many rows it has: SQL compares and copies the rows
// straight from the history. This file holds the pieces that those statements are made of.
import { getTableColumns } from "drizzle-orm";
import type { Caller } from "../../engine/schema/access.ts";
import { Problem } from "../../engine/schema/problem.ts";
import { readFilter, rowFilter } from "../../engine/schema/rules.ts";
import { quoteName, quoteText } from "../../engine/storage/statement.ts";
import { keyOf, valueIn } from "./copy.ts";
import type { RecordedTable } from "./recorded.ts";
import type { Constraints } from "./undo-constraints.ts";

/** What an entry did to one table. */
export interface Part extends RecordedTable {
  entry: number;
  /** The columns that the table had then. */
  copied: string[];
  /** How many rows the undo will insert, update and delete. */
  inserts: number;
  updates: number;
  deletes: number;
}

export interface Plan extends Constraints {
  entry: number;
  /** When the entry was made. */
  at: string;
  caller: Caller;
  tables: Map<string, RecordedTable>;
  /** By the table's name. */
  parts: Map<string, Part>;
}

/** A reason to refuse an undo. Its query gives a row, of one JSON list, if the reason applies. */
export interface Obstacle {
  query: string;
  problem(found: unknown[]): Problem;
}

/** The alias of the history's row, which no user's table can have. */
export const ROW = "hallway_row";
export const BEFORE = `${ROW}.before`;
export const AFTER = `${ROW}.after`;

// Each is named for what the undo does with the row.
export const INSERTS = `${BEFORE} is not null and ${AFTER} is null`;
export const UPDATES = `${BEFORE} != ${AFTER}`;
export const DELETES = `${BEFORE} is null and ${AFTER} is not null`;

export const columnIn = (table: string, column: string): string => `${quoteName(table)}.${quoteName(column)}`;
export const columnsIn = (table: string, columns: string[]): string =>
  columns.map((column) => columnIn(table, column)).join();
export const valuesIn = (copy: string, columns: string[]): string =>
  columns.map((column) => valueIn(copy, column)).join();

/** D1 limits the depth of an expression. A chain of `or` is as deep as it is long, and a `case` is flat. */
export const anyOf = (conditions: string[]): string =>
  conditions.length > 0 ? `case ${conditions.map((one) => `when ${one} then 1`).join(" ")} else 0 end` : "0";

export const differ = (one: string, other: string): string => `${one} is not ${other} collate binary`;
export const changes = (column: string): string => differ(valueIn(BEFORE, column), valueIn(AFTER, column));

/** The `from` and `where` clauses for a part's rows in the history. The plus keeps SQLite on the entry's index. */
export const rowsOf = ({ entry, name }: Part, condition = "1", join = ""): string =>
  `from hallway_history_rows ${ROW} ${join} where ${ROW}.entry = ${entry} and +${ROW}."table" = ${quoteText(name)} and ${condition}`;

/** The values in a key of the history. */
export const keyValues = ({ key }: RecordedTable, row = ROW): string =>
  key
    .map(
      (_, at) =>
        `iif(json_type(${row}.key,'$[${at}]')='array',unhex(${row}.key->${at}->>0),${row}.key->>${at})`,
    )
    .join();

/** Whether a row of the table is the one that a row of the history is about. */
export const isSameRow = (table: RecordedTable, row = ROW): string =>
  `(${columnsIn(table.name, table.key)}) = (${keyValues(table, row)})`;

/** Whether an entry has the row with this key. `condition` may name `hallway_other`. */
export const entryHas = (entry: number | string, table: string, key: string, condition = "1"): string =>
  `exists (select 1 from hallway_history_rows hallway_other where hallway_other."table" = ${quoteText(table)}
    and hallway_other.key = ${key} and hallway_other.entry = ${entry} and ${condition})`;

/** Whether the undo writes a row. It leaves alone a record of which the entry changed only the links. */
export const isInEntry = (part: Part, alias: string): string =>
  entryHas(part.entry, part.name, keyOf(alias, part.key), "hallway_other.before is not hallway_other.after");

export const isServed = ({ model, link }: RecordedTable): boolean => Boolean(model ?? link);

export const stampOf = ({ model }: RecordedTable): string | undefined => model?.stamps.updated?.column.name;

/** The columns that hold what a row says: not those that the database computes, nor `updated_at`. */
export const contentOf = (part: Part): string[] =>
  Object.values(getTableColumns(part.table))
    .filter(({ name, generated }) => !generated && name !== stampOf(part) && part.columns.includes(name))
    .map(({ name }) => name);

/** The content that the copies have. A column that was added since is left alone. */
export const restoredOf = (part: Part): string[] =>
  contentOf(part).filter((name) => part.copied.includes(name));

/** SQL for a record's title or name, if the caller may read that of any record. */
function titleOf({ model }: Part, caller: Caller): string {
  const field = ["name", "title"].map((name) => model?.fields.get(name)).find(Boolean);
  const isOpen =
    model && field && rowFilter(model, "read", caller) === true && readFilter(field, caller) === true;
  return isOpen ? `substr(${valueIn(`coalesce(${AFTER},${BEFORE})`, field.column.name)},1,80)||''` : "null";
}

export interface Named {
  /** Such as `talk 7 ("Opening")`. */
  text: string;
  record?: { resource: string; id: unknown };
}

/** A link is named by the record whose list it is in. */
export function nameOf(plan: Plan, table: string, key: unknown[], title?: unknown): Named {
  const { model, link } = plan.tables.get(table) ?? {};
  const resource = (model ?? link?.owner)?.name;
  if (!resource) return { text: `a row of the table "${table}"` };
  const id = link || key.length === 1 ? key[0] : key.join();
  const text = model?.resource.singleton
    ? `the ${resource}`
    : `${resource} ${id}${title ? ` ("${title}")` : ""}`;
  return { text, record: { resource, id } };
}

export const cannotUndo = (entry: number, reason: string, record?: Named["record"]): Problem =>
  new Problem("conflict", `Entry ${entry} cannot be undone, because ${reason}. Nothing was changed`, {
    members: record ? { record } : {},
  });

export const because =
  ({ entry }: Part, reason: string) =>
  ({ text, record }: Named): Problem =>
    cannotUndo(entry, `${text} ${reason}`, record);

export interface Search {
  where: string;
  join?: string;
  /** SQL for more values, which `problem` gets. */
  select?: string;
  problem(row: Named, more: unknown[]): Problem;
}

/** The obstacle that any of a part's rows is, if it meets a condition. */
export const obstacle = (plan: Plan, part: Part, { where, join, select, problem }: Search): Obstacle => ({
  query: `select json_array(json(${ROW}.key),${titleOf(part, plan.caller)},${select ?? "null"}) ${rowsOf(part, where, join)}`,
  problem: ([key, title, ...more]) => problem(nameOf(plan, part.name, key as unknown[], title), more),
});
