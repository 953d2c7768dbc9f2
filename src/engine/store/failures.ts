import { getTableName } from "drizzle-orm";
import { getTableConfig } from "drizzle-orm/sqlite-core";
import type { Context } from "../declare/context.ts";
import type { Model } from "../declare/model.ts";
import { Problem } from "../http/problem.ts";
import { Faults } from "../validation/faults.ts";
import type { Database, Statement } from "./database.ts";
import { refusalIn } from "./guard.ts";
import type { Change } from "./source.ts";
import { inline } from "./statement.ts";

const UNAVAILABLE =
  /SQLITE_(BUSY|LOCKED|FULL|IOERR|CANTOPEN|READONLY|NOTADB|CORRUPT)|database (table )?is locked|disk is full|disk I\/O|unable to open|overloaded|ENOSPC|EDQUOT|Network connection lost|reset because|exceeded maximum DB size|ECONNRE|ConnectionRefused|fetch failed|SERVER_ERROR/i;

/** An error's message with its code and those of its causes, since drivers wrap SQLite's. */
function textOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const code = "code" in error ? `${error.code} ` : "";
  return `${code}${error.message}${error.cause ? `\n${textOf(error.cause)}` : ""}`;
}

/** What a client may be told of any error. The cause stays behind, for the log. */
export function asProblem(error: unknown): Problem {
  if (error instanceof Problem) return error;
  if (UNAVAILABLE.test(textOf(error))) {
    const options = { cause: error, headers: { "retry-after": "2" } };
    return new Problem("unavailable", "Storage is busy, full or out of reach. Try again shortly.", options);
  }
  if (/SQLITE_TOOBIG|string or blob too big/.test(textOf(error))) {
    return new Problem("too-large", "A record is larger than the database can hold, which on D1 is 2 MB");
  }
  return new Problem("internal", "The server failed to answer this request.", { cause: error });
}

const guarded = new WeakMap<Database, Database>();

/** The same database, but a guard that fails in a write throws its refusal. */
export function withGuards(database: Database): Database {
  const known = guarded.get(database);
  if (known) return known;
  const wrapped: Database = {
    read: (statements: readonly Statement[]) => database.read(statements),
    lookUp: database.lookUp?.bind(database),
    write: (statements: readonly Statement[]) =>
      database.write(statements).catch((error: unknown) => {
        throw refusalIn(textOf(error), statements) ?? error;
      }),
  };
  guarded.set(database, wrapped).set(wrapped, wrapped);
  return wrapped;
}

export const databaseOf = ({ resource }: Model, context: Context): Database =>
  resource.database ? withGuards(resource.database) : context.database;

const BROKEN = {
  UNIQUE: ["recordFound", "A record with this value already exists"],
  "NOT NULL": ["isEmpty", "A value is required"],
  CHECK: ["checkFailed", "The value breaks a rule of the table"],
} as const;

/** Names the fields of a constraint that only the database could check. */
export function explainConstraint(error: unknown, model: Model, changes: Change[]): unknown {
  const text = textOf(error);
  if (error instanceof Problem || !/constraint|cannot store|datatype mismatch/i.test(text)) return error;
  if (text.includes("FOREIGN KEY") && changes.some(({ write }) => write.operation === "delete")) {
    const holders = [...model.links.values()].filter(
      ({ kind, model }) => kind === "hasMany" && !model.parent,
    );
    const names = holders.map(({ name }) => name).join(" or ") || "other records";
    return new Problem("conflict", `This ${model.name} cannot be deleted while ${names} refer to it`);
  }
  const [, kind, named = ""] = /(UNIQUE|NOT NULL|CHECK) constraint failed: (.*)/.exec(text) ?? [];
  // Of a check with a name, SQLite gives only that.
  const declared =
    kind === "CHECK" &&
    getTableConfig(model.table).checks.find(({ name }) => named.split(": SQLITE")[0] === name);
  const subject = declared ? inline(declared.value) : named;
  const faults = new Faults();
  const prefix = kind === "CHECK" ? "" : `${getTableName(model.table)}.`;
  const path = changes.length === 1 ? (changes[0]?.path ?? []) : [];
  for (const { name, column } of kind ? model.columns.values() : []) {
    const pattern = new RegExp(`(?<!\\w)${`${prefix}${column.name}`.replace(/\W/g, "\\$&")}(?!\\w)`);
    if (!pattern.test(subject) || model.resource.hidden?.includes(name)) continue;
    const link = [...model.links.values()].find(
      (each) => each.kind === "belongsTo" && each.column === column,
    );
    const [key, message] = BROKEN[kind as keyof typeof BROKEN];
    faults.add([...path, model.fields.has(name) ? name : (link?.name ?? name)], key, message);
  }
  if (faults.any) return faults.problem();
  const rule = kind === "CHECK" && /^\w+(?=$|:)/.exec(named)?.[0];
  return new Problem(
    "conflict",
    `The write breaks ${rule ? `the rule ${rule}` : "a constraint"} of the database`,
    { cause: error },
  );
}
