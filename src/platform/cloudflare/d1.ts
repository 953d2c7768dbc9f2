import { AsyncLocalStorage } from "node:async_hooks";
import type { Database, Row, Statement } from "../../index.ts";
import { retryRead } from "../brief-outage.ts";

interface D1Statement {
  bind(...values: unknown[]): D1Statement;
}

interface D1Queries {
  prepare(sql: string): D1Statement;
  batch(statements: D1Statement[]): Promise<{ results: unknown[] }[]>;
}

/** The part of a D1 binding that is used. */
export interface D1Binding extends D1Queries {
  withSession?(constraintOrBookmark: string): D1Queries & { getBookmark(): string | null };
}

async function batch(target: D1Queries, statements: readonly Statement[]): Promise<Row[][]> {
  if (statements.length === 0) return [];
  const results = await target.batch(
    statements.map(({ sql, params }) => target.prepare(sql).bind(...params)),
  );
  return results.map((result) => result.results as Row[]);
}

/**
 * Each batch is a session that starts from the newest state that this isolate has seen. So no read,
 * and nothing that is cached from one, is older than a batch that ended before it began.
 */
function replicated(binding: D1Binding): Database {
  const mayLag = new AsyncLocalStorage<boolean>();
  let newest = "";
  async function inSession(start: string, statements: readonly Statement[]): Promise<Row[][]> {
    const session = binding.withSession?.(start);
    if (!session) throw new Error("Read replicas need a D1 binding that has withSession");
    const results = await batch(session, statements);
    // Bookmarks sort as text, from the oldest to the newest.
    const bookmark = session.getBookmark() ?? "";
    if (bookmark > newest) newest = bookmark;
    return results;
  }
  return {
    read: (statements) =>
      retryRead(() => inSession((mayLag.getStore() && newest) || "first-primary", statements)),
    write: (statements) => inSession("first-primary", statements),
    fromReplica: (work) => mayLag.run(true, work),
  };
}

/**
 * A D1 database. Each read or write is one batch, and so one round trip. With `replicas`, guests'
 * reads may go to D1's read replicas.
 *
 * @example createApp({ apis: [library], database: d1(env.DB) })
 */
export function d1(binding: D1Binding, { replicas = false }: { replicas?: boolean } = {}): Database {
  if (replicas) return replicated(binding);
  return {
    read: (statements) => retryRead(() => batch(binding, statements)),
    write: (statements) => batch(binding, statements),
  };
}
