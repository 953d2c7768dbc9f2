import { retryRead } from "../../engine/storage/outages.ts";
import type { Database, Row, Statement } from "../../index.ts";

interface D1Statement {
  bind(...values: unknown[]): D1Statement;
}

/** The part of a D1 binding that is used. */
export interface D1Binding {
  prepare(sql: string): D1Statement;
  batch(statements: D1Statement[]): Promise<{ results: unknown[] }[]>;
}

/**
 * A D1 database. Each read or write is one batch, and so one round trip.
 *
 * @example createApp({ apis: [library], database: d1(env.DB) })
 */
export function d1(binding: D1Binding): Database {
  async function batch(statements: readonly Statement[]): Promise<Row[][]> {
    if (statements.length === 0) return [];
    const results = await binding.batch(
      statements.map(({ sql, params }) => binding.prepare(sql).bind(...params)),
    );
    return results.map((result) => result.results as Row[]);
  }
  return { read: (statements) => retryRead(() => batch(statements)), write: batch };
}
