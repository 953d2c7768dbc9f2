import type { ServerSettings } from "./url.ts";

export type TransactionKind = "snapshot" | "write" | "serializable";

/** The statements that make a connection behave the same, whatever the server's defaults. */
export interface SessionScript {
  /** Run once on a new connection. */
  open: string[];
  begin: Record<TransactionKind, string[]>;
}

function postgresScript({ statementTimeout, isBehindPooler }: ServerSettings): SessionScript {
  const settings = Object.entries({
    TimeZone: "UTC",
    DateStyle: "ISO, YMD",
    IntervalStyle: "postgres",
    extra_float_digits: 3,
    bytea_output: "hex",
    standard_conforming_strings: "on",
    // Compiling a statement takes far longer than reading a page.
    jit: "off",
    statement_timeout: statementTimeout,
    // This frees the locks of a client that is cut off in the middle of a write.
    idle_in_transaction_session_timeout: Math.max(statementTimeout, 60_000),
  });
  const configure = `select ${settings.map(([name, value]) => `set_config('${name}', '${value}', ${isBehindPooler})`)}`;
  const begin = (level: string): string[] => [
    `begin isolation level ${level}`,
    ...(isBehindPooler ? [configure] : []),
  ];
  return {
    open: isBehindPooler ? [] : [configure],
    begin: {
      snapshot: begin("repeatable read, read only"),
      write: begin("read committed"),
      serializable: begin("serializable"),
    },
  };
}

function mysqlScript({ statementTimeout, isBehindPooler }: ServerSettings): SessionScript {
  const seconds = statementTimeout / 1000;
  const settings = [
    "names utf8mb4 collate utf8mb4_general_ci",
    "time_zone = '+00:00'",
    "sql_mode = 'STRICT_ALL_TABLES,NO_AUTO_VALUE_ON_ZERO,NO_ENGINE_SUBSTITUTION'",
    "lc_messages = 'en_US'",
    "group_concat_max_len = 1073741824",
    "sql_auto_is_null = 0",
    "sql_safe_updates = 0",
    "autocommit = 1",
    `innodb_lock_wait_timeout = ${Math.ceil(seconds)}`,
    `lock_wait_timeout = ${Math.ceil(seconds)}`,
  ];
  // The timeout has two names. Only MariaDB runs the first comment, and only MySQL runs the second.
  const timeout = `/*M! , max_statement_time = ${seconds} */ /*!50708 , max_execution_time = ${statementTimeout} */`;
  // MySQL sorts whole JSON values, and fails on one that outgrows the buffer. It allocates only what it uses.
  const sortBuffer =
    "/*!80012 , sort_buffer_size = cast(greatest(@@sort_buffer_size, 16777216) as unsigned) */";
  const configure = `set ${settings.join(", ")} ${timeout} ${sortBuffer}`;
  const begin = (level: string, access = ""): string[] => [
    `set transaction isolation level ${level}`,
    `start transaction ${access}`,
    ...(isBehindPooler ? [configure] : []),
  ];
  return {
    open: isBehindPooler ? [] : [configure],
    begin: {
      snapshot: begin("repeatable read", "read only"),
      write: begin("read committed"),
      serializable: begin("serializable"),
    },
  };
}

/** Behind a pooler the settings are made in each transaction, and elsewhere once for a connection. */
export const buildSessionScript = (settings: ServerSettings): SessionScript =>
  settings.kind === "postgres" ? postgresScript(settings) : mysqlScript(settings);
