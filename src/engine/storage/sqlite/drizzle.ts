import { Column, fillPlaceholders, is, NoopLogger, type Query, SQL, Subquery, sql } from "drizzle-orm";
import { NoopCache } from "drizzle-orm/cache/core";
import {
  BaseSQLiteDatabase,
  type PreparedQueryConfig,
  type SelectedFieldsOrdered,
  SQLiteAsyncDialect,
  type SQLiteDeleteConfig,
  type SQLiteExecuteMethod,
  type SQLiteInsertConfig,
  type SQLitePreparedQuery,
  SQLiteSession,
  type SQLiteUpdateConfig,
} from "drizzle-orm/sqlite-core";
import { RemotePreparedQuery } from "drizzle-orm/sqlite-proxy";
import type {
  BatchQuery,
  BatchResults,
  Database,
  DrizzleDatabase,
  Row,
  SqlValue,
  Statement,
} from "../../schema/database.ts";
import { memoizeByObject } from "../../schema/memo.ts";
import { ObservedDatabase } from "../observed-database.ts";
import { casing, compile, quoteName, toSqlValue, type Values } from "../statement.ts";
import { withGuards } from "./guard.ts";

// Drizzle reads a row by position, but a `Database` gives it by name, and two columns of a join may
// have one name. So each result column is renamed for its position.
const columnAlias = (index: number): string => `$${index}`;

function toExpression(field: SelectedFieldsOrdered[number]["field"]): SQL {
  if (is(field, SQL.Aliased)) return field.sql;
  if (is(field, Subquery)) return sql`(${field._.sql})`;
  if (!is(field, Column)) return field;
  return field.columnType === "SQLiteNumericBigInt" ? sql`cast(${field} as text)` : sql`${field}`;
}

function aliasReturning<T extends { returning?: SelectedFieldsOrdered }>(config: T): T {
  const returning = config.returning?.map(({ path, field }, index) => ({
    path,
    field: toExpression(field).as(columnAlias(index)),
  }));
  return { ...config, returning };
}

/** A select is renamed from outside, since its own names may be needed by its `order by` or a union. */
function aliasSelect(select: string, aliases: string[], method: Method): string {
  const limit = method === "get" ? " limit 1" : "";
  return `with "$rows" (${aliases.map(quoteName)}) as (${select}) select * from "$rows"${limit}`;
}

class QueryCompiler extends SQLiteAsyncDialect {
  readonly casing = casing;
  override sqlToQuery = compile;
  override buildInsertQuery = (config: SQLiteInsertConfig): SQL =>
    super.buildInsertQuery(aliasReturning(config));
  override buildUpdateQuery = (config: SQLiteUpdateConfig): SQL =>
    super.buildUpdateQuery(aliasReturning(config));
  override buildDeleteQuery = (config: SQLiteDeleteConfig): SQL =>
    super.buildDeleteQuery(aliasReturning(config));
}

type Method = SQLiteExecuteMethod | "values";
type AsyncConfig = PreparedQueryConfig & { type: "async" };

/** A statement to send, and how to make Drizzle's result of its rows. */
interface Step {
  statement: Statement;
  isSelect: boolean;
  decode(rows: Row[]): unknown;
}

async function runSteps(database: Database, steps: Step[]): Promise<unknown[]> {
  if (steps.length === 0) return [];
  const statements = steps.map(({ statement }) => statement);
  const isRead = steps.every(({ isSelect }) => isSelect);
  const results = await (isRead ? database.read(statements) : database.write(statements));
  return steps.map(({ decode }, index) => decode(results[index] ?? []));
}

/** D1 gives a blob as a list of numbers. */
const fromDriver = (value: SqlValue = null): SqlValue =>
  Array.isArray(value) ? Uint8Array.from(value) : value;

/**
 * Of its base class it uses only the mapping of rows. The rest would wrap each error in one that
 * quotes the query's parameters, which may be secrets.
 */
class PreparedQuery extends RemotePreparedQuery {
  readonly #database: Database;
  /** Undefined for a `sql` template, whose rows keep their own names. */
  readonly #aliases: string[] | undefined;
  readonly #texts: Partial<Record<Method, string>> = {};
  readonly #isSelect: boolean;

