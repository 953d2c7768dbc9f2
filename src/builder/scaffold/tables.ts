import { type Column, getTableColumns, getTableName } from "drizzle-orm";
import { getTableConfig, type SQLiteColumn, type SQLiteTable } from "drizzle-orm/sqlite-core";
import { quote } from "../../connect/scaffold/syntax.ts";
import { array, braces, type Code, call, format, member } from "./code.ts";
import { expression } from "./expression.ts";
import { tableOrigins } from "./origins.ts";
import { type Origin, SourceFile } from "./source-file.ts";

const CORE = "drizzle-orm/sqlite-core";

/** The modes of the columns whose values differ from what SQLite stores. */
const MODES: Record<string, string> = { SQLiteBoolean: "boolean", SQLiteTextJson: "json" };

function columnCode(key: string, column: SQLiteColumn, table: SQLiteTable, file: SourceFile): Code {
  const mode = MODES[column.columnType];
  const options = mode || column.enumValues ? [{ mode, enum: column.enumValues }] : [];
  const args = [...(key === column.name ? [] : [column.name]), ...options];
  const references = getTableConfig(table)
    .foreignKeys.filter((foreign) => foreign.reference().columns[0]?.name === column.name)
    .map((foreign) => {
      const target = expression(foreign.reference().foreignColumns[0], file);
      // Tables that refer to each other can be typed only if the result's type is stated.
      const mayBeInCycle = "id" in table;
      const getter = [mayBeInCycle ? `(): ${file.use(CORE, "type AnySQLiteColumn")} => ` : "() => ", target];
      return call(".references", getter, expression({ onDelete: foreign.onDelete }, file));
    });
  const counts = "autoIncrement" in column && column.autoIncrement;
  return member(key, [
    call(file.use(CORE, column.getSQLType()), ...args.map((arg) => expression(arg, file))),
    column.primary ? `.primaryKey(${counts ? "{ autoIncrement: true }" : ""})` : "",
    column.notNull && !column.primary ? ".notNull()" : "",
    ...references,
  ]);
}

function tableCode(table: SQLiteTable, file: SourceFile): string {
  const columns = Object.entries(getTableColumns(table));
  const { indexes, primaryKeys } = getTableConfig(table);
  const own = (part: unknown): string =>
    `table.${columns.find(([, { name }]) => name === (part as Column).name)?.[0]}`;
  const constraints = [
    ...primaryKeys.map((key) =>
      call(file.use(CORE, "primaryKey"), braces([member("columns", array(key.columns.map(own)))])),
    ),
    ...indexes.map(({ config }) => [
      `${file.use(CORE, config.unique ? "uniqueIndex" : "index")}(${quote(config.name)})`,
      call(".on", ...config.columns.map(own)),
    ]),
  ];
  const declaration = call(
    file.use(CORE, "sqliteTable"),
    quote(getTableName(table)),
    braces(
      columns.map(([key, column]) => columnCode(key, column, table, file)),
      true,
    ),
    ...(constraints.length > 0 ? [["(table) => ", array(constraints)]] : []),
  );
  return format(["export const ", expression(table, file), " = ", declaration]);
}

/** Generates the source of tables.ts. `others` has the tables that these may refer to. */
export function tablesCode(names: Map<SQLiteTable, string>, others: [unknown, Origin][]): string {
  const file = new SourceFile([
    ...others,
    ...[...names].flatMap(([table, name]) => tableOrigins(table, "", name)),
  ]);
  const tables = [...names.keys()].map((table) => tableCode(table, file));
  return tables.length > 0 ? file.text(...tables) : "export {};\n";
}
