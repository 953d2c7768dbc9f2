import type { SQL } from "drizzle-orm";
import type { Warning } from "../schema/context.ts";
import type { BatchHook, Database, DrizzleDatabase, Row, Statement } from "../schema/database.ts";
import { withGuards } from "./sqlite/guard.ts";

/** What a request knows of its reply before it commits. The reply can be made from it if the process then stops. */
export interface Outcome {
  /** An expression for the end of the batch: the keys of the records that the reply shows, as a JSON list. */
  keys?: () => SQL;
  isList?: boolean;
  warnings?: Warning[];
  /** What an action will give. */
  result?: unknown;
}

/** A database as one request uses it, with plugins' statements added to each batch that it commits. */
export class ObservedDatabase implements Database {
  readonly hooks: BatchHook[] = [];
  readonly outcome: Outcome = {};
  /** The database that all requests share. */
  readonly shared: Database;
  /** What `drizzleOf` gives for it. */
  db: DrizzleDatabase | undefined;
  lookUp?: NonNullable<Database["lookUp"]>;

  constructor(shared: Database) {
    this.shared = withGuards(shared);
    if (shared.lookUp) this.lookUp = shared.lookUp.bind(shared);
  }

  read(statements: readonly Statement[]): Promise<Row[][]> {
    return this.shared.read(statements);
  }

  async write(statements: readonly Statement[]): Promise<Row[][]> {
    const additions = this.hooks.map((hook) => hook(statements)).filter((addition) => addition !== undefined);
    // The first hook is the outermost.
    const batch = additions.reduceRight(
      (inner, { before = [], after = [] }) => before.concat(inner, after),
      statements,
    );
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

/** Notes what the request will reply if its next batch commits, for a plugin that keeps replies. */
export function announce(database: Database, outcome: Outcome): void {
  if (database instanceof ObservedDatabase) Object.assign(database.outcome, outcome);
}
