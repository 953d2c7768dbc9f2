import { type Column, entityKind, is, type Table } from "drizzle-orm";
import { SQLiteColumn, SQLiteTable } from "drizzle-orm/sqlite-core";

/** Whether a table is one of PostgreSQL or MySQL. */
export const isServerTable = (table: Table): boolean => !is(table, SQLiteTable);
export const isServerColumn = (column: Column): boolean => !is(column, SQLiteColumn);

interface Named {
  name: string;
}

interface ForeignKey {
  reference(): { columns: Named[] };
}

interface ConstraintBuilder {
  build(table: Table): ForeignKey & { columns: Named[] };
}

const kindOf = (builder: object): string => String(Reflect.get(builder.constructor, entityKind));
const names = (columns: Named[]): string[] => columns.map(({ name }) => name);

/**
 * The columns of a table's own primary key clause and of its foreign keys. Each dialect's `getTableConfig`
 * gives these too, but importing all three would put PostgreSQL and MySQL into every bundle.
 */
export function constraintsOf(table: Table): {
  primaryKey: string[] | undefined;
  foreignKeyColumns: string[];
} {
  const read = (name: string): unknown => Reflect.get(table, Symbol.for(`drizzle:${name}`));
  const declare = read("ExtraConfigBuilder") as ((columns: unknown) => object) | undefined;
  const builders: ConstraintBuilder[] = Object.values(declare?.(read("ExtraConfigColumns")) ?? {}).flat();
  const build = (kind: string): ReturnType<ConstraintBuilder["build"]>[] =>
    builders
      .filter((builder) => builder && kindOf(builder).endsWith(kind))
      .map((builder) => builder.build(table));
  const inline = ["SQLite", "Pg", "MySql"].flatMap(
    (dialect) => (read(`${dialect}InlineForeignKeys`) ?? []) as ForeignKey[],
  );
  const [primaryKey] = build("PrimaryKeyBuilder");
  return {
    primaryKey: primaryKey && names(primaryKey.columns),
    foreignKeyColumns: [...inline, ...build("ForeignKeyBuilder")].flatMap((key) =>
      names(key.reference().columns),
    ),
  };
}
