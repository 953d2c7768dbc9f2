import { ServerError } from "../../engine/storage/server/connection.ts";
import type { Connection } from "./connection.ts";
import { BUSY, OUT_OF_REACH } from "./errors.ts";
import type { ServerSettings } from "./url.ts";

export interface Pool {
  acquire(): Connection | Promise<Connection>;
  release(connection: Connection): void;
  close(): Promise<void>;
}

export type CreatePool = (connect: () => Promise<Connection>, settings: ServerSettings) => Pool;

/** A connection for each use. On Workers none can outlive its request, and Hyperdrive is the pool. */
export const noPool: CreatePool = (connect) => ({
  acquire: connect,
  release: (connection) => void connection.close(),
  close: async () => {},
});

/** Firewalls forget a quiet connection and tell neither end, so a statement sent on it would hang. */
const MAX_IDLE_MS = 120_000;

/** At most `poolSize` connections, opened when needed. Callers beyond that wait in turn, for `connectTimeout` at most. */
export const boundedPool: CreatePool = (connect, { poolSize, connectTimeout }) => {
  const idle: { connection: Connection; since: number }[] = [];
  const waiting = new Set<() => void>();
  let inUse = 0;
  let isClosed = false;

  function take(): Connection | Promise<Connection> {
    inUse++;
    for (let last = idle.pop(); last; last = idle.pop()) {
      if (last.connection.isUsable && Date.now() - last.since < MAX_IDLE_MS) return last.connection;
      void last.connection.close();
    }
    const opening = isClosed
      ? Promise.reject(new ServerError("The database has been closed", { outage: OUT_OF_REACH }))
      : connect();
    opening.catch(giveUpPlace);
    return opening;
  }

  function giveUpPlace(): void {
    inUse--;
    const [next] = waiting;
    next?.();
  }

  function wait(): Promise<Connection> {
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => {
        waiting.delete(proceed);
        reject(new ServerError(`All ${poolSize} connections stayed in use`, { outage: BUSY }));
      }, connectTimeout);
      const proceed = (): void => {
        waiting.delete(proceed);
        clearTimeout(timer);
        resolve(take());
      };
      waiting.add(proceed);
    });
  }

  return {
    acquire: () => (inUse < poolSize ? take() : wait()),
    release(connection) {
      if (isClosed) void connection.close();
      else idle.push({ connection, since: Date.now() });
      giveUpPlace();
    },
    async close() {
      isClosed = true;
      await Promise.all(idle.splice(0).map(({ connection }) => connection.close()));
    },
  };
};
