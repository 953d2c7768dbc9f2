import { realpathSync, statSync } from "node:fs";
import { setImmediate as nextTurn } from "node:timers/promises";
import { Memo } from "../../engine/schema/memo.ts";
import type { Database, Row, Statement } from "../../index.ts";
import { CommitWatch } from "./commit-watch.ts";
import { BEGIN_WRITE, COMMIT, Connection } from "./connection.ts";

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

/** For fewer writes than this, a statement's `aroundGroup` costs as much as it saves. */
const SMALL_GROUP = 3;

/** How long a write runs before it lets the process answer other requests. */
const STEP_MS = 15;

const isBusy = (error: unknown): boolean =>
  String((error as { code?: string }).code).startsWith("SQLITE_BUSY");

class SqliteFile implements ClosableDatabase {
  readonly maxArguments = 127;
  readonly #path: string;
  readonly #options: SqliteOptions;
  #main: Connection;
  /** Reads go here while a long write has the main connection. It is opened for the first such read. */
  #spare: Connection | undefined;
  /** Settles when the write that has paused between two statements is over. */
  #longWrite: PromiseWithResolvers<void> | undefined;
  #inode: number | undefined;
  #fileCheckedAt = 0;
  #commits: CommitWatch | undefined;
  /** What `lookUp` has read since the last commit. */
  #lookUpCache = new Memo<Row[]>();
  #pendingWrites: Job[] = [];

  constructor(path: string, options: SqliteOptions) {
    this.#path = path;
    this.#options = options;
    this.#main = this.#open();
  }

  #open(): Connection {
    const connection = new Connection(this.#path, !this.#options.existing);
    this.#inode = statSync(this.#path, { throwIfNoEntry: false })?.ino;
    if (!this.#options.existing && this.#inode !== undefined) {
      // SQLite creates the WAL index, which CommitWatch opens, on the first read.
      connection.db.run("pragma schema_version");
      this.#commits = new CommitWatch(realpathSync(this.#path));
    }
    return connection;
  }

  /** SQLite would go on committing to a file that has been deleted, and so lose those writes. */
  #checkFile(): void {
    if (this.#inode === undefined) return;
    const inode = statSync(this.#path, { throwIfNoEntry: false })?.ino;
    if (inode === undefined) throw new Error(`unable to open database file: ${this.#path} is gone`);
    if (inode !== this.#inode) {
      this.#disconnect();
      this.#main = this.#open();
    }
    this.#fileCheckedAt = Date.now();
  }

  /** A connection that shows only what is committed. */
  #reader(): Connection {
    if (!this.#longWrite) return this.#main;
    this.#spare ??= new Connection(this.#path, false);
    return this.#spare;
  }

  lookUp(statement: Statement): Row[] | Promise<Row[]> {
    const { sql, params } = statement;
    try {
      if (Date.now() - this.#fileCheckedAt > FILE_CHECK_MS) this.#checkFile();
      const mayBeStale = this.#commits?.changed() ?? true;
      if (mayBeStale) this.#lookUpCache = new Memo();
      return this.#lookUpCache.get(params.length > 0 ? JSON.stringify(params) + sql : sql, () =>
        this.#reader().run(statement),
      );
    } catch {
      return this.read([statement]).then(([rows = []]) => rows);
    }
  }

  /** Reads without yielding first: Bun sends a large reply five times slower from a later event loop turn. */
  async read(statements: readonly Statement[]): Promise<Row[][]> {
    const started = Date.now();
    if (started - this.#fileCheckedAt > FILE_CHECK_MS) this.#checkFile();
    for (;;) {
      try {
        return this.#reader().read(statements);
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

  /** A short transaction never yields. A long one does between statements, if WAL mode lets others read meanwhile. */
  async #transact(jobs: Job[]): Promise<Row[][][]> {
    while (this.#longWrite) await this.#longWrite.promise;
    this.#checkFile();
    const connection = this.#main;
    const results: Row[][][] = [];
    let pauseAt = performance.now() + STEP_MS;
    try {
      connection.run(BEGIN_WRITE);
      const around = new Set<NonNullable<Statement["aroundGroup"]>>();
      for (const { statements } of jobs) {
        const rows: Row[][] = [];
        for (const statement of statements) {
          const { aroundGroup } = statement;
          if (aroundGroup && jobs.length >= SMALL_GROUP && !around.has(aroundGroup)) {
            around.add(aroundGroup);
            connection.run(aroundGroup.before);
          }
          rows.push(connection.run(statement));
          if (!this.#commits || performance.now() < pauseAt) continue;
          this.#longWrite ??= Promise.withResolvers();
          await nextTurn();
          if (connection.isOpen) this.#checkFile();
          if (!connection.isOpen) throw new Error(`${this.#path} was closed or replaced during a write`);
          pauseAt = performance.now() + STEP_MS;
        }
        results.push(rows);
      }
      for (const { after } of around) connection.run(after);
      connection.run(COMMIT);
      return results;
    } finally {
      this.#longWrite?.resolve();
      this.#longWrite = undefined;
      connection.rollBack();
    }
  }

  async #commit(jobs: Job[], deadline: number): Promise<void> {
    try {
      const results = await this.#transact(jobs);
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
      if (!this.#options.existing) this.#main.db.run("pragma wal_checkpoint(truncate)");
    } catch {
      // On a full disk the commits stay in the WAL, where they are durable and the next start finds them.
    }
    this.#disconnect();
  }

  #disconnect(): void {
    this.#spare?.close();
    this.#spare = undefined;
    this.#main.close();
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
