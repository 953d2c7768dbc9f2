// Keeps the copies in step when a table or a column is renamed or dropped. A copy is read by name, so a name that
// is used again would otherwise show the old data under the rules of the new.
import { sql } from "drizzle-orm";
import type { Statement } from "../../engine/schema/database.ts";
import { quoteText, raw, statement } from "../../engine/storage/statement.ts";
import { pathTo } from "./copy.ts";
import { deleteRows, seal, TIDY } from "./forget.ts";

/** A table, or a column of it, by its old name. Without `to`, its copies go. */
export interface Move {
  table: string;
  column?: string | undefined;
  to?: string | undefined;
  /** Its data lives on in a form that the copies lack, so an undo without them would lose some. */
  isConverted?: boolean;
}

function editCopies(table: string, column: string, edit: (copy: string) => string): Statement {
  const [before, after] = ['"before"', '"after"'].map(edit);
  return raw(`update hallway_history_rows set "before" = ${before}, "after" = ${after}
    where "table" = ${quoteText(table)} and json_type(coalesce("before", "after"), ${pathTo(column)}) is not null`);
}

const renameColumn = (table: string, from: string, to: string): Statement =>
  editCopies(
    table,
    from,
    (copy) => `json_set(json_remove(${copy}, ${pathTo(from)}), ${pathTo(to)}, ${copy} -> ${pathTo(from)})`,
  );

const renameTable = (from: string, to: string): Statement =>
  statement(sql`update hallway_history_rows set "table" = ${to} where "table" = ${from}`);

function remove({ table, column, isConverted }: Move): Statement[] {
  const inTable = sql`"table" = ${table}`;
  const path = column === undefined ? undefined : pathTo(column);
  const hasValue = sql.raw(path ? `coalesce("before" ->> ${path}, "after" ->> ${path}) is not null` : "1");
  return [
    ...(isConverted
      ? [seal(sql`${inTable} and ${hasValue}`, "a field in it has since changed its type")]
      : []),
    column === undefined
      ? deleteRows(inTable)
      : editCopies(table, column, (copy) => `json_remove(${copy}, ${path})`),
  ];
}

/** Each name is parked under a spare one first, so that two may be swapped. */
export function moveCopies(moves: Move[]): Statement[] {
  const removals = moves.filter(({ to }) => to === undefined).flatMap(remove);
  const columns: [Statement, Statement][] = [];
  const tables: [Statement, Statement][] = [];
  for (const [index, { table, column, to }] of moves.entries()) {
    const spare = `moved ${index}`;
    if (to === undefined || to === (column ?? table)) continue;
    if (column === undefined) tables.push([renameTable(table, spare), renameTable(spare, to)]);
    else columns.push([renameColumn(table, column, spare), renameColumn(table, spare, to)]);
  }
  const renames = [columns, tables].flatMap((pairs) => [
    ...pairs.map(([park]) => park),
    ...pairs.map(([, name]) => name),
  ]);
  return [...removals, ...(removals.length > 0 ? TIDY : []), ...renames];
}
