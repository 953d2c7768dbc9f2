import type { Row, Statement } from "../../engine/schema/database.ts";
import {
  type RunStatement,
  type ServerDatabase,
  ServerError,
} from "../../engine/storage/server/connection.ts";
import { raw } from "../../engine/storage/statement.ts";
import { Connection, type OpenClient } from "./connection.ts";
import { cannotConnect, OUT_OF_REACH } from "./errors.ts";
import type { CreatePool } from "./pool.ts";
import { buildSessionScript, type TransactionKind } from "./sessions.ts";
import type { ServerSettings } from "./url.ts";

const COMMIT = raw("commit");
const ROLLBACK = raw("rollback");

const isConnectionLost = (error: unknown): boolean =>
  error instanceof ServerError && error.outage === OUT_OF_REACH;

async function commit(connection: Connection): Promise<void> {
  const outcome = await connection.run(COMMIT);
  // PostgreSQL answers in this way when a statement has failed, even if the error was caught.
  if ("command" in outcome && outcome.command === "ROLLBACK") {
    throw new ServerError("The transaction was rolled back, since one of its statements failed");
  }
}

/** Ends the failed transaction, or else the connection, and throws the error that caused it. */
async function rollBack(connection: Connection, error: unknown): Promise<never> {
  await connection.run(ROLLBACK).catch(() => connection.close());
  throw error;
}

/**
 * Gives `work` its way to run statements. They run one at a time, and none runs once a deadlock,
 * an outage or the end of `work` has ended the transaction, since it would be committed by itself.
 */
async function runWork<T>(connection: Connection, work: (query: RunStatement) => Promise<T>): Promise<T> {
  let previous: Promise<unknown> = Promise.resolve();
  let ended: ServerError | undefined;
  const query: RunStatement = (statement) => {
    const rows = previous.then(() => (ended ? Promise.reject(ended) : connection.run(statement)));
    previous = rows.catch((error: ServerError) => {
      if (error.outage || error.sqlState?.startsWith("40")) ended = error;
    });
    return rows;
  };
  try {
    const result = await work(query);
    await previous;
    if (ended) throw ended;
    return result;
  } finally {
    ended ??= new ServerError("The transaction has ended");
  }
}

/** A database on any client library. It connects at its first use. */
export function serverDatabase(
  settings: ServerSettings,
  openClient: OpenClient,
  createPool: CreatePool,
): ServerDatabase {
  const script = buildSessionScript(settings);
  const pool = createPool(() => Connection.open(openClient, settings, script.open), settings);

  /**
   * Takes a connection and does `start` on it, which must write nothing. The server may have dropped
   * a connection while it was idle, so `start` is tried once more on another.
   */
  async function acquire<T>(start: (connection: Connection) => Promise<T>): Promise<[Connection, T]> {
    for (let isRetry = false; ; isRetry = true) {
      const connection = await pool.acquire();
      try {
        return [connection, await start(connection)];
      } catch (error) {
        pool.release(connection);
        if (isRetry || !isConnectionLost(error)) throw error;
      }
    }
  }

  async function readOn(connection: Connection, statements: readonly Statement[]): Promise<Row[][]> {
    if (statements.length <= 1 && !settings.isBehindPooler) return connection.runAll(statements);
    const begin = script.begin.snapshot.map(raw);
    const results = await connection
      .runAll([...begin, ...statements, COMMIT])
      .catch((error) => rollBack(connection, error));
    return results.slice(begin.length, -1);
  }

  async function read(statements: readonly Statement[]): Promise<Row[][]> {
    const [connection, results] = await acquire((connection) => readOn(connection, statements));
    pool.release(connection);
    return results;
  }

  async function transact<T>(
    kind: TransactionKind,
    work: (connection: Connection) => Promise<T>,
  ): Promise<T> {
    const [connection] = await acquire((connection) =>
      connection.runAll(script.begin[kind].map(raw)).catch((error) => rollBack(connection, error)),
    );
    try {
      const result = await work(connection);
      await commit(connection);
      return result;
    } catch (error) {
      return await rollBack(connection, error);
    } finally {
      pool.release(connection);
    }
  }

  return {
    kind: settings.kind,
    read,
    write: (statements) => transact("write", (connection) => connection.runAll(statements)),
    transaction: (work, { serializable = false } = {}) =>
      transact(serializable ? "serializable" : "write", (connection) => runWork(connection, work)),
    async check() {
      const connection = await pool.acquire();
      try {
        await connection.run(raw("select 1"));
      } catch (error) {
        throw cannotConnect(settings, error);
      } finally {
        pool.release(connection);
      }
    },
    close: () => pool.close(),
  };
}
