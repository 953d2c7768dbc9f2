// An undo copies rows, and runs no resource's hooks. An application checks what ties its records together here.
import { getTableName, type SQL, sql, type Table } from "drizzle-orm";
import type { Database, Statement } from "../../engine/schema/database.ts";
import { inline, quoteName } from "../../engine/storage/statement.ts";
import { valueIn } from "./copy.ts";
import {
  BEFORE,
  cannotUndo,
  INSERTS,
  isInEntry,
  nameOf,
  type Obstacle,
  type Part,
  type Plan,
  rowsOf,
  UPDATES,
} from "./undo-plan.ts";

/** An undo that is about to be stored. */
export interface Undo {
  database: Database;
  /** When the entry was made. */
  at: string;
  touches(table: Table): boolean;
  /** A subquery with some columns of a table's rows, as they will be after the undo. */
  restored(table: Table, columns: string[]): SQL;
  /** The same for only the rows that the entry deleted. */
  revived(table: Table, columns: string[]): SQL;
  /** Refuses the undo if a query gives a row, with the `id` of one of the table's records and a `reason` to follow its name. */
  refuse(table: Table, query: SQL): void;
  /** Commits statements after the undo's own, such as for values that are computed from other records. */
  also(...statements: Statement[]): void;
  /** Adds a sentence to the reply's `warnings`. */
  warn(message: string): void;
}

export type UndoHook = (undo: Undo) => void | Promise<void>;

export interface Additions {
  obstacles: Obstacle[];
  statements: Statement[];
  warnings: string[];
}

const copies = (part: Part, columns: string[], condition: string): string =>
  `select ${columns.map((column) => `${valueIn(BEFORE, column)} as ${quoteName(column)}`).join()} ${rowsOf(part, condition)}`;

const stored = (table: Table, columns: string[]): string =>
  `select ${columns.map(quoteName).join()} from ${quoteName(getTableName(table))}`;

export async function runHook(database: Database, plan: Plan, hook: UndoHook): Promise<Additions> {
  const added: Additions = { obstacles: [], statements: [], warnings: [] };
  const partOf = (table: Table): Part | undefined => plan.parts.get(getTableName(table));
  await hook({
    database,
    at: plan.at,
    touches: (table) => partOf(table) !== undefined,
    restored(table, columns) {
      const part = partOf(table);
      if (!part) return sql.raw(`(${stored(table, columns)})`);
      const untouched = `${stored(table, columns)} where not ${isInEntry(part, quoteName(part.name))}`;
      // The limit has SQLite compute the rows once and index them, where a join would scan each half again.
      return sql.raw(
        `(${untouched} union all ${copies(part, columns, `(${INSERTS} or ${UPDATES})`)} limit -1)`,
      );
    },
    revived(table, columns) {
      const part = partOf(table);
      return sql.raw(`(${part ? copies(part, columns, INSERTS) : `${stored(table, columns)} where 0`})`);
    },
    refuse: (table, query) =>
      added.obstacles.push({
        query: `select json_array(id, reason) from (${inline(query)})`,
        problem([id, reason]) {
          const { text, record } = nameOf(plan, getTableName(table), [id]);
          return cannotUndo(plan.entry, `${text} ${reason}`, record);
        },
      }),
    also: (...statements) => added.statements.push(...statements),
    warn: (message) => added.warnings.push(message),
  });
  return added;
}
