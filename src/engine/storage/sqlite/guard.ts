import { type SQL, sql } from "drizzle-orm";
import type { Context } from "../../schema/context.ts";
import type { Database, Statement } from "../../schema/database.ts";
import { memoizeByObject } from "../../schema/memo.ts";
import type { Model } from "../../schema/model.ts";
import type { Problem } from "../../schema/problem.ts";
import { findDialect } from "../dialect.ts";
import { StaleReadError } from "../retrying.ts";
import { statement, type Values } from "../statement.ts";
import { describeError } from "./driver-error.ts";

interface Guard extends Statement {
  label: string;
  /** What it was made from, for a dialect that tests a condition in a way of its own. */
  source(): { condition: SQL; values: Values };
  refuse(): Error;
}

/** Outside a trigger SQLite cannot raise an error, but a bad JSON path fails and is quoted in the message. */
const guardSql = memoizeByObject(
  (condition: SQL): SQL =>
    sql`select json_extract('{}', ${sql.placeholder("$guard")}) as failed where case when ${condition} then 0 else 1 end`,
);
let serial = 0;

/**
 * A statement that undoes its whole batch unless `condition` holds. The write then throws the
 * refusal. Without a refusal, the enclosing `retrying` runs the read and the write again.
 *
 * @example guard(sql`(select count(*) from ${seats}) <= 40`, {}, () => new Problem("conflict", "Full"))
 */
export function guard(condition: SQL, values: Values = {}, refusal?: () => Problem): Statement {
  const label = `guard-${++serial}-failed`;
  const refuse = refusal ?? (() => new StaleReadError());
  const source: Guard["source"] = () => ({ condition, values });
  const { sql: text, params } = statement(guardSql(condition), { ...values, $guard: label });
  const labelled: Guard = { sql: text, params, label, source, refuse };
  return labelled;
}

export const isGuard = (candidate: Statement): candidate is Guard => "refuse" in candidate;

function findRefusal(error: unknown, statements: readonly Statement[]): Error | undefined {
  const failed = /guard-\d+-failed/.exec(describeError(error))?.[0];
  return statements
    .filter(isGuard)
    .find(({ label }) => label === failed)
    ?.refuse();
}

const guarded = new WeakMap<Database, Database>();

/** The same SQLite database, except that a guard that fails in a write throws its refusal. */
export function withGuards(database: Database): Database {
  const known = guarded.get(database);
  if (known) return known;
  if (findDialect(database)) return database;
  const wrapped: Database = {
    maxArguments: database.maxArguments,
    read: (statements) => database.read(statements),
    write: (statements) =>
      database.write(statements).catch((error: unknown) => {
        throw findRefusal(error, statements) ?? error;
      }),
  };
  if (database.lookUp) wrapped.lookUp = database.lookUp.bind(database);
  guarded.set(database, wrapped).set(wrapped, wrapped);
  return wrapped;
}

/** The database that holds a model's table. */
export const databaseFor = ({ resource }: Model, context: Context): Database =>
  resource.database ? withGuards(resource.database) : context.database;
