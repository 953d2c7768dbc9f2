import type { Row, SqlValue, Statement } from "../../engine/schema/database.ts";
import { ServerError, type ServerErrorFields } from "../../engine/storage/server/connection.ts";
import { cannotConnect, OUT_OF_REACH, TOO_SLOW, toServerError } from "./errors.ts";
import type { ServerKind, ServerSettings } from "./url.ts";

export type Param = string | number | null;

/** One connection, as a client library provides it. It must never reconnect, which would leave a transaction unnoticed. */
export interface Client {
  /** Resolves once the server has accepted the login. */
  ready: Promise<unknown>;
  query(sql: string, params: Param[]): Promise<Row[]>;
  /** What the server said, in an error from `query`. */
  readError(error: unknown): ServerErrorFields;
  /** Whether it can take more statements. */
  isUsable(): boolean;
  close(): Promise<unknown>;
}

export type OpenClient = (settings: ServerSettings) => Client;

/** How long after its own timeout a server may still answer, before it is taken to be gone. */
const GRACE_MS = 2000;

/** Parameters are text, except that MySQL takes a limit or an offset only as a number. */
function toParam(value: SqlValue, kind: ServerKind): Param {
  if (value instanceof Uint8Array) throw new ServerError("Bytes must be sent to a server as text");
  return typeof value === "number" && !(kind === "mysql" && Number.isSafeInteger(value)) ? `${value}` : value;
}

/** Settles as `work` does, or rejects with `giveUp()` if that takes too long. */
function withDeadline<T>(work: Promise<T>, milliseconds: number, giveUp: () => Error): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(giveUp()), milliseconds);
    work.then(resolve, reject).then(() => clearTimeout(timer));
  });
}

/** A client with a deadline on everything that it does, and one form of error. */
export class Connection {
  #isClosed = false;

  private constructor(
    private readonly client: Client,
    private readonly settings: ServerSettings,
  ) {}

  /** Connects, and runs the statements that set up the session. */
  static async open(openClient: OpenClient, settings: ServerSettings, setUp: string[]): Promise<Connection> {
    let connection: Connection | undefined;
    try {
      const client = openClient(settings);
      connection = new Connection(client, settings);
      const noAnswer = (): Error => new Error(`no answer in ${settings.connectTimeout / 1000} s`);
      await withDeadline(client.ready, settings.connectTimeout, noAnswer);
      for (const sql of setUp) await connection.run({ sql, params: [] });
      return connection;
    } catch (error) {
      void connection?.close();
      throw cannotConnect(settings, error);
    }
  }

  get isUsable(): boolean {
    return !this.#isClosed && this.client.isUsable();
  }

  async run({ sql, params }: Statement): Promise<Row[]> {
    if (this.#isClosed) throw new ServerError("The connection is closed", { outage: OUT_OF_REACH });
    const values = params.map((value) => toParam(value, this.settings.kind));
    try {
      const rows = this.client.query(sql, values);
      return await withDeadline(rows, this.settings.statementTimeout + GRACE_MS, this.#giveUp);
    } catch (error) {
      const failure =
        error instanceof ServerError ? error : toServerError(error, this.client.readError(error));
      // Only after an error of the server's own is the connection known to be in order.
      if (!failure.sqlState || failure.outage === OUT_OF_REACH) void this.close();
      throw failure;
    }
  }

  /** Runs the statements in order. PostgreSQL is sent them all at once, and a failure there aborts the rest of the transaction. */
  async runAll(statements: readonly Statement[]): Promise<Row[][]> {
    if (this.settings.kind === "postgres") return Promise.all(statements.map((each) => this.run(each)));
    const results: Row[][] = [];
    for (const statement of statements) results.push(await this.run(statement));
    return results;
  }

  async close(): Promise<void> {
    if (this.#isClosed) return;
    this.#isClosed = true;
    // A connection that fails to close is already gone.
    await this.client.close().catch(() => {});
  }

  readonly #giveUp = (): ServerError => new ServerError("The server did not answer", { outage: TOO_SLOW });
}
