import { getTableName } from "drizzle-orm";
import { getTableConfig } from "drizzle-orm/sqlite-core";
import type { Model } from "../../schema/model.ts";
import { Problem } from "../../schema/problem.ts";
import { Faults } from "../../validation/faults.ts";
import { findOutage } from "../outages.ts";
import type { Change } from "../record-store.ts";
import { inline } from "../statement.ts";
import { describeError, sqliteMessage } from "./driver-error.ts";

/** SQLite's messages for a schema that it cannot work with, whatever the request. */
const SCHEMA_FAULT =
  /^(no such (table|column|collation sequence|function|module|index|tokenizer)|table .* has no column|unknown function|foreign key mismatch|cannot (modify|INSERT into generated|UPDATE generated)|table .* may not be modified|view .* is circularly defined|expected \d+ columns|too many (levels of trigger|columns)|unsafe use of|non-deterministic use of|wrong number of arguments to|malformed database schema|vtable constructor failed|generated column loop)/s;
/** Those for a value that an index, a generated column, a view or a trigger cannot compute with. */
const VALUE_FAULT = /^(malformed JSON|bad JSON path|JSON (path error|cannot hold)|integer overflow)/;
/** Those for a constraint. Any other message with a constraint's code is a trigger's own. */
const CONSTRAINT =
  /^((UNIQUE|NOT NULL|CHECK|FOREIGN KEY) constraint failed|constraint failed$|cannot store \w+ value in|datatype mismatch$)/;

/** What the database refused in a write, in words for a client. */
function refusalOf(error: unknown): string | undefined {
  const message = sqliteMessage(error);
  if (CONSTRAINT.test(message)) return `The write breaks a constraint of the database (${message})`;
  return /SQLITE_CONSTRAINT/.test(describeError(error)) ? message : undefined;
}

export function explainFailure(error: unknown): Problem | undefined {
  const options = { cause: error };
  const refusal = refusalOf(error);
  if (refusal !== undefined) return new Problem("conflict", refusal, options);
  const outage = findOutage(error);
  if (outage) {
    const headers = { "retry-after": "2" };
    return new Problem("unavailable", `${outage.detail}. Try again later.`, { ...options, headers });
  }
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

const BROKEN: Record<string, [key: string, message: string]> = {
  UNIQUE: ["recordFound", "A record with this value already exists"],
  "NOT NULL": ["isEmpty", "A value is required"],
  CHECK: ["checkFailed", "The value breaks a rule of the table"],
  TYPE: ["invalidType", "The value is not of the type that the column holds"],
};

/** The kind of constraint that a message tells of, and the text that names its columns. */
function brokenIn(message: string, { table }: Model): { kind: string; subject: string } | undefined {
  const [, column] = /^cannot store \w+ value in \w+ column (.*)/s.exec(message) ?? [];
  if (column) return { kind: "TYPE", subject: column };
  const [, kind, named = ""] = /^(UNIQUE|NOT NULL|CHECK) constraint failed: (.*)/s.exec(message) ?? [];
  // Of a check with a name, SQLite gives only that.
  const check = kind === "CHECK" && getTableConfig(table).checks.find(({ name }) => name === named);
  return kind ? { kind, subject: check ? inline(check.value) : named } : undefined;
}

/** A fault for each of the model's fields that a constraint's message names. */
function faultsIn(message: string, model: Model, path: readonly string[]): Faults {
  const faults = new Faults();
  const { kind = "", subject = "" } = brokenIn(message, model) ?? {};
  const fault = BROKEN[kind];
  if (!fault) return faults;
  const prefix = kind === "CHECK" ? "" : `${getTableName(model.table)}.`;
  for (const { name, column } of model.columns.values()) {
    const pattern = new RegExp(`(?<!\\w)${`${prefix}${column.name}`.replace(/\W/g, "\\$&")}(?!\\w)`);
    if (!pattern.test(subject) || model.resource.hidden?.includes(name)) continue;
    const link = [...model.relations.values()].find(
      (each) => each.kind === "belongsTo" && each.column === column,
    );
    faults.add([...path, model.fields.has(name) ? name : (link?.name ?? name)], ...fault);
  }
  return faults;
}

/** Says why the database refused a write, by field where it can. Any other error is given back. */
export function explainConstraint(error: unknown, model: Model, changes: Change[]): unknown {
  if (error instanceof Problem) return error;
  const message = sqliteMessage(error);
  const options = { cause: error };
  const deletes = changes.some(({ write }) => write.operation === "delete");
  if (deletes && message.startsWith("FOREIGN KEY constraint failed")) {
    const holders = [...model.relations.values()].filter(
      ({ kind, model }) => kind === "hasMany" && !model.parent,
    );
    const names = holders.map(({ name }) => name).join(" or ") || "other records";
    return new Problem("conflict", `This ${model.name} cannot be deleted while ${names} refer to it`);
  }
  const faults = faultsIn(message, model, changes.length === 1 ? (changes[0]?.path ?? []) : []);
  if (faults.any) return faults.problem();
  const refusal = refusalOf(error);
  if (refusal !== undefined) return new Problem("conflict", refusal, options);
  if (VALUE_FAULT.test(message)) {
    const detail = `An index, generated column, check or trigger cannot use a value of this record (${message})`;
    return new Problem("unprocessable", detail, options);
  }
  // A missing table or column stays a server error, so that it is logged: the declaration is out of step.
  if (SCHEMA_FAULT.test(message) && !/^no such (table|column)|has no column/.test(message)) {
    return new Problem("conflict", `The database's schema does not allow this write (${message})`, options);
  }
  return error;
}
