import { is, SQL, sql } from "drizzle-orm";
import {
  type ForeignKey,
  getTableConfig,
  type SQLiteColumn,
  type SQLiteTable,
} from "drizzle-orm/sqlite-core";
import type { Plugin } from "../declare/api.ts";
import { guard, retrying } from "./guard.ts";
import { inline, quoteName, raw, rows } from "./statement.ts";
import { foldCase } from "./tokens.ts";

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

/** The statements that add what a table lacks, given the columns that it has. */
export function additions(table: SQLiteTable, present: string[]): string[] {
  const { name, columns, primaryKeys, foreignKeys, uniqueConstraints, checks, indexes } =
    getTableConfig(table);
  const quoted = quoteName(name);
  const missing = columns.filter((column) => !present.map(foldCase).includes(foldCase(column.name)));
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

/**
 * Creates the tables, columns and indexes that the database lacks. It never changes or removes
 * one: that takes a migration.
 *
 * @example api({ name: "library", services: [book], use: [ensureTables(books)] })
 */
export const ensureTables = (...tables: SQLiteTable[]): Plugin => ({
  tables,
  setup: (database) =>
    retrying(async () => {
      const [before] = await rows(database, sql`select ${SHAPE} as shape`);
      const found = await database.read(
        tables.map((table) => raw(`pragma table_xinfo(${quoteName(getTableConfig(table).name)})`)),
      );
      const statements = tables.flatMap((table, index) =>
        additions(
          table,
          (found[index] ?? []).map(({ name }) => name as string),
        ),
      );
      if (statements.length > 0)
        await database.write([guard(sql`${SHAPE} is ${before?.shape}`), ...statements.map(raw)]);
    }),
});
