import { type Column, getTableName, type Table } from "drizzle-orm";
import type { Row, Statement } from "../../../schema/database.ts";
import { memoizeByObject } from "../../../schema/memo.ts";
import type { RunStatement, ServerDatabase } from "../connection.ts";
import type { ColumnFact, ConstraintFact, TableName, TableTraits, WriteFlavour } from "./write-flavour.ts";

/** Long enough that a stream of writes seldom asks, and short enough to follow a change of schema. */
const KEPT_MS = 5000;

type Answers = Map<string, { rows: Row[]; until: number }>;

const answersOf = memoizeByObject((_: ServerDatabase): Answers => new Map());

export const nameOf = (table: Table): TableName => ({
  schema: Reflect.get(table, Symbol.for("drizzle:Schema")) ?? null,
  name: getTableName(table),
});

/** What the server says of its tables, which may differ from what is declared. */
export class TableFacts {
  readonly #flavour: WriteFlavour;
  readonly #answers: Answers;
  readonly #query: RunStatement;

  constructor(flavour: WriteFlavour, database: ServerDatabase, query: RunStatement) {
    this.#flavour = flavour;
    this.#answers = answersOf(database);
    this.#query = query;
  }

  async #select<T>(statement: Statement): Promise<T[]> {
    const key = JSON.stringify(statement);
    const known = this.#answers.get(key);
    if (known && known.until > Date.now()) return known.rows as T[];
    const rows = await this.#query(statement);
    this.#answers.set(key, { rows, until: Date.now() + KEPT_MS });
    return rows as T[];
  }

  columns(table: TableName): Promise<ColumnFact[]> {
    return this.#select(this.#flavour.selectColumns(table));
  }

  async column({ table, name }: Column): Promise<ColumnFact | undefined> {
    const all = await this.columns(nameOf(table));
    // MySQL's column names are the same in any case.
    return (
      all.find((fact) => fact.name === name) ??
      all.find((fact) => fact.name.toLowerCase() === name.toLowerCase())
    );
  }

  constraints(table: TableName): Promise<ConstraintFact[]> {
    return this.#select(this.#flavour.selectConstraints(table));
  }

  async traits(table: TableName): Promise<TableTraits> {
    return (await this.#select<TableTraits>(this.#flavour.selectTraits(table)))[0] ?? {};
  }
}
