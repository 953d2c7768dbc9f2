import type { SQL } from "drizzle-orm";
import type { Statement } from "../../../schema/database.ts";
import type { RunStatement } from "../connection.ts";
import type { Flavour } from "../flavour.ts";
import type { ClassifyError } from "./failures.ts";

export interface TableName {
  /** Null for the connection's own schema. */
  schema: string | null;
  name: string;
}

/** What else differs between PostgreSQL and MySQL in a write. */
export interface WriteFlavour extends Flavour {
  classifyError: ClassifyError;
  /** Whether a write can end in `returning`. */
  hasReturning: boolean;
  /** What follows the table's name in an insert that sets no column. */
  defaultRow: SQL;
  /** Locks rows for an update. Unlike `for update`, it may let others add rows that refer to them. */
  updateLock: SQL;
  /** How many decimal places a `numeric` and a `timestamp` keep when their type does not say. */
  defaultScale: { numeric: number; time: number };
  /** Selects a `ColumnFact` for each column. */
  selectColumns(table: TableName): Statement;
  /** Selects a `ConstraintFact` for each column of each constraint and unique index. */
  selectConstraints(table: TableName): Statement;
  /** Selects at most one row of `TableTraits`. */
  selectTraits(table: TableName): Statement;
  /** Throws if the last statement succeeded only by changing a value. */
  checkWarnings?(query: RunStatement): Promise<void>;
}

export interface TableTraits {
  /** Its storage engine, if that is one that cannot undo a write. */
  unsafeEngine?: string | null;
  /** Whether a rule replaces some of its inserts or updates, which then cannot end in `returning`. */
  hasRules?: "yes" | null;
  /** The name of the table that it is a partition of. */
  root?: string | null;
}

export interface ColumnFact {
  name: string;
  type: string;
  required: "yes" | null;
  /** The SQL of its default, if that is an expression. */
  expression: string | null;
  numbered: "yes" | null;
}

export interface ConstraintFact {
  name: string;
  kind: "primary" | "foreign" | "other";
  /** A column's name, or null if only `expression` tells which columns are meant. */
  column: string | null;
  expression: string | null;
  /** Whether it is a foreign key that forbids a deletion, or keeps the row, in so many words. */
  keeps: "yes" | null;
}
