import { getTableColumns, sql } from "drizzle-orm";
import {
  check,
  customType,
  foreignKey,
  primaryKey,
  type SQLiteColumn,
  type SQLiteColumnBuilderBase,
  SQLiteTable,
  type SQLiteTableExtraConfigValue,
  sqliteTable,
} from "drizzle-orm/sqlite-core";
import type { Column, Table } from "./introspect.ts";
import { foreignKeysWithin, memberOf } from "./plan.ts";

export const columnOf = (table: SQLiteTable | undefined, name: string): SQLiteColumn =>
  getTableColumns(table as SQLiteTable)[memberOf(name)] as SQLiteColumn;

/** A custom column, since SQLite lets any column hold any value, and the engine reads these with that in mind. */
function builderOf(column: Column, { keys, picksKey }: Table): SQLiteColumnBuilderBase {
  const fromDriver = (value: unknown): unknown =>
    column.type === "boolean" && (value === 0 || value === 1) ? value === 1 : value;
  let builder = customType<{ data: unknown }>({ dataType: () => column.type, fromDriver })(column.name);
  if (column.notNull) builder = builder.notNull();
  if (column.unique) builder = builder.unique();
  const isFilledIn = column.fallback !== undefined || (picksKey && keys[0] === column.name);
  return isFilledIn ? builder.default(sql.raw(column.fallback ?? "null")) : builder;
}

/** The Drizzle table for each table of a catalogue, with its keys and checks. */
export function drizzleTables(tables: Table[]): Map<Table, SQLiteTable> {
  const built = new Map<Table, SQLiteTable>();
  const columnsOf = (table: Table, names: string[]): [SQLiteColumn] =>
    names.map((name) => columnOf(built.get(table), name)) as [SQLiteColumn];
  for (const table of tables) {
    const constraints = (): SQLiteTableExtraConfigValue[] => [
      ...(table.keys.length > 0 ? [primaryKey({ columns: columnsOf(table, table.keys) })] : []),
      ...table.checks.map(({ name, condition }) => check(name, sql.raw(condition))),
      ...foreignKeysWithin(table, tables).map(({ from, target, to, onDelete }) =>
        foreignKey({ columns: columnsOf(table, from), foreignColumns: columnsOf(target, to) }).onDelete(
          onDelete,
        ),
      ),
    ];
    const columns = Object.fromEntries(
      table.columns.map((column) => [memberOf(column.name), builderOf(column, table)]),
    );
    // Drizzle assigns each column to the table object, so one named __proto__ replaces its prototype.
    built.set(
      table,
      Object.setPrototypeOf(sqliteTable(table.name, columns, constraints), SQLiteTable.prototype),
    );
  }
  return built;
}
