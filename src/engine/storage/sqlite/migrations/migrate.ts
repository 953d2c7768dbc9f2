import { sql } from "drizzle-orm";
import type { SQLiteTable } from "drizzle-orm/sqlite-core";
import type { Database, Migration, MigrationSets, Statement } from "../../../schema/database.ts";
import { Problem } from "../../../schema/problem.ts";
import { retrying } from "../../retrying.ts";
import { raw, rows, statement } from "../../statement.ts";
import { dropDerived, ENGINE_TABLES } from "../derived/install.ts";
import { guard } from "../guard.ts";
import { countOrphans, defersKeys, keepChildren } from "./keep-children.ts";
import { newTables } from "./new-tables.ts";
import { applyStep, isDestructive, parseSteps, type Tables } from "./steps.ts";

type Applied = { schema: string; name: string };
type Pending = Migration & { schema: string };

async function readApplied(database: Database): Promise<Applied[]> {
  const found = await rows(database, sql`select 1 from sqlite_master where name = 'hallway_migrations'`);
  return found.length ? rows(database, sql`select schema, name from hallway_migrations`) : [];
}

/** The migrations that have yet to run. Refuses data from a newer release. */
function findPending(sets: MigrationSets, done: Applied[]): Pending[] {
  const newer = done.find(({ schema, name }) => sets[schema]?.every((migration) => migration.name !== name));
  if (newer) {
    throw new Problem(
      "unavailable",
      `This data was written by a newer release (migration ${newer.schema}/${newer.name}). It has not been touched; upgrade to open it.`,
    );
  }
  return Object.entries(sets)
    .flatMap(([schema, migrations]) => migrations.map((migration) => ({ schema, ...migration })))
    .filter(
      (migration) => !done.some(({ schema, name }) => schema === migration.schema && name === migration.name),
    );
}

async function buildStatements(
  database: Database,
  pending: Pending[],
  ensured: readonly SQLiteTable[],
): Promise<Statement[]> {
  const migrations = pending.map((migration) => ({
    ...migration,
    steps: migration.statements.flatMap(parseSteps),
  }));
  const allSteps = migrations.flatMap(({ steps }) => steps);
  const tables: Tables = new Map();
  const existing = await rows(database, sql`select sql from sqlite_master where type = 'table'`);
  for (const step of existing.flatMap((table) => parseSteps(table.sql as string))) applyStep(tables, step);
  const orphans = defersKeys(allSteps) ? await countOrphans(database, tables) : new Map();
  const { creation, remainingSteps } = newTables(ensured, allSteps, tables);
  for (const step of creation) applyStep(tables, step);
  const reshaped = allSteps.filter(isDestructive).map(({ target }) => target);
  return [
    ...(await dropDerived(database, reshaped)),
    ...creation.map((step) => raw(step.sql)),
    ...migrations.flatMap(({ schema, name, steps }) => [
      ...keepChildren(`${schema}/${name}`, remainingSteps(steps), tables, orphans),
      statement(sql`insert into hallway_migrations (schema, name) values (${schema}, ${name})`),
    ]),
  ];
}

/**
 * Applies the pending migrations in one batch. If processes race, one applies them and the others find
 * them done. `ensured` holds the tables that `ensureTables` creates afterwards.
 */
export function migrate(
  database: Database,
  sets: MigrationSets,
  beforeMigrating?: () => Promise<void>,
  ensured: readonly SQLiteTable[] = [],
): Promise<void> {
  return retrying(async () => {
    const done = await readApplied(database);
    const pending = findPending(sets, done);
    if (pending.length === 0) return;
    if (done.length > 0) await beforeMigrating?.();
    const batch = [
      ...ENGINE_TABLES.map(raw),
      guard(sql`(select count(*) from hallway_migrations) = ${done.length}`),
      ...(await buildStatements(database, pending, ensured)),
    ];
    await database.write(batch).catch((cause: unknown) => {
      if (cause instanceof Problem) throw cause;
      const names = pending.map(({ schema, name }) => `${schema}/${name}`).join(", ");
      const reason = cause instanceof Error ? cause.message : cause;
      throw new Error(`Migrating failed, and nothing was changed: ${reason}. Pending: ${names}`, { cause });
    });
  });
}
