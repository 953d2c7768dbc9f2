// Tables that the engine and SQLite create for themselves. They are declared here only to be queried.
import { integer, sqliteTable, text } from "drizzle-orm/sqlite-core";

export const appliedMigrations = sqliteTable("hallway_migrations", {
  schema: text().notNull(),
  name: text().notNull(),
});

/** The log behind `/changes`. */
export const changeLog = sqliteTable("hallway_changes", {
  seq: integer().primaryKey(),
  resource: text().notNull(),
  key: text().notNull(),
  gone: integer({ mode: "boolean" }).notNull(),
  at: text().notNull(),
});

export const catalogue = sqliteTable("sqlite_master", {
  type: text().notNull(),
  name: text().notNull(),
  sql: text(),
});

/** The highest id that each table has given out. */
export const sequences = sqliteTable("sqlite_sequence", {
  name: text().notNull(),
  seq: integer().notNull(),
});
