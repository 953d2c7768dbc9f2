import type { BatchHook, Database, Row, Statement } from "../schema/database.ts";

/** A database as one request uses it, with plugins' statements added to each batch that it commits. */
export class ObservedDatabase implements Database {
  readonly hooks: BatchHook[] = [];
  /** The database that all requests share. */
  readonly shared: Database;
  lookUp?: NonNullable<Database["lookUp"]>;

  constructor(shared: Database) {
    this.shared = shared;
    if (shared.lookUp) this.lookUp = shared.lookUp.bind(shared);
  }

  read(statements: readonly Statement[]): Promise<Row[][]> {
    return this.shared.read(statements);
  }

  async write(statements: readonly Statement[]): Promise<Row[][]> {
    const additions = this.hooks.flatMap((hook) => hook(statements) ?? []);
    // The first hook is the outermost.
    const batch = [
      ...additions.flatMap(({ before = [] }) => before),
      ...statements,
      ...additions.toReversed().flatMap(({ after = [] }) => after),
    ];
    const results = await this.shared.write(batch);
    for (const { before = [], after = [], committed } of additions) {
      const beforeRows = results.splice(0, before.length);
      const afterRows = results.splice(results.length - after.length);
      committed?.(beforeRows, afterRows);
    }
    return results;
  }
}

/** The database without any request's hooks, for bookkeeping that is no part of what the request writes. */
export const unobserved = (database: Database): Database =>
  database instanceof ObservedDatabase ? database.shared : database;
