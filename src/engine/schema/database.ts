export type SqlValue = string | number | null | Uint8Array;
export type Row = Record<string, SqlValue>;

/** SQL with numbered parameters (`?1`, `?2`), any of which may appear more than once. */
export interface Statement {
  sql: string;
  params: SqlValue[];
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
}

export interface Migration {
  name: string;
  statements: readonly string[];
}

/** Lists of migrations in order, each under the name of the schema that it builds. */
export type MigrationSets = Record<string, readonly Migration[]>;
