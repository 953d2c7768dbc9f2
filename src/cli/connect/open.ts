import { existsSync } from "node:fs";
import { type ClosableDatabase, sqlite } from "../../platform/bun/sqlite.ts";
import { type Flags, printable, text } from "../command.ts";
import { introspect } from "./introspect.ts";
import { type Plan, planOf } from "./plan.ts";

const warn = (message: string): void => void process.stderr.write(`Warning: ${printable(message)}\n`);

/** Opens the database that `--connect` names, and works out how to serve it. */
export async function connect(flags: Flags): Promise<{ database: ClosableDatabase; plans: Plan[] }> {
  const path = text(flags.connect) ?? "";
  if (!existsSync(path)) throw new Error(`There is no file ${path}`);
  let database: ClosableDatabase;
  try {
    database = sqlite(path, { existing: true });
  } catch (error) {
    throw new Error(`${path} cannot be opened as a SQLite database (${(error as Error).message})`);
  }
  const wanted = text(flags.tables)
    ?.split(",")
    .map((name) => name.trim());
  return { database, plans: planOf(await introspect(database, warn), wanted, warn) };
}
