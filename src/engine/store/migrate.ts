import { sql } from "drizzle-orm";
import { Problem } from "../http/problem.ts";
import type { Database } from "./database.ts";
import { dropDerived, ENGINE_TABLES } from "./derived.ts";
import { guard, retrying } from "./guard.ts";
import { raw, rows, statement } from "./statement.ts";

export interface Migration {
  name: string;
  statements: readonly string[];
}

/** Lists of migrations in order, each under the name of the schema that it builds. */
export type MigrationSets = Record<string, readonly Migration[]>;

async function applied(database: Database): Promise<{ schema: string; name: string }[]> {
  const found = await rows(database, sql`select 1 from sqlite_master where name = 'hallway_migrations'`);
  return found.length ? rows(database, sql`select schema, name from hallway_migrations`) : [];
}

/** The migrations that have yet to run, and how many have. Refuses data from a newer release. */
async function pendingMigrations(
  database: Database,
  sets: MigrationSets,
): Promise<{ done: number; pending: (Migration & { schema: string })[] }> {
  const done = await applied(database);
  const newer = done.find(({ schema, name }) => sets[schema]?.every((each) => each.name !== name));
  if (newer) {
    throw new Problem(
      "unavailable",
      `This data was written by a newer release (migration ${newer.schema}/${newer.name}). It has not been touched; upgrade to open it.`,
    );
  }
  const pending = Object.entries(sets)
    .flatMap(([schema, migrations]) => migrations.map((each) => ({ schema, ...each })))
    .filter((each) => !done.some(({ schema, name }) => schema === each.schema && name === each.name));
  return { done: done.length, pending };
}

/** Applies what is pending in one batch. Of racing processes one does it, and the rest see that. */
export function migrate(
  database: Database,
  sets: MigrationSets,
  before?: () => Promise<void>,
): Promise<void> {
  return retrying(async () => {
    const { done, pending } = await pendingMigrations(database, sets);
    if (pending.length === 0) return;
    if (done > 0) await before?.();
    await database.write([
      ...ENGINE_TABLES.map(raw),
      guard(sql`(select count(*) from hallway_migrations) = ${done}`),
      // Triggers would stand in the way of a change to their tables.
      ...(await dropDerived(database)),
      ...pending.flatMap(({ schema, name, statements }) => [
        ...statements.map(raw),
        statement(sql`insert into hallway_migrations (schema, name) values (${schema}, ${name})`),
      ]),
    ]);
  });
}
