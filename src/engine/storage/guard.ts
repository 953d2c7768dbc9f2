import { type SQL, sql } from "drizzle-orm";
import type { Statement } from "../schema/database.ts";
import { Problem } from "../schema/problem.ts";
import { statement, type Values } from "./statement.ts";

interface Guard extends Statement {
  label: string;
  refuse: () => Error;
}

/** What was read has changed since: `retrying` starts again. */
export class StaleReadError extends Problem {
  constructor() {
    super("conflict", "Other writers kept changing this data. Nothing was written; try again.");
  }
}

const ATTEMPTS = 40;
const label = sql.placeholder("$guard");
const queries = new WeakMap<SQL, SQL>();
let serial = 0;

/**
 * A statement that undoes its whole batch unless `condition` holds. The write then throws the
 * refusal; with none, it is read, judged and tried again by the enclosing `retrying`.
 *
 * @example guard(sql`(select count(*) from ${seats}) <= 40`, {}, () => new Problem("conflict", "Full"))
 */
export function guard(condition: SQL, values: Values = {}, refusal?: () => Problem): Statement {
  // Outside a trigger SQLite has no way to raise, but it quotes a bad JSON path in its error.
  const query =
    queries.get(condition) ??
    sql`select json_extract('{}', case when ${condition} then '$' else ${label} end) as ok`;
  queries.set(condition, query);
  const name = `guard-${++serial}-failed`;
  const made: Guard = {
    ...statement(query, { ...values, $guard: name }),
    label: name,
    refuse: refusal ?? (() => new StaleReadError()),
  };
  return made;
}

export const isGuard = (each: Statement): boolean => "refuse" in each;

/** The refusal of whichever guard an error message tells of. */
export function refusalIn(message: string, statements: readonly Statement[]): Error | undefined {
  const name = /guard-\d+-failed/.exec(message)?.[0];
  return name ? (statements as Guard[]).find((each) => each.label === name)?.refuse() : undefined;
}

/**
 * Runs a read and its guarded write, again and again while other writers get in between.
 *
 * @example await retrying(async () => database.write(plan(await load())));
 */
export async function retrying<T>(attempt: () => Promise<T>): Promise<T> {
  for (let tries = 1; ; tries++) {
    try {
      return await attempt();
    } catch (error) {
      if (!(error instanceof StaleReadError) || tries === ATTEMPTS) throw error;
      await new Promise((resolve) => setTimeout(resolve, Math.random() * tries * tries));
    }
  }
}
