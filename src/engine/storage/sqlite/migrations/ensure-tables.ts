import { getTableName, is, SQL, sql } from "drizzle-orm";
import { type ForeignKey, getTableConfig, type SQLiteColumn, SQLiteTable } from "drizzle-orm/sqlite-core";
import type { Plugin } from "../../../schema/api.ts";
import type { Database } from "../../../schema/database.ts";
import { Problem } from "../../../schema/problem.ts";
import { warn } from "../../../schema/warnings.ts";
import { retrying } from "../../guard.ts";
import { inline, quoteName, raw, rows } from "../../statement.ts";
import { guard } from "../guard.ts";
import { foldCase } from "../sql/tokens.ts";

const names = (columns: { name: string }[]): string =>
  `(${columns.map(({ name }) => quoteName(name)).join(", ")})`;

/** SQLite takes no table's name before a column's in these places. */
const bare = (query: SQL, table: string): string => inline(query).replaceAll(`${quoteName(table)}.`, "");

function referenceOf(key: ForeignKey): string {
  const { foreignTable, foreignColumns } = key.reference();
  return `references ${quoteName(getTableConfig(foreignTable).name)} ${names(foreignColumns)} on delete ${key.onDelete ?? "no action"} on update ${key.onUpdate ?? "no action"}`;
}

function generationOf({ generated, table }: SQLiteColumn): string | undefined {
  if (!generated) return undefined;
  const given: unknown = typeof generated.as === "function" ? generated.as() : generated.as;
  const expression = is(given, SQL) ? bare(given, getTableConfig(table).name) : String(given);
  return `generated always as (${expression}) ${generated.mode ?? "virtual"}`;
}

function columnOf(column: SQLiteColumn, keys: ForeignKey[]): string {
  const fallback =
    is(column.default, SQL) || column.default === undefined
      ? column.default
      : sql`${column.mapToDriverValue(column.default)}`;
  const own = keys.find((key) => names(key.reference().columns) === names([column]));
  return [
    `${quoteName(column.name)} ${column.getSQLType()}`,
    column.primary &&
      `primary key${"autoIncrement" in column && column.autoIncrement ? " autoincrement" : ""}`,
    column.notNull && "not null",
    fallback && `default (${inline(fallback)})`,
    generationOf(column),
    own && referenceOf(own),
  ]
    .filter(Boolean)
    .join(" ");
}

const columnsLacking = (table: SQLiteTable, present: string[]): SQLiteColumn[] =>
  getTableConfig(table).columns.filter(({ name }) => !present.map(foldCase).includes(foldCase(name)));

/** The statements that add what a table lacks, given the columns that it has. */
export function additions(table: SQLiteTable, present: string[]): string[] {
  const { name, primaryKeys, foreignKeys, uniqueConstraints, checks, indexes } = getTableConfig(table);
  const quoted = quoteName(name);
  const missing = columnsLacking(table, present);
  const constraints = [
    ...primaryKeys.map((key) => `primary key ${names(key.columns)}`),
    ...uniqueConstraints.map((each) => `unique ${names(each.columns)}`),
    ...foreignKeys
      .filter((key) => key.reference().columns.length > 1)
      .map((key) => `foreign key ${names(key.reference().columns)} ${referenceOf(key)}`),
    ...checks.map((check) => `constraint ${quoteName(check.name)} check (${bare(check.value, name)})`),
  ];
  const declared = missing.map((column) => columnOf(column, foreignKeys));
  return [
    ...(present.length === 0
      ? [`create table ${quoted} (${[...declared, ...constraints].join(", ")})`]
      : declared.map((each) => `alter table ${quoted} add column ${each}`)),
    ...missing
      .filter(({ isUnique }) => isUnique)
      .map(
        (column) =>
          `create unique index ${quoteName(`${name}_${column.name}_unique`)} on ${quoted} ${names([column])}`,
      ),
    ...indexes.map(({ config }) => {
      const parts = config.columns.map((each) => bare(sql`${each}`, name)).join(", ");
      return `create ${config.unique ? "unique " : ""}index if not exists ${quoteName(config.name)} on ${quoted} (${parts})${config.where ? ` where ${bare(config.where, name)}` : ""}`;
    }),
  ];
}

const SHAPE = sql`(select group_concat(sql) from sqlite_master where type = 'table')`;

/** To a table that gains a column while it has one that is not declared, a rename looks the same. */
function possibleRenames(table: SQLiteTable, present: string[]): string[] {
  const { name, columns } = getTableConfig(table);
  const [added] = columnsLacking(table, present);
  const left = present.filter((each) => !columns.some((column) => foldCase(column.name) === foldCase(each)));
  if (!added || left.length === 0) return [];
  return [
    `The table "${name}" gets a new column "${added.name}", and has "${left.join('", "')}", which is not declared. If that is a rename, it takes a migration: the values stay in the old column.`,
  ];
}

async function ensure(database: Database, tables: SQLiteTable[]): Promise<void> {
  const [before] = await rows(database, sql`select ${SHAPE} as shape`);
  const found = await database.read(
    tables.map((table) => raw(`pragma table_xinfo(${quoteName(getTableName(table))})`)),
  );
  const plans = tables.map((table, index) => ({
    table,
    present: (found[index] ?? []).map(({ name }) => String(name)),
  }));
  const statements = plans.flatMap(({ table, present }) => additions(table, present));
  if (statements.length === 0) return;
  warn(plans.flatMap(({ table, present }) => possibleRenames(table, present)));
  await database
    .write([guard(sql`${SHAPE} is ${before?.shape}`), ...statements.map(raw)])
    .catch((cause: unknown) => {
      const added = plans.flatMap(({ table, present }) =>
        present.length === 0
          ? getTableName(table)
          : columnsLacking(table, present).map(({ name }) => `${getTableName(table)}.${name}`),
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
