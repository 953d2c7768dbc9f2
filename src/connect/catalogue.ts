import type { UpdateDeleteAction } from "drizzle-orm/sqlite-core";

export type Dialect = "sqlite" | "postgres" | "mysql";

/** The broad kind of a column's values. On a server, `sqlType` says the rest. */
export type ColumnType = "integer" | "real" | "text" | "blob" | "boolean" | "any";

export interface Column {
  name: string;
  /** Its name in JSON, if a definition gives it one. */
  member?: string;
  type: ColumnType;
  /**
   * The type as the database spells it, such as `character varying(40)`, `integer[]` or `int(10) unsigned`.
   * A domain is replaced by its base type, and MariaDB's alias for JSON is `json`.
   */
  sqlType: string;
  /** SQLite stores text that spells a number as that number here, so "007" becomes 7. */
  convertsText: boolean;
  notNull: boolean;
  /** The default value, as an SQL expression. */
  defaultSql: string | undefined;
  /** Computed from the row's other columns. */
  generated: boolean;
  /** The expression that computes it, on a server. */
  generatedSql?: string | undefined;
  /** Numbered by the server: an identity, `serial` or `auto_increment` column. "always" refuses a value. */
  identity?: "always" | "by default" | undefined;
  /** The user may read this column, but has no privilege to write it. */
  readOnly?: boolean;
  unique: boolean;
  maxLength: number | undefined;
  /** How a server compares its text. PostgreSQL's default is left out, since it gives way to any other. */
  collation?: string | undefined;
  /** The allowed values. In an array or a `set`, they are those of each element. */
  choices: string[] | undefined;
  /** The column's comment. */
  description?: string | undefined;
}

export interface ForeignKey {
  /** The constraint's name, on a server. */
  name?: string;
  from: string[];
  table: string;
  to: string[];
  onDelete: UpdateDeleteAction;
}

export interface Table {
  dialect: Dialect;
  /** The PostgreSQL schema. */
  schema?: string;
  name: string;
  kind: "table" | "view" | "materialized view";
  /** The table's comment. */
  description?: string | undefined;
  columns: Column[];
  /** Empty for a view, or a table with no primary key. */
  keys: string[];
  /** Whether the database generates the primary key of a new row. */
  generatesKey: boolean;
  foreignKeys: ForeignKey[];
  /** The named CHECK constraints. The database's error identifies a failed one by its name. */
  checks: { name: string; condition: string }[];
  /** A server's unique constraints and indexes, which its errors identify by name. SQLite's list the columns. */
  uniques: { name: string; columns: string[] }[];
  /** What the database's user may do, besides reading. */
  privileges: { create: boolean; update: boolean; delete: boolean };
}
