/** An error's message with its code and those of its causes, since drivers wrap SQLite's. */
export function describeError(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const code = "code" in error ? `${error.code} ` : "";
  return `${code}${error.message}${error.cause ? `\n${describeError(error.cause)}` : ""}`;
}

/** SQLite's own words, without what D1 and libSQL put before and after them. */
export function sqliteMessage(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  if (error.cause instanceof Error) return sqliteMessage(error.cause);
  return error.message
    .replace(/^(?:(?:D1_\w+|SQLITE_\w+|SQL_\w+|SQLite error|Error): )+/, "")
    .replace(/(?: at offset \d+)?: SQLITE_\w+(?: \(extended: \w+\))?$/, "");
}

/**
 * Whether the statement or its data was at fault. Such a message quotes names and a trigger's own
 * words, which must not be mistaken for an outage.
 */
export const isStatementError = (error: unknown): boolean =>
  /SQLITE_CONSTRAINT/.test(describeError(error)) || /^no such |constraint failed/.test(sqliteMessage(error));
