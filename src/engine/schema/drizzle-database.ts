import type { BatchItem } from "drizzle-orm/batch";
import type { BaseSQLiteDatabase } from "drizzle-orm/sqlite-core";
import type { Row, Statement } from "./database.ts";

/** A Drizzle query, or a statement such as a `guard`. */
export type BatchQuery = BatchItem<"sqlite"> | Statement;

export type BatchResults<T extends readonly BatchQuery[]> = {
  -readonly [K in keyof T]: T[K] extends BatchItem<"sqlite"> ? T[K]["_"]["result"] : Row[];
};

/** Drizzle's query builder over a `Database`. As on D1, `batch` takes the place of `transaction`. */
export interface DrizzleDatabase extends BaseSQLiteDatabase<"async", void> {
  /** Runs all of the queries or none, and gives the result of each. */
  batch<const T extends readonly BatchQuery[]>(queries: T): Promise<BatchResults<T>>;
}
