import type { BatchItem } from "drizzle-orm/batch";
import type { BaseSQLiteDatabase } from "drizzle-orm/sqlite-core";

export type SqlValue = string | number | null | Uint8Array;
export type Row = Record<string, SqlValue>;

/** SQL with numbered parameters (`?1`, `?2`), any of which may appear more than once. */
export interface Statement {
  sql: string;
  params: SqlValue[];
  /** A driver that commits several writes together may run these once around them all, which only saves time. */
  aroundGroup?: { before: Statement; after: Statement } | undefined;
}

/**
 * What the engine needs of a SQLite dialect. There is no interactive transaction, since D1 has
 * none. Both methods give one list of rows per statement, and reject with SQLite's own message.
 */
export interface Database {
  /** Runs the statements on one snapshot. */
  read(statements: readonly Statement[]): Promise<Row[][]>;
  /**
   * Like `read`, for a small query that many requests repeat and that depends on the data alone. A
   * driver may answer it from memory if it knows that nothing has been committed since.
   */
  lookUp?(statement: Statement): Row[] | Promise<Row[]>;
  /** Runs all of the statements or none, and resolves once they are durable. */
  write(statements: readonly Statement[]): Promise<Row[][]>;
  /** How many arguments a SQL function may take. Unless given, it is D1's 32. */
  readonly maxArguments?: number | undefined;
  /** For a database that has read replicas: lets the reads that `work` makes go to one, which may be behind. */
  readonly fromReplica?: (<T>(work: () => T) => T) | undefined;
}

/** What a plugin adds to a batch. The statements commit or fail with it. */
export interface BatchAddition {
  before?: readonly Statement[];
  after?: readonly Statement[];
  /** Gets the rows of each of those statements, once the batch is durable. */
  committed?(before: Row[][], after: Row[][]): void;
}

/** Runs for each attempt at a batch, some of which fail and are tried again. */
export type BatchHook = (statements: readonly Statement[]) => BatchAddition | undefined;

export interface Migration {
  name: string;
  statements: readonly string[];
}

/** Lists of migrations in order, each under the name of the schema that it builds. */
export type MigrationSets = Record<string, readonly Migration[]>;

/** A Drizzle query, or a statement such as a `guard`. */
export type BatchQuery = BatchItem<"sqlite"> | Statement;

export type BatchResults<T extends readonly BatchQuery[]> = {
  -readonly [K in keyof T]: T[K] extends BatchItem<"sqlite"> ? T[K]["_"]["result"] : Row[];
};

/** Drizzle's query builder over a `Database`. As on D1, `batch` takes the place of `transaction`. */
export interface DrizzleDatabase extends BaseSQLiteDatabase<"async", void> {
  /** Runs all of the queries or none, and gives the result of each. */
  batch<const T extends readonly BatchQuery[]>(queries: T): Promise<BatchResults<T>>;
  /** Set when this object serves one request only: the one that all share, on which to prepare a read. */
  readonly shared?: DrizzleDatabase | undefined;
}