  constructor(
    database: Database,
    query: Query,
    method: SQLiteExecuteMethod,
    fields?: SelectedFieldsOrdered,
    type?: string,
  ) {
    const unused = (): Promise<never> => Promise.reject();
    super(unused, query, new NoopLogger(), new NoopCache(), undefined, undefined, fields, method, true);
    this.#database = database;
    this.#aliases = fields?.map((_, index) => columnAlias(index));
    this.#isSelect = type ? type === "select" : /^\s*select\b/i.test(query.sql);
  }

  toStep(method: Method, values: Values = {}): Step {
    const { sql: text, params } = this.getQuery();
    this.#texts[method] ??= this.#aliases && this.#isSelect ? aliasSelect(text, this.#aliases, method) : text;
    const statement = { sql: this.#texts[method], params: fillPlaceholders(params, values).map(toSqlValue) };
    return { statement, isSelect: this.#isSelect, decode: (rows) => this.#decode(method, rows) };
  }

  #decode(method: Method, rows: Row[]): unknown {
    if (method === "run") return undefined;
    const toList = (row: Row): SqlValue[] =>
      (this.#aliases?.map((alias) => row[alias]) ?? Object.values(row)).map(fromDriver);
    if (method === "values") return rows.map(toList);
    const mapped = this.#aliases ? (this.mapAllResult(rows.map(toList)) as unknown[]) : rows;
    return method === "get" ? mapped[0] : mapped;
  }

  async #send<T>(method: Method, values?: Values): Promise<T> {
    const [result] = await runSteps(this.#database, [this.toStep(method, values)]);
    return result as T;
  }

  override run = <T>(values?: Values): Promise<T> => this.#send("run", values);
  override all = <T>(values?: Values): Promise<T> => this.#send("all", values);
  override get = <T>(values?: Values): Promise<T> => this.#send("get", values);
  override values = <T>(values?: Values): Promise<T> => this.#send("values", values);
}

type NoSchema = Record<string, never>;

class Session extends SQLiteSession<"async", void, NoSchema, NoSchema> {
  readonly #database: Database;

  constructor(database: Database) {
    super(compiler);
    this.#database = database;
  }

  override prepareQuery(
    query: Query,
    fields: SelectedFieldsOrdered | undefined,
    method: SQLiteExecuteMethod,
    _isArrayMode?: boolean,
    _mapper?: unknown,
    metadata?: { type: string },
  ): PreparedQuery & SQLitePreparedQuery<AsyncConfig> {
    return new PreparedQuery(this.#database, query, method, fields, metadata?.type);
  }

  override async transaction(): Promise<never> {
    throw new Error(
      "db.transaction is not available, since D1 has no interactive transactions. Use db.batch([...]), with a guard for what must still hold.",
    );
  }

  toStep(query: BatchQuery): Step {
    if ("params" in query) return { statement: query, isSelect: false, decode: (rows) => rows };
    // Drizzle's own drivers batch by this method, which its types leave out.
    const prepared = (query as unknown as { _prepare(): Pick<PreparedQuery, "getQuery"> })._prepare();
    const { method, ...raw } = prepared.getQuery();
    return (prepared instanceof PreparedQuery ? prepared : this.prepareQuery(raw, undefined, method)).toStep(
      method,
    );
  }
}

const compiler = new QueryCompiler();

class Drizzle extends BaseSQLiteDatabase<"async", void> implements DrizzleDatabase {
  readonly batch: DrizzleDatabase["batch"];
  readonly shared: DrizzleDatabase | undefined;

  constructor(guarded: Database, shared?: DrizzleDatabase) {
    const session = new Session(guarded);
    super("async", compiler, session, undefined);
    this.shared = shared;
    this.batch = async <T extends readonly BatchQuery[]>(queries: T) => {
      const steps = queries.map((query) => session.toStep(query));
      return (await runSteps(guarded, steps)) as BatchResults<T>;
    };
  }
}

const sharedDrizzle = memoizeByObject(
  (database: Database): DrizzleDatabase => new Drizzle(withGuards(database)),
);

/**
 * Drizzle's query builder over a database. Selects go to its `read`, and all else to its `write`.
 *
 * @example await drizzleOf(database).select().from(notes).where(eq(notes.id, 7)).get()
 */
export function drizzleOf(database: Database): DrizzleDatabase {
  if (!(database instanceof ObservedDatabase)) return sharedDrizzle(database);
  // A weak map with an entry for each request would slow every garbage collection.
  database.db ??= new Drizzle(database, drizzleOf(database.shared));
  return database.db;
}
