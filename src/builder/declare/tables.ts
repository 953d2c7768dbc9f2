import { getTableColumns, getTableName, type Table } from "drizzle-orm";
import {
  index,
  integer,
  primaryKey,
  real,
  type SQLiteColumn,
  type SQLiteTable,
  sqliteTable,
  text,
  uniqueIndex,
} from "drizzle-orm/sqlite-core";
import {
  type ColumnLayout,
  type JoinLayout,
  OWNER_COLUMN,
  type Reference,
  type TableLayout,
} from "./layout.ts";

export const columnOf = (table: Table | undefined, key: string): SQLiteColumn =>
  getTableColumns(table as Table)[key] as SQLiteColumn;

/** The Drizzle tables of some layouts and their join tables, by SQL name. They may refer to each other and to `hosts`. */
export function buildTables(layouts: TableLayout[], hosts: Table[]): Map<string, SQLiteTable> {
  const tables = new Map<string, SQLiteTable>();

  function pointer(name: string, { table, column, onDelete }: Reference) {
    const target = (): SQLiteColumn => {
      const found = tables.get(table) ?? hosts.find((host) => getTableName(host) === table);
      return Object.values(getTableColumns(found as SQLiteTable)).find(
        ({ name }) => name === column,
      ) as SQLiteColumn;
    };
    return integer(name).references(target, { onDelete });
  }

  function buildColumn({ name, storage, references, field }: ColumnLayout) {
    if (references) return pointer(name, references);
    if (storage === "integer") return integer(name);
    if (storage === "real") return real(name);
    if (storage === "boolean") return integer(name, { mode: "boolean" });
    if (storage === "json") return text(name, { mode: "json" });
    return field.type === "choice" ? text(name, { enum: field.values as [string] }) : text(name);
  }

  function buildTable({ name, columns }: TableLayout): SQLiteTable {
    const builders = {
      id: integer().primaryKey({ autoIncrement: true }),
      ...Object.fromEntries(columns.map((column) => [column.key, buildColumn(column)])),
      created_at: text().notNull(),
      updated_at: text().notNull(),
      [OWNER_COLUMN]: text(),
    };
    return sqliteTable(name, builders, (table) =>
      columns.flatMap(({ key, index: wanted }) =>
        wanted ? (wanted.unique ? uniqueIndex : index)(wanted.name).on(Reflect.get(table, key)) : [],
      ),
    );
  }

  function buildJoin(join: JoinLayout): SQLiteTable {
    const builders = {
      from_id: pointer("from_id", join.from).notNull(),
      to_id: pointer("to_id", join.to).notNull(),
      position: integer().notNull(),
    };
    return sqliteTable(join.name, builders, (table) => [
      primaryKey({ columns: [table.from_id, table.to_id] }),
      index(join.index.name).on(table.to_id),
    ]);
  }

  for (const layout of layouts) {
    tables.set(layout.name, buildTable(layout));
    for (const join of layout.joins) tables.set(join.name, buildJoin(join));
  }
  return tables;
}
