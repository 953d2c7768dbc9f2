import { type Column, is, Param, Placeholder, type Query, type SQL, type SQLWrapper, sql } from "drizzle-orm";
import { CasingCache } from "drizzle-orm/casing";
import { SQLiteInsertBase, SQLiteUpdateBase } from "drizzle-orm/sqlite-core";
import type { Database, Row, SqlValue, Statement } from "../schema/database.ts";

export type Values = Record<string, unknown>;

/** Drizzle caches column names by table name, and so would miss the columns of a second declaration of a table. */
export const casing = Object.assign(new CasingCache(), {
  getColumnCasing: (column: Column): string => column.name,
});
type Binder = (values: Values) => unknown;
const compiled = new WeakMap<SQLWrapper, { sql: string; binders: Binder[] }>();

export const quoteName = (name: string): string => `"${name.replaceAll('"', '""')}"`;
export const quoteText = (text: string): string => `'${text.replaceAll("'", "''")}'`;

function render(query: SQLWrapper, escapeParam: (value: unknown) => string): string {
  return query.getSQL().toQuery({
    casing,
    escapeName: quoteName,
    escapeString: quoteText,
    escapeParam: (_, value) => escapeParam(value),
  }).sql;
}

export function compile(query: SQLWrapper): Query {
  const params: unknown[] = [];
  // Equal values share a number, which keeps long queries within D1's 100 parameters.
  const text = render(query, (value) => `?${params.indexOf(value) + 1 || params.push(value)}`);
  return { sql: text, params };
}

/** Takes the values out of a template. Templates that differ in nothing else have the same `shape`. */
export function separateValues(query: SQL): { shape: string; values: Values } {
  const names = new Map<unknown, string>();
  const shape = render(query, (value) => {
    if (is(value, Placeholder)) return `\0${value.name}\0`;
    if (!names.has(value)) names.set(value, `$value${names.size}`);
    return `\0${names.get(value)}\0`;
  });
  return { shape, values: Object.fromEntries([...names].map(([value, name]) => [name, value])) };
}

/** The template of a shape, with a placeholder for each value. Repeats share one, as they do in `compile`. */
export function fromShape(shape: string): SQL {
  const parts = shape.split("\0");
  const placeholders = new Map(parts.map((name) => [name, sql.placeholder(name)]));
  return sql.join(parts.map((part, index) => (index % 2 ? placeholders.get(part) : sql.raw(part))));
}

export function toSqlValue(value: unknown): SqlValue {
  if (value === undefined || value === null) return null;
  if (typeof value === "string" || typeof value === "number") return value;
  if (typeof value === "boolean") return Number(value);
  if (typeof value === "bigint") return String(value);
  return value instanceof Uint8Array ? value : JSON.stringify(value);
}

/** How a compiled parameter gets its value. An object for a column's placeholder, such as a date, is encoded by that column. */
function toBinder(param: unknown): Binder {
  if (is(param, Placeholder)) {
    const { name } = param;
    return (values) => values[name];
  }
  if (!is(param, Param)) return () => param;
  const inner = toBinder(param.value);
  return (values) => {
    const value = inner(values);
    return typeof value === "object" && value !== null ? param.encoder.mapToDriverValue(value) : value;
  };
}

/**
 * Turns a `sql` template or a Drizzle builder into a statement. It is compiled once, so keep
 * one that has placeholders in a constant. Lists and objects are bound as JSON, for `json_each`.
 *
 * @example statement(sql`delete from ${notes} where id = ${sql.placeholder("id")}`, { id: 7 })
 * @example statement(db.delete(notes).where(eq(notes.id, 7)))
 */
export function statement(query: SQLWrapper, values: Values = {}): Statement {
  let template = compiled.get(query);
  if (!template) {
    const { sql: text, params } = compile(query);
    template = { sql: text, binders: params.map(toBinder) };
    // An insert or update is built each time, so that it calls each `$defaultFn` and `$onUpdateFn` anew.
    if (!is(query, SQLiteInsertBase) && !is(query, SQLiteUpdateBase)) compiled.set(query, template);
  }
  return {
    sql: template.sql,
    params: template.binders.map((bind) => toSqlValue(bind(values))),
  };
}

/** What `toStatement` compiled, so that a server's dialect can compile it again in its own syntax. */
export const sources = new WeakMap<Statement, SQLWrapper>();

/** Takes a statement as it is, and compiles a template or a builder. */
export function toStatement(query: Statement | SQLWrapper): Statement {
  if (!("getSQL" in query)) return query;
  const result = statement(query);
  sources.set(result, query);
  return result;
}

/** SQL with its values written out, for triggers, which cannot bind any. */
export function inline(query: SQLWrapper): string {
  return render(query, (param) => {
    const value = toSqlValue(param);
    return typeof value === "string" ? quoteText(value) : String(value);
  });
}

/**
 * Reads the rows of one query, as SQLite gives them.
 *
 * @example const [note] = await rows<{ text: string }>(database, sql`select text from ${notes}`);
 */
export async function rows<T = Row>(database: Database, query: SQLWrapper, values?: Values): Promise<T[]> {
  const [result] = await database.read([statement(query, values)]);
  return result as T[];
}

export const joinSql = (parts: SQLWrapper[], separator = ", "): SQL => sql.join(parts, sql.raw(separator));

export const inGroups = <T>(items: T[], size: number): T[][] => [
  ...Map.groupBy(items, (_, index) => Math.floor(index / size)).values(),
];

const GROUP = 8;

/**
 * Joins any number of expressions with an associative operator. SQLite limits an expression's depth
 * (to 100 on D1), and a flat chain is as deep as it is long, so the parts are bracketed in groups.
 */
export function joinBalanced(parts: SQLWrapper[], operator: string): SQL {
  if (parts.length <= GROUP) return joinSql(parts, operator);
  const groups = inGroups(parts, GROUP).map((group) => sql`(${joinSql(group, operator)})`);
  return joinBalanced(groups, operator);
}

/** A column's name without its table, as an insert or update needs it. */
export const columnName = (column: { name: string }): SQL => sql`${sql.identifier(column.name)}`;

export const aliased = (value: SQL, name: string): SQL => sql`${value} as ${sql.identifier(name)}`;

export const raw = (text: string): Statement => ({ sql: text, params: [] });

/**
 * The first row of a small query that most requests make, such as who holds a token. It is never
 * stale, but may be shared: do not change it.
 *
 * @example const settings = await lookUp<{ open: number }>(database, SETTINGS);
 */
export function lookUp<T = Row>(
  database: Database,
  query: SQLWrapper,
  values?: Values,
): T | undefined | Promise<T | undefined> {
  const found = database.lookUp?.(statement(query, values)) ?? rows(database, query, values);
  return found instanceof Promise ? found.then(([row]) => row as T) : (found[0] as T);
}
