export interface Flag {
  /** The value's placeholder in the help. A flag without one is a boolean switch. */
  value?: string;
  multiple?: boolean;
  help: string;
}

export type Flags = Record<string, string | boolean | string[] | undefined>;

export interface Command {
  /** The arguments, as the help shows them. */
  usage: string;
  /** The minimum and maximum number of arguments. */
  arity: [number, number];
  about?: string;
  flags: Record<string, Flag>;
  run(flags: Flags, ...positionals: string[]): Promise<void>;
}

/** A mistake in the command line, which exits with code 2. */
export class UsageError extends Error {}

export const DATA_FLAG = { data: { value: "DIR", help: "The data folder (HALLWAY_DATA, or ./data)" } };

export const CONNECT_FLAGS = {
  connect: {
    value: "DATABASE",
    help: "A SQLite file, or a postgres:// or mysql:// URL, whose tables are served (HALLWAY_CONNECT)",
  },
  schema: { value: "NAME", help: "The PostgreSQL schema, if not the first on the user's search path" },
  tables: { value: "A,B", help: "Only these of its tables and views" },
  "public-read": { help: "Let anyone read them" },
};

export const stringFlag = (flag: Flags[string]): string | undefined =>
  typeof flag === "string" ? flag : undefined;

/** The file or URL of the database to connect to, if any. The setting keeps a password out of the process list. */
export const connectTarget = (flags: Flags): string | undefined =>
  stringFlag(flags.connect) ?? (process.env.HALLWAY_CONNECT || undefined);

/** Replaces control characters, so that text from a file or a database is safe to print in a terminal. */
export const printable = (value: unknown): string =>
  String(value).replace(/[\p{Cc}\p{Bidi_Control}]+/gu, " ");

/** Rows of cells as aligned lines. */
export function alignColumns(rows: string[][]): string {
  const widths = rows[0]?.map((_, index) => Math.max(...rows.map((row) => row[index]?.length ?? 0))) ?? [];
  return rows
    .map((row) => `  ${row.map((cell, index) => cell.padEnd(widths[index] ?? 0)).join("  ")}`.trimEnd())
    .join("\n");
}

export const formatRecords = (records: Record<string, unknown>[], fields: string[]): string =>
  records.length === 0
    ? "There are none."
    : alignColumns([fields, ...records.map((record) => fields.map((name) => printable(record[name] ?? "")))]);
