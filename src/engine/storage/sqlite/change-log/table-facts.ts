import type { Column } from "drizzle-orm";
import { getTableConfig, type SQLiteTable } from "drizzle-orm/sqlite-core";
import { memoizeByObject } from "../../../schema/memo.ts";
import type { Model } from "../../../schema/model.ts";

/** `insert or replace` deletes a row that has the same unique value, and fires no trigger for that row. */
export const mayVanishUnlogged = memoizeByObject(({ table }: Model): boolean => {
  const { columns, uniqueConstraints, indexes } = getTableConfig(table as SQLiteTable);
  return (
    uniqueConstraints.length > 0 ||
    columns.some(({ isUnique }) => isUnique) ||
    indexes.some(({ config }) => config.unique)
  );
});

/** Whether a declared key or index starts with a column, so that a trigger can search by it without a scan. */
export const isIndexed = memoizeByObject((column: Column): boolean => {
  const { primaryKeys, indexes } = getTableConfig(column.table as SQLiteTable);
  const keys = [...primaryKeys, ...indexes.map(({ config }) => config)];
  return keys.some(({ columns: [first] }) => first === column);
});
