import { existsSync } from "node:fs";
import { introspect } from "../connect/introspect.ts";
import { describeMissingTables, type Plan, planResources } from "../connect/plan.ts";
import { type ClosableDatabase, sqlite } from "../platform/bun/sqlite.ts";
import { type Flags, printable, stringFlag } from "./command.ts";

const warn = (message: string): void => void process.stderr.write(`Warning: ${printable(message)}\n`);

export interface Connection {
  database: ClosableDatabase;
  /** Reads the schema. A table of `--tables` that is missing is an error the first time, and a warning later. */
  plan(): Promise<Plan[]>;
}

/** Opens the database that `--connect` names. */
export async function connect(flags: Flags): Promise<Connection> {
  const path = stringFlag(flags.connect) ?? "";
  if (!existsSync(path)) throw new Error(`There is no file ${path}`);
  let database: ClosableDatabase;
  try {
    database = sqlite(path, { existing: true });
  } catch (error) {
    throw new Error(`${path} cannot be opened as a SQLite database (${(error as Error).message})`);
  }
  const wanted = stringFlag(flags.tables)
    ?.split(",")
    .map((name) => name.trim());
  let isFirst = true;
  async function plan(): Promise<Plan[]> {
    const tables = await introspect(database, warn);
    const missing = describeMissingTables(tables, wanted);
    if (missing && isFirst) throw new Error(missing);
    if (missing) warn(missing);
    isFirst = false;
    return planResources(tables, wanted, warn);
  }
  return { database, plan };
}
