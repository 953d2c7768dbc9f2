import type { Column, ForeignKey, Table } from "../catalogue.ts";

/** A column as a server's catalogue lists it. */
export interface ListedColumn
  extends Pick<
    Column,
    | "name"
    | "sqlType"
    | "notNull"
    | "defaultSql"
    | "generated"
    | "generatedSql"
    | "identity"
    | "collation"
    | "choices"
    | "description"
  > {
  /** Which of "select", "insert" and "update" the user has. */
  privileges: string[];
  /** The checks of its PostgreSQL domain, whose conditions call the column `VALUE`. */
  domainChecks?: Table["checks"];
}

/** A table as a server's catalogue lists it, with the parts that the user may not read. */
export interface ListedTable extends Pick<Table, "schema" | "name" | "kind" | "description" | "checks"> {
  columns: ListedColumn[];
  foreignKeys: ForeignKey[];
  uniques: { name: string; columns: string[]; isPrimary: boolean }[];
  mayDelete: boolean;
  /** The server takes no writes, as a standby does not. */
  isReadOnly?: boolean;
  /** MySQL's engine for the table cannot roll a write back. */
  lacksTransactions?: boolean;
  /** Why the table cannot be read. */
  fault?: string | undefined;
}
