// The SQL that creates what `layout.ts` describes.
import { quoteName, raw } from "../../engine/storage/statement.ts";
import type { Resource, Statement } from "../../index.ts";
import {
  type ColumnLayout,
  type IndexLayout,
  type JoinLayout,
  OWNER_COLUMN,
  type Reference,
  type TableLayout,
  tableLayout,
} from "../declare/layout.ts";
import type { Definition } from "../definition/types.ts";

const references = ({ table, column, onDelete }: Reference): string =>
  `references ${quoteName(table)} (${quoteName(column)}) on delete ${onDelete}`;

export const columnDefinition = (column: ColumnLayout): string =>
  `${quoteName(column.name)} ${column.sqlType}${column.references ? ` ${references(column.references)}` : ""}`;

export const createIndex = (table: string, { name, column, unique }: IndexLayout): string =>
  `create ${unique ? "unique " : ""}index ${quoteName(name)} on ${quoteName(table)} (${quoteName(column)})`;

export const createJoinTable = ({ name, from, to }: JoinLayout): string =>
  `create table ${quoteName(name)} (from_id integer not null ${references(from)}, to_id integer not null ${references(to)}, position integer not null, primary key (from_id, to_id))`;

/** A service's table, with its join tables and indexes. */
export function createTable({ name, columns, joins }: TableLayout): string[] {
  const definitions = [
    "id integer primary key autoincrement",
    "created_at text not null",
    "updated_at text not null",
    `${OWNER_COLUMN} text`,
    ...columns.map(columnDefinition),
  ];
  return [
    `create table ${quoteName(name)} (${definitions.join(", ")})`,
    ...columns.flatMap(({ index }) => (index ? createIndex(name, index) : [])),
    ...joins.flatMap((join) => [createJoinTable(join), createIndex(join.name, join.index)]),
  ];
}

/** Creates every table of a definition, in a database that has none of them. */
export const createTables = ({ services }: Definition, hostResources: readonly Resource[]): Statement[] =>
  services
    .filter(({ table }) => table === undefined)
    .flatMap((service) => createTable(tableLayout(service, hostResources)))
    .map(raw);
