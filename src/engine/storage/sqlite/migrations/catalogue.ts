import { getTableName } from "drizzle-orm";
import { getTableConfig, type SQLiteColumn, type SQLiteTable } from "drizzle-orm/sqlite-core";
import type { Database } from "../../../schema/database.ts";
import type { Model } from "../../../schema/model.ts";
import { quoteName, raw } from "../../statement.ts";
import { searchTableName } from "../read/search.ts";
import { foldCase } from "../sql/tokens.ts";

/** The names of the columns that each table has in the database. A missing table has none. */
export type Catalogue = Map<string, string[]>;

/** A model's own table, and the join tables of its relations. */
export const tablesUsedBy = (model: Model): SQLiteTable[] => [
  model.table,
  ...[...model.relations.values()].flatMap((relation) =>
    relation.kind === "manyToMany" ? (relation.from.table as SQLiteTable) : [],
  ),
];

export function readCatalogue(database: Database, models: Model[]): Promise<Catalogue> {
  const tables = models.flatMap(tablesUsedBy).map(getTableName);
  const searchTables = models.flatMap((model) => searchTableName(model) ?? []);
  return readColumns(database, [...new Set([...tables, ...searchTables])]);
}

export async function readColumns(database: Database, names: string[]): Promise<Catalogue> {
  if (names.length === 0) return new Map();
  const found = await database.read(names.map((name) => raw(`pragma table_xinfo(${quoteName(name)})`)));
  return new Map(
    names.map((name, index) => [name, (found[index] ?? []).map((column) => String(column.name))]),
  );
}

export const findMissingColumns = (table: SQLiteTable, present: string[]): SQLiteColumn[] =>
  getTableConfig(table).columns.filter(({ name }) => !present.map(foldCase).includes(foldCase(name)));

/** A sentence for each table of a model that the database lacks. */
export const missingTables = (model: Model, catalogue: Catalogue): string[] =>
  tablesUsedBy(model)
    .map(getTableName)
    .filter((table) => catalogue.get(table)?.length === 0)
    .map(
      (table) =>
        `The resource "${model.name}" needs the table "${table}", which the database lacks. Give it to ensureTables, or create it in a migration.`,
    );

/** A sentence for each column that a model declares and its tables lack. */
export const missingColumns = (model: Model, catalogue: Catalogue): string[] =>
  tablesUsedBy(model).flatMap((table) => {
    const present = catalogue.get(getTableName(table)) ?? [];
    return (present.length > 0 ? findMissingColumns(table, [...present, "rowid"]) : []).map(
      ({ name }) =>
        `The resource "${model.name}" needs the column "${name}", which the table "${getTableName(table)}" lacks. Give the table to ensureTables, or add the column in a migration.`,
    );
  });
