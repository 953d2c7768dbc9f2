import type { SQLWrapper } from "drizzle-orm";
import { type Column, getTableName, type Table } from "drizzle-orm";
import type { Row, Statement } from "../../../schema/database.ts";
import { memoizeByObject } from "../../../schema/memo.ts";
import type { Values } from "../../statement.ts";
import { bind } from "../compile.ts";
import type { RunStatement, ServerDatabase } from "../connection.ts";
import type { Flavour } from "../flavour.ts";
import type { ColumnFact, ConstraintFact, TableName, TableTraits } from "../table-facts.ts";

/** Long enough that a stream of writes seldom asks, and short enough to follow a change of schema. */
const KEPT_MS = 5000;

type Answers = Map<string, { rows: Row[]; until: number }>;

const answersOf = memoizeByObject((_: ServerDatabase): Answers => new Map());

export const nameOf = (table: Table): TableName => ({
  schema: Reflect.get(table, Symbol.for("drizzle:Schema")) ?? null,
  name: getTableName(table),
});

/** Runs the SQL of a write, on a transaction's connection or on the pool, and asks the server about its tables. */
export class Session {
  readonly flavour: Flavour;
  readonly query: RunStatement;
  readonly #answers: Answers;

  constructor(flavour: Flavour, database: ServerDatabase, query?: RunStatement) {
    this.flavour = flavour;
    this.query = query ?? (async (statement) => (await database.read([statement]))[0] ?? []);
    this.#answers = answersOf(database);
  }

  run(query: SQLWrapper, values?: Values): Promise<Row[]> {
    return this.query(bind(this.flavour, query, values));
  }

  async all(statements: readonly Statement[]): Promise<Row[][]> {
    const results: Row[][] = [];
    for (const statement of statements) results.push(await this.query(statement));
    return results;
  }

  async canReturnRows(table: Table): Promise<boolean> {
    return this.flavour.hasReturning && !(await this.traits(nameOf(table))).hasRules;
  }

  /** Runs an insert or update, which fails if the server had to change a value. */
  async store(query: SQLWrapper): Promise<Row[]> {
    const rows = await this.run(query);
    await this.flavour.checkWarnings?.(this.query);
    return rows;
  }

  async #ask<T>(statement: Statement): Promise<T[]> {
    const key = JSON.stringify(statement);
    const known = this.#answers.get(key);
    if (known && known.until > Date.now()) return known.rows as T[];
    const rows = await this.query(statement);
    this.#answers.set(key, { rows, until: Date.now() + KEPT_MS });
    return rows as T[];
  }

  columns(table: TableName): Promise<ColumnFact[]> {
    return this.#ask(this.flavour.selectColumns(table));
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
    return this.#ask(this.flavour.selectConstraints(table));
  }

  async traits(table: TableName): Promise<TableTraits> {
    return (await this.#ask<TableTraits>(this.flavour.selectTraits(table)))[0] ?? {};
  }
}
