import type { SQL, SQLWrapper } from "drizzle-orm";
import type { Row, Statement } from "../../schema/database.ts";
import type { Dialect } from "../dialect.ts";
import type { ColumnForm, TypedColumn } from "./column-form.ts";
import type { Failure, RunStatement, ServerError } from "./connection.ts";
import type { TableName } from "./table-facts.ts";

/** What differs between the SQL of PostgreSQL and that of MySQL. */
export interface Flavour {
  name: "postgres" | "mysql";
  quoteName(name: string): string;
  /** The marker of a parameter, counted from 0. */
  marker(index: number): string;
  formOf(column: TypedColumn): ColumnForm;
  /** Whether an ascending sort puts nulls last unless it is told otherwise. */
  sortsNullsLast: boolean;
  /** Whether `(a, b) > (1, 2)` can start in the middle of an index. */
  seeksByRow: boolean;
  /** Whether an index on the first sorted column spares it from sorting every row. */
  sortsIncrementally: boolean;
  /** Any value as text. */
  asText(value: SQLWrapper): SQL;
  /** A JSON list of some texts, itself as text. */
  jsonList(texts: SQL[]): SQL;
  /** A numeral as a number that compares exactly with any numeric column. */
  asNumber(numeral: string): SQL;
  /** `like`, whatever the case. The pattern's escape character is `!`. */
  like(text: SQL, pattern: string): SQL;
  /** Whether a text matches a regular expression, code point by code point. */
  matches(text: SQL, pattern: string): SQL;
  /** Asks the planner how many rows a query selects, and reads its answer. */
  explain(query: SQL): SQL;
  readEstimate(plan: Row[]): number;
  /** Whether an error says that a parameter is no value of its column's type, or that the type has no such comparison. */
  isBadValue(error: unknown): boolean;
  classifyError(error: ServerError): Failure | undefined;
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

/** One of a dialect's operations, for either server. */
export type ServerMethod<Name extends keyof Dialect> = (
  flavour: Flavour,
  ...args: Parameters<Dialect[Name]>
) => ReturnType<Dialect[Name]>;
