import type { Database, Row, Statement } from "../../schema/database.ts";

/** Runs one statement on a transaction's connection. */
export type RunStatement = (statement: Statement) => Promise<Row[]>;

/**
 * A PostgreSQL or MySQL database. Statements are in the server's own syntax, with `$1` or `?` for
 * a parameter. Parameters are sent as text or null (or, for MySQL, whole numbers), and a statement should select only text,
 * since drivers convert other types in ways of their own. Every method rejects with a `ServerError`.
 */
export interface ServerDatabase extends Database {
  readonly kind: "postgres" | "mysql";
  /**
   * Commits if `work` resolves, and rolls back if it rejects. The level is READ COMMITTED unless
   * `serializable` is set. It holds one of the pool's connections, so `work` should not wait for another.
   */
  transaction<T>(work: (query: RunStatement) => Promise<T>, options?: { serializable?: boolean }): Promise<T>;
  /** Connects, and rejects with one line that says what is wrong with the address or the account. */
  check(): Promise<void>;
  close(): Promise<void>;
}

/** What a server says of an error, as far as it is known. */
export interface ServerErrorFields {
  sqlState?: string | undefined;
  /** MySQL's number for the error. */
  errno?: number | undefined;
  /** PostgreSQL gives the next five. MySQL has them only in the message. */
  constraint?: string | undefined;
  column?: string | undefined;
  table?: string | undefined;
  schema?: string | undefined;
  detail?: string | undefined;
  /** Set when the statement is not at fault: why the database cannot serve, in words for a client. */
  outage?: string | undefined;
}

/** Any driver's error in one form. It keeps no cause, since a driver's error may hold the password. */
export class ServerError extends Error implements ServerErrorFields {
  override readonly name = "ServerError";
  declare readonly sqlState?: string;
  declare readonly errno?: number;
  declare readonly constraint?: string;
  declare readonly column?: string;
  declare readonly table?: string;
  declare readonly schema?: string;
  declare readonly detail?: string;
  declare readonly outage?: string;

  constructor(message: string, fields: ServerErrorFields = {}) {
    super(message);
    Object.assign(this, fields);
  }
}
