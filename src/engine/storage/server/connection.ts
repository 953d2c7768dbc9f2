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

/** Any driver's error in one form. It keeps no cause, since a driver's error may hold the password. */
export class ServerError extends Error {
  override readonly name = "ServerError";
  declare readonly sqlState?: string | undefined;
  /** MySQL's number for the error. */
  declare readonly errno?: number | undefined;
  /** PostgreSQL gives the next five. MySQL has them only in the message. */
  declare readonly constraint?: string | undefined;
  declare readonly column?: string | undefined;
  declare readonly table?: string | undefined;
  declare readonly schema?: string | undefined;
  declare readonly detail?: string | undefined;
  /** Set when the statement is not at fault: why the database cannot serve, in words for a client. */
  declare readonly outage?: string | undefined;

  constructor(message: string, fields: ServerErrorFields = {}) {
    super(message);
    Object.assign(this, fields);
  }
}

export type ServerErrorFields = Omit<ServerError, keyof Error>;

/** Why a server refused a statement, and where, in terms that PostgreSQL and MySQL share. */
export interface Failure extends Pick<ServerErrorFields, "schema" | "table" | "column" | "constraint"> {
  kind:
    | "unique"
    | "null"
    | "check"
    | "foreign key"
    /** A column cannot hold the value. */
    | "value"
    /** A value was given for a column that the server computes. */
    | "computed"
    /** A trigger or function raised an error of its own. */
    | "raised"
    /** The table or view takes no such write. */
    | "unsupported"
    | "too large"
    /** A deadlock or a serialization failure, after which the whole write can be tried again. */
    | "contention"
    | "denied"
    | "read-only"
    | "timeout"
    | "outage";
}
