import { type Table as DrizzleTable, sql } from "drizzle-orm";
import * as mysql from "drizzle-orm/mysql-core";
import * as pg from "drizzle-orm/pg-core";
import type { Column, Table } from "../catalogue.ts";
import { foreignKeysWithin, memberOf } from "../plan.ts";
import { getColumn } from "../tables.ts";

/** Drizzle's builders for the two servers are alike but share no type, so PostgreSQL's stands for both. */
const buildersFor = ({ dialect }: Table): typeof pg =>
  dialect === "mysql" ? (mysql as unknown as typeof pg) : pg;

/** The engine takes a column's JSON form from its SQL type, so one custom type serves for all. */
function buildColumn(column: Column, table: Table): pg.PgColumnBuilderBase {
  const { name, sqlType, notNull, generated, defaultSql, identity } = column;
  const builder = buildersFor(table).customType<{ data: unknown }>({ dataType: () => sqlType })(name);
  if (notNull) builder.notNull();
  if (generated) builder.generatedAlwaysAs(sql``);
  else if (identity || defaultSql !== undefined) builder.default(sql.raw(defaultSql ?? "default"));
  return builder;
}

function declareTable(table: Table): pg.PgTableFn<string | undefined> {
  if (table.dialect === "mysql") return mysql.mysqlTable as unknown as pg.PgTableFn;
  // `pgSchema` refuses "public", but a name without its schema would depend on the search path.
  return new pg.PgSchema(table.schema ?? "public").table;
}

/** Builds a `pgTable` or `mysqlTable`, with its constraints under their own names, for each table. */
export function buildServerTables(tables: Table[]): Map<Table, DrizzleTable> {
  const built = new Map<Table, DrizzleTable>();
  const getColumns = (table: Table, names: string[]): [pg.PgColumn] =>
    names.map((name) => getColumn(built.get(table), name)) as [pg.PgColumn];
  for (const table of tables) {
    const { primaryKey, unique, check, foreignKey } = buildersFor(table);
    const constraints = (): pg.PgTableExtraConfigValue[] => [
      ...(table.keys.length > 0 ? [primaryKey({ columns: getColumns(table, table.keys) })] : []),
      ...table.uniques.map(({ name, columns }) => unique(name).on(...getColumns(table, columns))),
      ...table.checks.map(({ name, condition }) => check(name, sql.raw(condition))),
      ...foreignKeysWithin(table, tables).map(({ name = "", from, target, to, onDelete }) =>
        foreignKey({
          name,
          columns: getColumns(table, from),
          foreignColumns: getColumns(target, to),
        }).onDelete(onDelete),
      ),
    ];
    const columns = Object.fromEntries(
      table.columns.map((column) => [memberOf(column), buildColumn(column, table)]),
    );
    const drizzleTable = declareTable(table)(table.name, columns, constraints);
    for (const { name, choices, identity } of table.columns)
      Object.assign(getColumn(drizzleTable, name), {
        enumValues: choices,
        autoIncrement: identity !== undefined,
      });
    // Drizzle assigns each column to the table object, so one named __proto__ replaces its prototype.
    const { prototype } = table.dialect === "mysql" ? mysql.MySqlTable : pg.PgTable;
    built.set(table, Object.setPrototypeOf(drizzleTable, prototype));
  }
  return built;
}
