import { integer, sqliteTable, text } from "drizzle-orm/sqlite-core";
import type { Fields } from "../../engine/schema/context.ts";

/** A file that was not applied, and waits for an admin's decision. */
export interface HeldFile {
  reason: string;
  /** It is fetched again to be applied, and must then be the same. */
  digest: string;
  /** What it would do, if it can be read. */
  report: Fields | null;
}

export const sourceTable = sqliteTable("hallway_sources", {
  id: integer().primaryKey({ autoIncrement: true }),
  /** With its credentials. Show it only through `maskCredentials`. */
  url: text().notNull(),
  minutes: integer().notNull(),
  options: text({ mode: "json" }).$type<Fields>(),
  paused: integer({ mode: "boolean" }).notNull().default(false),
  report: text({ mode: "json" }).$type<Fields>(),
  failure: text(),
  held: text({ mode: "json" }).$type<HeldFile>(),
  checked_at: text(),
  imported_at: text(),
  /** When it is next fetched, in milliseconds since 1970. */
  due_at: integer().notNull().default(0),
  /** Until when one process has it to itself. That process knows its claim by this value. */
  claimed_until: integer().notNull().default(0),
  /** These three describe the file that was last applied. */
  etag: text(),
  last_modified: text(),
  digest: text(),
  /** The name under which the importer remembers this source's records. */
  memory: text(),
});

export type SourceRow = typeof sourceTable.$inferSelect;
