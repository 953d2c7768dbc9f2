import type { SQL, SQLWrapper } from "drizzle-orm";
import type { Row } from "../../schema/database.ts";
import type { Dialect } from "../dialect.ts";
import type { ColumnForm, TypedColumn } from "./column-form.ts";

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
}

/** One of a dialect's operations, for either server. */
export type ServerMethod<Name extends keyof Dialect, Server = Flavour> = (
  flavour: Server,
  ...args: Parameters<Dialect[Name]>
) => ReturnType<Dialect[Name]>;
