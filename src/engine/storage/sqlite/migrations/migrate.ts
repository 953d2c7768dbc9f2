import { sql } from "drizzle-orm";
import type { SQLiteTable } from "drizzle-orm/sqlite-core";
import type { Database, Migration, MigrationSets, Statement } from "../../../schema/database.ts";
import { Problem } from "../../../schema/problem.ts";
import { retrying } from "../../guard.ts";
import { raw, rows, statement } from "../../statement.ts";
import { dropDerived, ENGINE_TABLES } from "../derived/install.ts";
import { guard } from "../guard.ts";
import { countOrphans, defersKeys, keepChildren } from "./keep-children.ts";
import { newTables } from "./new-tables.ts";
import { isDestructive, stepsOf } from "./steps.ts";
import { follow, type Tables } from "./tables.ts";

type Pending = Migration & { schema: string };

async function applied(database: Database): Promise<{ schema: string; name: string }[]> {
  const found = await rows(database, sql`select 1 from sqlite_master where name = 'hallway_migrations'`);
  return found.length ? rows(database, sql`select schema, name from hallway_migrations`) : [];
}

/** The migrations that have yet to run, and how many have. Refuses data from a newer release. */
async function pendingMigrations(
  database: Database,
  sets: MigrationSets,
): Promise<{ done: number; pending: Pending[] }> {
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

async function readTables(database: Database): Promise<Tables> {
  const tables: Tables = new Map();
  const found = await rows<{ sql: string }>(
    database,
    sql`select sql from sqlite_master where type = 'table'`,
  );
  for (const step of found.flatMap((table) => stepsOf(table.sql))) follow(tables, step);
  return tables;
}

async function statementsOf(
  database: Database,
  pending: Pending[],
  ensured: readonly SQLiteTable[],
): Promise<Statement[]> {
  const migrations = pending.map((each) => ({ ...each, steps: each.statements.flatMap(stepsOf) }));
  const allSteps = migrations.flatMap(({ steps }) => steps);
  const tables = await readTables(database);
  const orphans = defersKeys(allSteps) ? await countOrphans(database, tables) : new Map();
  const { creation, remainderOf } = newTables(ensured, allSteps, tables);
  for (const step of creation) follow(tables, step);
  return [
    ...(await dropDerived(
      database,
      allSteps.filter(isDestructive).map(({ target }) => target),
    )),
    ...creation.map((step) => raw(step.sql)),
    ...migrations.flatMap(({ schema, name, steps }) => [
      ...keepChildren(`${schema}/${name}`, remainderOf(steps), tables, orphans),
      statement(sql`insert into hallway_migrations (schema, name) values (${schema}, ${name})`),
    ]),
  ];
}

/**
 * Applies what is pending in one batch. Of racing processes one does it, and the rest see that.
 * `ensured` are the tables that `ensureTables` makes afterwards.
 */
export function migrate(
  database: Database,
  sets: MigrationSets,
  before?: () => Promise<void>,
  ensured: readonly SQLiteTable[] = [],
): Promise<void> {
  return retrying(async () => {
    const { done, pending } = await pendingMigrations(database, sets);
    if (pending.length === 0) return;
    if (done > 0) await before?.();
    const batch = [
      ...ENGINE_TABLES.map(raw),
      guard(sql`(select count(*) from hallway_migrations) = ${done}`),
      ...(await statementsOf(database, pending, ensured)),
    ];
    await database.write(batch).catch((cause: unknown) => {
      if (cause instanceof Problem) throw cause;
      const names = pending.map(({ schema, name }) => `${schema}/${name}`).join(", ");
      const reason = cause instanceof Error ? cause.message : cause;
      throw new Error(`Migrating failed, and nothing was changed: ${reason}. Pending: ${names}`, { cause });
    });
  });
}
