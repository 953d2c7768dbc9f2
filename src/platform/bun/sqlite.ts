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
const LOCK_TIMEOUT_MS = 5000;
/** How often a read checks that the file is still there. A write always does. */
const FILE_CHECK_MS = 250;

/** With this many writes waiting, a commit waits for no more. */
const FULL_GROUP = 64;

const statementMemo = (): Memo<Prepared> => new Memo(1000, 16_384);

const isBusy = (error: unknown): boolean =>
  String((error as { code?: string }).code).startsWith("SQLITE_BUSY");

class SqliteFile implements ClosableDatabase {
  readonly #path: string;
  readonly #options: SqliteOptions;
  #db: Sqlite;
  #prepared = statementMemo();
  #inode: number | undefined;
  #fileCheckedAt = 0;
  #commits: CommitWatch | undefined;
  /** What `lookUp` has read since the last commit. */
  #lookUpCache = new Memo<Row[]>();
  #pendingWrites: Job[] = [];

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
      // SQLite creates the WAL index, which CommitWatch opens, on the first read.
      db.run("pragma schema_version");
      this.#commits = new CommitWatch(realpathSync(this.#path));
    }
    return db;
  }

  /** SQLite would go on committing to a file that has been deleted, and so lose those writes. */
  #checkFile(): void {
    if (this.#inode === undefined) return;
    const inode = statSync(this.#path, { throwIfNoEntry: false })?.ino;
    if (inode === undefined) throw new Error(`unable to open database file: ${this.#path} is gone`);
    if (inode !== this.#inode) {
      this.#disconnect();
      this.#prepared = statementMemo();
      this.#db = this.#open();
    }
    this.#fileCheckedAt = Date.now();
  }

  #run({ sql, params }: Statement): Row[] {
    return this.#prepared.get(sql, () => this.#db.prepare(sql)).all(...params) as Row[];
  }

  #transaction<T>(begin: string, work: () => T): T {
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
      if (Date.now() - this.#fileCheckedAt > FILE_CHECK_MS) this.#checkFile();
      const mayBeStale = this.#commits?.changed() ?? true;
      if (mayBeStale) this.#lookUpCache = new Memo();
      return this.#lookUpCache.get(params.length > 0 ? JSON.stringify(params) + sql : sql, () =>
        this.#run(statement),
      );
    } catch {
      return this.read([statement]).then(([rows = []]) => rows);
    }
  }

  /** Reads without yielding first: Bun sends a large reply five times slower from a later event loop turn. */
  async read(statements: readonly Statement[]): Promise<Row[][]> {
    const started = Date.now();
    if (started - this.#fileCheckedAt > FILE_CHECK_MS) this.#checkFile();
    const runAll = (): Row[][] => statements.map((statement) => this.#run(statement));
    for (;;) {
      try {
        return statements.length === 1 ? runAll() : this.#transaction("begin", runAll);
      } catch (error) {
        if (!isBusy(error) || Date.now() - started > LOCK_TIMEOUT_MS) throw error;
        await Bun.sleep(10);
      }
    }
  }

  /** Writes that arrive together share one commit, and so one fsync. */
  write(statements: readonly Statement[]): Promise<Row[][]> {
    return new Promise((resolve, reject) => {
      const isCommitScheduled = this.#pendingWrites.length > 0;
      this.#pendingWrites.push({ statements, resolve, reject });
      if (isCommitScheduled) return;
      this.#commitWhenQuiet();
    });
  }

  /** Waits one turn of the event loop, and another while each brings more writes. No timer delays a lone write. */
  #commitWhenQuiet(): void {
    const waiting = this.#pendingWrites.length;
    setImmediate(() => {
      const { length } = this.#pendingWrites;
      if (length > waiting && length < FULL_GROUP) this.#commitWhenQuiet();
      else this.#commit(this.#pendingWrites.splice(0), Date.now() + LOCK_TIMEOUT_MS);
    });
  }

  #commit(jobs: Job[], deadline: number): void {
    try {
      this.#checkFile();
      const results = this.#transaction("begin immediate", () =>
        jobs.map((job) => job.statements.map((statement) => this.#run(statement))),
      );
      for (const [index, job] of jobs.entries()) job.resolve(results[index] as Row[][]);
    } catch (error) {
      if (isBusy(error) && Date.now() < deadline) setTimeout(() => this.#commit(jobs, deadline), 10);
      // One failing write must not fail the others, so each is retried in its own transaction.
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
    this.#disconnect();
  }

  #disconnect(): void {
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
