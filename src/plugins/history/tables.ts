import { sql } from "drizzle-orm";
import { index, integer, sqliteTable, text, uniqueIndex } from "drizzle-orm/sqlite-core";
import type { StoredFile } from "../../engine/schema/file-store.ts";

/** One request or command that changed something. */
export const entries = sqliteTable(
  "hallway_history",
  {
    id: integer().primaryKey({ autoIncrement: true }),
    at: text().notNull(),
    /** A username, or a key's or client's name. Null for a guest, and once it is erased. */
    by: text(),
    /** What an action called its work. The rest of a summary is made for each reader, from the rows. */
    summary: text(),
    /** The entry that this one undid. */
    undoes: integer(),
    /** Why it can no longer be undone, as a clause such as "a record in it was erased". */
    sealed: text(),
  },
  (table) => [index("hallway_history_undoes").on(table.undoes).where(sql`${table.undoes} is not null`)],
);

/**
 * What an entry did to one row, in total. `before` and `after` are copies as `copy.ts` writes them, or null
 * where there was no row. They are equal for a record of which only the links changed.
 */
export const changedRows = sqliteTable(
  "hallway_history_rows",
  {
    seq: integer().primaryKey(),
    entry: integer().notNull(),
    table: text().notNull(),
    /** The values of the key's columns, as a JSON list. A link's are its owner's and its target's. */
    key: text().notNull(),
    before: text(),
    after: text(),
    /** Null for a record. For a link it is the `seq` of the record whose list it is in, if any, and otherwise 0. */
    owner: integer(),
  },
  (table) => [
    index("hallway_history_rows_entry").on(table.entry),
    uniqueIndex("hallway_history_rows_key").on(table.table, table.key, table.entry),
  ],
);

/** The files that no record holds any more, and that an entry needs. Deleting a row puts its file in the trash. */
export const keptFiles = sqliteTable("hallway_history_files", {
  key: text().primaryKey(),
  entry: integer().notNull(),
  file: text({ mode: "json" }).$type<StoredFile>().notNull(),
});

/** Has a row only inside a batch that is being recorded. */
export const openEntry = sqliteTable("hallway_history_open", {
  entry: integer().primaryKey(),
  sealed: text(),
});
