import { type Statement as Prepared, Database as Sqlite } from "bun:sqlite";
import { realpathSync, statSync } from "node:fs";
import { Memo } from "../../engine/schema/memo.ts";
import type { Database, Row, Statement } from "../../index.ts";
import { CommitWatch } from "./commit-watch.ts";

export interface ClosableDatabase extends Database {
  close(): void;
}

export interface SqliteOptions {
  /** The file is someone else's: it must exist, and its journal mode is left as it is. */
  existing?: boolean;
}

interface Job {
  statements: readonly Statement[];
  resolve(results: Row[][]): void;
  reject(error: unknown): void;
}

/** How long to wait for another process's lock, without holding up this one. */
const PATIENCE_MS = 5000;
/** How often a read checks that the file is still there. A write always does. */
const WATCH_MS = 250;

const statementMemo = (): Memo<Prepared> => new Memo(1000, 16_384);

const isBusy = (error: unknown): boolean =>
  String((error as { code?: string }).code).startsWith("SQLITE_BUSY");

class SqliteFile implements ClosableDatabase {
  readonly #path: string;
  readonly #options: SqliteOptions;
  #db: Sqlite;
  #prepared = statementMemo();
  #inode: number | undefined;
  #watched = 0;
  #commits: CommitWatch | undefined;
  /** What `lookUp` has read since the last commit. */
  #kept = new Memo<Row[]>();
  #waiting: Job[] = [];

  constructor(path: string, options: SqliteOptions) {
    this.#path = path;
    this.#options = options;
    this.#db = this.#open();
  }

  #open(): Sqlite {
    const db = new Sqlite(this.#path, { readwrite: true, create: !this.#options.existing });
    db.run("pragma busy_timeout = 5000");
    if (!this.#options.existing) db.run("pragma journal_mode = wal");
    db.run(
      "pragma synchronous = full; pragma foreign_keys = on; pragma cache_size = -8000; pragma temp_store = memory; pragma busy_timeout = 0",
    );
    this.#inode = statSync(this.#path, { throwIfNoEntry: false })?.ino;
    if (!this.#options.existing && this.#inode !== undefined) {
      // The index exists once the database has been read.
      db.run("pragma schema_version");
      this.#commits = new CommitWatch(realpathSync(this.#path));
    }
    return db;
  }

  /** SQLite would go on committing to a file that has been deleted, and so lose those writes. */
  #watch(): void {
    if (this.#inode === undefined) return;
    const inode = statSync(this.#path, { throwIfNoEntry: false })?.ino;
    if (inode === undefined) throw new Error(`unable to open database file: ${this.#path} is gone`);
    if (inode !== this.#inode) {
      this.#shut();
      this.#prepared = statementMemo();
      this.#db = this.#open();
    }
    this.#watched = Date.now();
  }

  #run({ sql, params }: Statement): Row[] {
    return this.#prepared.get(sql, () => this.#db.prepare(sql)).all(...params) as Row[];
  }

  #within<T>(begin: string, work: () => T): T {
    this.#run({ sql: begin, params: [] });
    try {
      const result = work();
      this.#run({ sql: "commit", params: [] });
      return result;
    } finally {
      if (this.#db.inTransaction) this.#db.run("rollback");
    }
  }

  lookUp(statement: Statement): Row[] | Promise<Row[]> {
    const { sql, params } = statement;
    try {
      if (Date.now() - this.#watched > WATCH_MS) this.#watch();
      if (this.#commits?.changed() !== false) this.#kept = new Memo();
      return this.#kept.get(params.length > 0 ? JSON.stringify(params) + sql : sql, () =>
        this.#run(statement),
      );
    } catch {
      return this.read([statement]).then(([rows = []]) => rows);
    }
  }

  /** It runs at once: Bun is five times slower to send a large reply in a later turn of the event loop. */
  async read(statements: readonly Statement[]): Promise<Row[][]> {
    const started = Date.now();
    if (started - this.#watched > WATCH_MS) this.#watch();
    const all = (): Row[][] => statements.map((each) => this.#run(each));
    for (;;) {
      try {
        return statements.length === 1 ? all() : this.#within("begin", all);
      } catch (error) {
        if (!isBusy(error) || Date.now() - started > PATIENCE_MS) throw error;
        await Bun.sleep(10);
      }
    }
  }

  /** The writes that arrive in one turn of the event loop share one commit, and so one fsync. */
  write(statements: readonly Statement[]): Promise<Row[][]> {
    return new Promise((resolve, reject) => {
      if (this.#waiting.push({ statements, resolve, reject }) > 1) return;
      setImmediate(() => this.#commit(this.#waiting.splice(0), Date.now() + PATIENCE_MS));
    });
  }

  #commit(jobs: Job[], deadline: number): void {
    try {
      this.#watch();
      const results = this.#within("begin immediate", () =>
        jobs.map((job) => job.statements.map((each) => this.#run(each))),
      );
      for (const [index, job] of jobs.entries()) job.resolve(results[index] as Row[][]);
    } catch (error) {
      if (isBusy(error) && Date.now() < deadline) setTimeout(() => this.#commit(jobs, deadline), 10);
      // One writer's failure is its own: each of the others gets a commit to itself.
      else if (jobs.length > 1) for (const job of jobs) this.#commit([job], deadline);
      else jobs[0]?.reject(error);
    }
  }

  close(): void {
    try {
      if (!this.#options.existing) this.#db.run("pragma wal_checkpoint(truncate)");
    } catch {
      // On a full disk the commits stay in the WAL, where they are durable and the next start finds them.
    }
    this.#shut();
  }

  #shut(): void {
    this.#db.close();
    this.#commits?.close();
    this.#commits = undefined;
  }
}

/**
 * A SQLite file, in WAL mode with foreign keys on, whose commits are synced to the disk.
 *
 * @example createApp({ apis: [library], database: sqlite("library.db") })
 */
export const sqlite = (path: string, options: SqliteOptions = {}): ClosableDatabase =>
  new SqliteFile(path, options);
