import { existsSync } from "node:fs";
import { basename } from "node:path";
import { introspect } from "../connect/introspect.ts";
import { describeMissingTables, type Plan, planResources } from "../connect/plan.ts";
import { readSqliteState } from "../connect/schema-state.ts";
import type { Source } from "../connect/source.ts";
import { type ClosableDatabase, sqlite } from "../platform/bun/sqlite.ts";
import { connectTarget, type Flags, printable, stringFlag, UsageError } from "./command.ts";

export const warn = (message: string): void => void process.stderr.write(`Warning: ${printable(message)}\n`);

export interface Connection extends Source {
  /** Reads the schema. A table of `--tables` that is missing is an error the first time, and a warning later. */
  plan(): Promise<Plan[]>;
}

const POSTGRES_URL = /^postgres(ql)?:\/\//i;
const MYSQL_URL = /^(mysql|mariadb):\/\//i;

function openFile(path: string): Source {
  if (!existsSync(path)) {
    // What is not a file may be a mistyped URL, which is not repeated, since it may have a password.
    const mayBeUrl = /:\/\/|:.*@|(password|pwd)\s*=/i.test(path);
    if (!mayBeUrl) throw new Error(`There is no file ${path}`);
    throw new Error("A database's URL starts with postgres://, postgresql://, mysql:// or mariadb://");
  }
  let database: ClosableDatabase;
  try {
    database = sqlite(path, { existing: true });
  } catch (error) {
    throw new Error(`${path} cannot be opened as a SQLite database (${(error as Error).message})`);
  }
  return {
    dialect: "sqlite",
    database,
    label: basename(path),
    readTables: (warn) => introspect(database, warn),
    readSchemaState: () => readSqliteState(database),
  };
}

/** The drivers and dialects are loaded only here, so that they cost a SQLite server no time at start. */
async function openServer(url: string, schema: string | undefined): Promise<Source> {
  const database = POSTGRES_URL.test(url)
    ? (await import("../platform/bun/postgres.ts")).postgres(url)
    : (await import("../platform/bun/mysql.ts")).mysql(url);
  const { serverSource } = await import("../connect/server/source.ts");
  try {
    await database.check();
    const name = decodeURIComponent(URL.parse(url)?.pathname.slice(1) || database.kind);
    return await serverSource(database, schema ? `${name}.${schema}` : name, schema);
  } catch (error) {
    await database.close();
    throw error;
  }
}

/** Opens the database that `--connect` or HALLWAY_CONNECT names. */
export async function connect(flags: Flags): Promise<Connection> {
  const target = connectTarget(flags) ?? "";
  const schema = stringFlag(flags.schema);
  const isPostgres = POSTGRES_URL.test(target);
  if (schema !== undefined && !isPostgres) throw new UsageError("--schema goes with a postgres:// URL");
  const source = isPostgres || MYSQL_URL.test(target) ? await openServer(target, schema) : openFile(target);
  const wanted = stringFlag(flags.tables)
    ?.split(",")
    .map((name) => name.trim());
  let isFirst = true;
  async function plan(): Promise<Plan[]> {
    const tables = await source.readTables(warn);
    const missing = describeMissingTables(tables, wanted);
    if (missing && isFirst) {
      await source.database.close();
      throw new Error(missing);
    }
    if (missing) warn(missing);
    isFirst = false;
    return planResources(tables, wanted, warn);
  }
  return { ...source, plan };
}
