import { type Statement as Prepared, Database as Sqlite } from "bun:sqlite";
import { Memo } from "../../engine/schema/memo.ts";
import type { Row, Statement } from "../../index.ts";

const BEGIN: Statement = { sql: "begin", params: [] };
export const BEGIN_WRITE: Statement = { sql: "begin immediate", params: [] };
export const COMMIT: Statement = { sql: "commit", params: [] };

/** One connection to a SQLite file, with its prepared statements. */
export class Connection {
  readonly db: Sqlite;
  isOpen = true;
  readonly #prepared = new Memo<Prepared>(1000, 16_384);

  /** A file that `isOurs` is created if need be, and is put in WAL mode. */
  constructor(path: string, isOurs: boolean) {
    this.db = new Sqlite(path, { readwrite: true, create: isOurs });
    this.db.run("pragma busy_timeout = 5000");
    // A checkpoint takes three more syncs, and SQLite's default of 1,000 pages is only 20 busy commits.
    if (isOurs) this.db.run("pragma journal_mode = wal; pragma wal_autocheckpoint = 4000");
    this.db.run(
      "pragma synchronous = full; pragma foreign_keys = on; pragma temp_store = memory; pragma busy_timeout = 0",
    );
  }

  run({ sql, params }: Statement): Row[] {
    return this.#prepared.get(sql, () => this.db.prepare(sql)).all(...params) as Row[];
  }

  /** Runs the statements on one snapshot. */
  read(statements: readonly Statement[]): Row[][] {
    if (statements.length === 1) return statements.map((statement) => this.run(statement));
    this.run(BEGIN);
    try {
      const results = statements.map((statement) => this.run(statement));
      this.run(COMMIT);
      return results;
    } finally {
      this.rollBack();
    }
  }

  /** Undoes the transaction that is open, if there is one. */
  rollBack(): void {
    if (this.isOpen && this.db.inTransaction) this.db.run("rollback");
  }

  close(): void {
    this.rollBack();
    this.isOpen = false;
    this.db.close();
  }
}
