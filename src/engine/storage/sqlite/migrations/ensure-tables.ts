import { getTableName, is, SQL, sql } from "drizzle-orm";
import { type ForeignKey, getTableConfig, type SQLiteColumn, SQLiteTable } from "drizzle-orm/sqlite-core";
import type { Plugin } from "../../../schema/api.ts";
import type { Database } from "../../../schema/database.ts";
import { Problem } from "../../../schema/problem.ts";
import { warn } from "../../../schema/warnings.ts";
import { retrying } from "../../retrying.ts";
import { inline, quoteName, raw, rows } from "../../statement.ts";
import { guard } from "../guard.ts";
import { foldCase } from "../sql/tokens.ts";
import { findMissingColumns, readColumns } from "./catalogue.ts";

const nameList = (columns: { name: string }[]): string =>
  `(${columns.map(({ name }) => quoteName(name)).join(", ")})`;

/** SQLite refuses a qualified column name in a check, an index or a generated column. */
const withoutTableName = (query: SQL, table: string): string =>
  inline(query).replaceAll(`${quoteName(table)}.`, "");

function referencesClause(key: ForeignKey): string {
  const { foreignTable, foreignColumns } = key.reference();
  return `references ${quoteName(getTableConfig(foreignTable).name)} ${nameList(foreignColumns)} on delete ${key.onDelete ?? "no action"} on update ${key.onUpdate ?? "no action"}`;
}

function generatedClause({ generated, table }: SQLiteColumn): string | undefined {
  if (!generated) return undefined;
  const given: unknown = typeof generated.as === "function" ? generated.as() : generated.as;
  const expression = is(given, SQL) ? withoutTableName(given, getTableConfig(table).name) : String(given);
  return `generated always as (${expression}) ${generated.mode ?? "virtual"}`;
}

function columnDefinition(column: SQLiteColumn, keys: ForeignKey[]): string {
  const defaultValue =
    is(column.default, SQL) || column.default === undefined
      ? column.default
      : sql`${column.mapToDriverValue(column.default)}`;
  const foreignKey = keys.find((key) => nameList(key.reference().columns) === nameList([column]));
  return [
    `${quoteName(column.name)} ${column.getSQLType()}`,
    column.primary &&
      `primary key${"autoIncrement" in column && column.autoIncrement ? " autoincrement" : ""}`,
    column.notNull && "not null",
    defaultValue && `default (${inline(defaultValue)})`,
    generatedClause(column),
    foreignKey && referencesClause(foreignKey),
  ]
    .filter(Boolean)
    .join(" ");
}

/** The statements that add what a table lacks, given the columns that it has. */
export function statementsToAdd(table: SQLiteTable, present: string[]): string[] {
  const { name, primaryKeys, foreignKeys, uniqueConstraints, checks, indexes } = getTableConfig(table);
  const quoted = quoteName(name);
  const missing = findMissingColumns(table, present);
  const constraints = [
    ...primaryKeys.map((key) => `primary key ${nameList(key.columns)}`),
    ...uniqueConstraints.map(({ columns }) => `unique ${nameList(columns)}`),
    ...foreignKeys
      .filter((key) => key.reference().columns.length > 1)
      .map((key) => `foreign key ${nameList(key.reference().columns)} ${referencesClause(key)}`),
    ...checks.map(
      (check) => `constraint ${quoteName(check.name)} check (${withoutTableName(check.value, name)})`,
    ),
  ];
  const declared = missing.map((column) => columnDefinition(column, foreignKeys));
  return [
    ...(present.length === 0
      ? [`create table ${quoted} (${[...declared, ...constraints].join(", ")})`]
      : declared.map((column) => `alter table ${quoted} add column ${column}`)),
    ...missing
      .filter(({ isUnique }) => isUnique)
      .map(
        (column) =>
          `create unique index ${quoteName(`${name}_${column.name}_unique`)} on ${quoted} ${nameList([column])}`,
      ),
    ...indexes.map(({ config }) => {
      const parts = config.columns.map((part) => withoutTableName(sql`${part}`, name)).join(", ");
      return `create ${config.unique ? "unique " : ""}index if not exists ${quoteName(config.name)} on ${quoted} (${parts})${config.where ? ` where ${withoutTableName(config.where, name)}` : ""}`;
    }),
  ];
}

const TABLE_DEFINITIONS = sql`(select group_concat(sql) from sqlite_master where type = 'table')`;

/** Warns when a table gains a column while it has an undeclared one, since that may be meant as a rename. */
function possibleRenames(table: SQLiteTable, present: string[]): string[] {
  const { name, columns } = getTableConfig(table);
  const [added] = findMissingColumns(table, present);
  const undeclared = present.filter(
    (existing) => !columns.some((column) => foldCase(column.name) === foldCase(existing)),
  );
  if (!added || undeclared.length === 0) return [];
  return [
    `The table "${name}" gets a new column "${added.name}", and has "${undeclared.join('", "')}", which is not declared. If that is a rename, it takes a migration: the values stay in the old column.`,
  ];
}

async function ensure(database: Database, tables: SQLiteTable[]): Promise<void> {
  const [before] = await rows(database, sql`select ${TABLE_DEFINITIONS} as shape`);
  const catalogue = await readColumns(database, tables.map(getTableName));
  const plans = tables.map((table) => ({ table, present: catalogue.get(getTableName(table)) ?? [] }));
  const statements = plans.flatMap(({ table, present }) => statementsToAdd(table, present));
  if (statements.length === 0) return;
  warn(plans.flatMap(({ table, present }) => possibleRenames(table, present)));
  await database
    .write([guard(sql`${TABLE_DEFINITIONS} is ${before?.shape}`), ...statements.map(raw)])
    .catch((cause: unknown) => {
      const added = plans.flatMap(({ table, present }) =>
        present.length === 0
          ? getTableName(table)
          : findMissingColumns(table, present).map(({ name }) => `${getTableName(table)}.${name}`),
      );
      if (cause instanceof Problem || added.length === 0) throw cause;
      throw new Error(
        `ensureTables could not add ${added.join(", ")} (${cause}). A new column of a filled table must allow null or have a constant default; any other takes a migration.`,
        { cause },
      );
    });
}

/**
 * Creates the tables, columns and indexes that the database lacks. It never changes or removes
 * one: that takes a migration.
 *
 * @example api({ name: "library", services: [book], use: [ensureTables(books)] })
 */
export function ensureTables(...given: SQLiteTable[]): Plugin {
  const wrong = given.findIndex((table) => !is(table, SQLiteTable));
  if (wrong >= 0)
    throw new Error(
      `ensureTables takes Drizzle tables, one per argument, and argument ${wrong + 1} is not one`,
    );
  const tables = [...new Set(given)];
  return { tables, setup: (database) => retrying(() => ensure(database, tables)) };
}
