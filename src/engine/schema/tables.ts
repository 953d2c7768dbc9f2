import { type Column, entityKind, is, type Table } from "drizzle-orm";
import { SQLiteColumn, SQLiteTable } from "drizzle-orm/sqlite-core";

/** Whether a table is one of PostgreSQL or MySQL. */
export const isServerTable = (table: Table): boolean => !is(table, SQLiteTable);
export const isServerColumn = (column: Column): boolean => !is(column, SQLiteColumn);

/** What this file reads of a Drizzle primary key or foreign key, in any dialect. */
interface Constraint {
  columns: Column[];
  reference(): Constraint;
}

const kindOf = (builder: object): string => String(Reflect.get(builder.constructor, entityKind));
const names = ({ columns }: Constraint): string[] => columns.map(({ name }) => name);

/**
 * The columns of a table's own primary key clause and of its foreign keys. Each dialect's `getTableConfig`
 * gives these too, but importing all three would put PostgreSQL and MySQL into every bundle.
 */
export function constraintsOf(table: Table): { primaryKey: string[]; foreignKeyColumns: string[] } {
  const read = (name: string): unknown => Reflect.get(table, Symbol.for(`drizzle:${name}`));
  const declare = read("ExtraConfigBuilder") as ((columns: unknown) => object) | undefined;
  const builders: { build(table: Table): Constraint }[] = Object.values(
    declare?.(read("ExtraConfigColumns")) ?? {},
  ).flat();
  const build = (kind: string): Constraint[] =>
    builders
      .filter((builder) => builder && kindOf(builder).endsWith(kind))
      .map((builder) => builder.build(table));
  const inline = ["SQLite", "Pg", "MySql"].flatMap((dialect) => read(`${dialect}InlineForeignKeys`) ?? []);
  const foreignKeys = [...(inline as Constraint[]), ...build("ForeignKeyBuilder")];
  return {
    primaryKey: build("PrimaryKeyBuilder").slice(0, 1).flatMap(names),
    foreignKeyColumns: foreignKeys.flatMap((key) => names(key.reference())),
  };
}
