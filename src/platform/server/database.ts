import type { Row, Statement } from "../../engine/schema/database.ts";
import { type ServerDatabase, ServerError } from "../../engine/storage/server/connection.ts";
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

/** Ends the failed transaction, or else the connection, and throws the error that caused it. */
async function rollBack(connection: Connection, error: unknown): Promise<never> {
  await connection.run(ROLLBACK).catch(() => connection.close());
  throw error;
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
      await connection.run(COMMIT);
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
      transact(serializable ? "serializable" : "write", async (connection) => {
        let isOpen = true;
        try {
          // A statement that came late would run outside the transaction, or inside another's.
          return await work((statement) =>
            isOpen ? connection.run(statement) : Promise.reject(new ServerError("The transaction has ended")),
          );
        } finally {
          isOpen = false;
        }
      }),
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
