import { type Column as DrizzleColumn, type Table as DrizzleTable, getTableColumns, sql } from "drizzle-orm";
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
import type { Column, Table } from "./catalogue.ts";
import { foreignKeysWithin, memberOf } from "./plan.ts";

export const getColumn = (table: DrizzleTable | undefined, name: string): DrizzleColumn =>
  Object.values(getTableColumns(table as DrizzleTable)).find(
    (column) => column.name === name,
  ) as DrizzleColumn;

/** SQLite lets any column hold any value, so a custom type is used to avoid Drizzle's conversions. */
function buildColumn(column: Column, { keys, generatesKey }: Table): SQLiteColumnBuilderBase {
  const fromDriver = (value: unknown): unknown =>
    column.type === "boolean" && (value === 0 || value === 1) ? value === 1 : value;
  let builder = customType<{ data: unknown }>({ dataType: () => column.type, fromDriver })(column.name);
  if (column.notNull) builder = builder.notNull();
  if (column.unique) builder = builder.unique();
  const hasDefault = column.defaultSql !== undefined || (generatesKey && keys[0] === column.name);
  return hasDefault ? builder.default(sql.raw(column.defaultSql ?? "null")) : builder;
}

/** Builds a Drizzle table, with its keys and checks, for each introspected table. */
export function buildDrizzleTables(tables: Table[]): Map<Table, SQLiteTable> {
  const built = new Map<Table, SQLiteTable>();
  const getColumns = (table: Table, names: string[]): [SQLiteColumn] =>
    names.map((name) => getColumn(built.get(table), name)) as [SQLiteColumn];
  for (const table of tables) {
    const constraints = (): SQLiteTableExtraConfigValue[] => [
      ...(table.keys.length > 0 ? [primaryKey({ columns: getColumns(table, table.keys) })] : []),
      ...table.checks.map(({ name, condition }) => check(name, sql.raw(condition))),
      ...foreignKeysWithin(table, tables).map(({ from, target, to, onDelete }) =>
        foreignKey({ columns: getColumns(table, from), foreignColumns: getColumns(target, to) }).onDelete(
          onDelete,
        ),
      ),
    ];
    const columns = Object.fromEntries(
      table.columns.map((column) => [memberOf(column), buildColumn(column, table)]),
    );
    // Drizzle assigns each column to the table object, so one named __proto__ replaces its prototype.
    built.set(
      table,
      Object.setPrototypeOf(sqliteTable(table.name, columns, constraints), SQLiteTable.prototype),
    );
  }
  return built;
}
