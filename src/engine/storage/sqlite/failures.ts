import { Problem } from "../../schema/problem.ts";
import { findOutage, unavailable } from "../outages.ts";
import { describeError, sqliteMessage } from "./driver-error.ts";

/** SQLite's messages for a schema that it cannot work with, whatever the request. */
export const SCHEMA_FAULT =
  /^(no such (table|column|collation sequence|function|module|index|tokenizer)|table .* has no column|unknown function|foreign key mismatch|cannot (modify|INSERT into generated|UPDATE generated)|table .* may not be modified|view .* is circularly defined|expected \d+ columns|too many (levels of trigger|columns)|unsafe use of|non-deterministic use of|wrong number of arguments to|malformed database schema|vtable constructor failed|generated column loop)/s;
/** SQLite's messages for a value that an index, a generated column, a view or a trigger cannot compute with. */
export const VALUE_FAULT = /^(malformed JSON|bad JSON path|JSON (path error|cannot hold)|integer overflow)/;
/** SQLite's messages for a constraint. Any other message with a constraint's code was raised by a trigger. */
const CONSTRAINT_FAULT =
  /^((UNIQUE|NOT NULL|CHECK|FOREIGN KEY) constraint failed|constraint failed$|cannot store \w+ value in|datatype mismatch$)/;

/** What the database refused in a write, in words for a client. */
export function findConstraintMessage(error: unknown): string | undefined {
  const message = sqliteMessage(error);
  if (CONSTRAINT_FAULT.test(message)) return `The write breaks a constraint of the database (${message})`;
  return /SQLITE_CONSTRAINT/.test(describeError(error)) ? message : undefined;
}

export function explainFailure(error: unknown): Problem | undefined {
  const options = { cause: error };
  const refusal = findConstraintMessage(error);
  if (refusal !== undefined) return new Problem("conflict", refusal, options);
  const outage = findOutage(error);
  if (outage) return unavailable(outage.detail, error);
  if (/SQLITE_TOOBIG|string or blob too big/.test(describeError(error))) {
    return new Problem("too-large", "A record is larger than the database can hold, which on D1 is 2 MB");
  }
  if (/RESPONSE_TOO_LARGE/.test(describeError(error))) {
    return new Problem("internal", "The rows are more than the libSQL server sends in one reply", options);
  }
  const message = sqliteMessage(error);
  if (!SCHEMA_FAULT.test(message) && !VALUE_FAULT.test(message)) return undefined;
  return new Problem("internal", `The database cannot answer this request (${message})`, options);
}
