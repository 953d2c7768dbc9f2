import { eq, type SQL, sql } from "drizzle-orm";
import { type appliedMigrations, catalogue } from "../../db/system.ts";
import type { DrizzleDatabase } from "../index.ts";
import { isPluginTable } from "./plugins.ts";

/** The tables of SQLite, D1, libSQL and the engine, and the rate limits' counters. */
const NOT_BACKED_UP = /^(sqlite_|_|libsql_|hallway_|auth_counters$)/;

/** Whether a table is made from the definition, and not by a migration. */
export const isBuilt = (table: string): boolean => table.startsWith("built_");

/** The names of the tables that hold data, each after those that it refers to, as far as circles allow. */
export async function listTables(db: DrizzleDatabase): Promise<string[]> {
  const all = await db.select().from(catalogue).where(eq(catalogue.type, "table")).orderBy(catalogue.name);
  const unvisited = new Map(
    all
      .filter(({ name }) => isPluginTable(name) || !NOT_BACKED_UP.test(name))
      .map(({ name, sql }) => [name, sql ?? ""]),
  );
  const ordered: string[] = [];
  const visit = (name: string): void => {
    const source = unvisited.get(name);
    if (source === undefined) return;
    unvisited.delete(name);
    for (const [, parent = ""] of source.matchAll(/references\W+(\w+)/gi)) visit(parent);
    ordered.push(name);
  };
  for (const name of unvisited.keys()) visit(name);
  return ordered;
}

// The tables are named at run time, since an older release's backup has other tables and columns than the schema.
export const tableNamed = (name: string): SQL => sql`${sql.identifier(name)}`;

export const toMigrationNames = (applied: (typeof appliedMigrations.$inferSelect)[]): string[] =>
  applied.map(({ schema, name }) => `${schema}/${name}`).sort();

/** Whether these migrations made a conference's tables, which data that began with `--blank` lacks. */
export const hasConference = (migrations: string[]): boolean =>
  migrations.some((name) => name.startsWith("conference/"));
