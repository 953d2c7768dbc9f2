import { and, count, eq, exists, gt, lt, max, not, notExists, type SQL, sql } from "drizzle-orm";
import { clients, keys, users } from "../../db/auth/schema.ts";
import { conference } from "../../db/conference/schema.ts";
import { appliedMigrations, changeLog, sequences } from "../../db/system.ts";
import type { Checked } from "../builder/apply.ts";
import type { Rebuild } from "../builder/rebuild.ts";
import { isAtRevision, readStored } from "../builder/store.ts";
import { CHUNK_ROWS, inChunks, insertAll, member } from "../conference/bulk.ts";
import {
  type Database,
  type DrizzleDatabase,
  drizzleOf,
  type FileStore,
  guard,
  Problem,
  replaceData,
  retrying,
  type Statement,
  statement,
} from "../index.ts";
import { flattenMessages } from "../messages.ts";
import { listFiles } from "./list-files.ts";
import { ensurePluginTables, forgetTransientRows, isHistory } from "./plugins.ts";
import type { Snapshot } from "./snapshot.ts";
import { hasConference, isBuilt, listTables, tableNamed, toMigrationNames } from "./tables.ts";

/** What a snapshot is restored to. Without `check`, it takes no built services. */
export interface Target {
  database: Database;
  files?: FileStore;
  /** Validates a definition, and throws if the server could not serve it. */
  check?(definition: unknown): Promise<Checked>;
}

/** Whether the migrated tables hold more than a new server's do, which is its first admin and an untitled conference. */
function hasRecords(db: DrizzleDatabase, tables: string[]): SQL {
  const startEmpty = tables.filter(
    (name) => !isBuilt(name) && !isHistory(name) && !/^(auth_|conference$)/.test(name),
  );
  const signs = [
    ...[keys, clients, ...startEmpty.map(tableNamed)].map((table) => sql`exists (select 1 from ${table})`),
    gt(sql`${db.select({ count: count() }).from(users)}`, 1),
    ...(tables.includes("conference")
      ? [exists(sql`(select 1 from ${conference} where title is not null)`)]
      : []),
  ];
  return sql`(${sql.join(signs, sql` or `)})`;
}

const inUseProblem = (): Problem =>
  new Problem("conflict", "There is data here already, and nothing was changed. --force replaces it");

export async function refuseIfInUse(database: Database): Promise<void> {
  const db = drizzleOf(database);
  const tables = await listTables(db);
  if (tables.some(isBuilt) || (await db.get(sql`select 1 where ${hasRecords(db, tables)}`)))
    throw inUseProblem();
}

function refuseOtherKind(here: string[], saved: string[]): void {
  if (hasConference(here) === hasConference(saved)) return;
  const reason = hasConference(saved)
    ? "The backup holds a conference, and the data here began with --blank. Restore it into a new data folder, or a server that began without --blank"
    : "The backup began with --blank, and the data here is a conference's. Restore it into a new data folder, or a server that began with --blank";
  throw new Problem("conflict", `${reason}. Nothing was changed`);
}

/**
 * Moves the change log past the snapshot's position, with an entry that names no record, and logs
 * its deletions again. A client that asks `/changes` for all since some time then misses nothing.
 */
function resumeChangeLog(db: DrizzleDatabase, { log }: Snapshot): Statement[] {
  const end = db.select({ seq: max(changeLog.seq) }).from(changeLog);
  const seq = sql`max(coalesce(${end}, 0), ${log.seq}) + 1`;
  const logDeletions = sql`insert into ${changeLog} (resource, key, gone, at)
    select ${member("resource")}, ${member("key")}, 1, ${new Date().toISOString()} from ${CHUNK_ROWS}`;
  return [
    statement(db.insert(changeLog).values({ seq, resource: "", key: "", gone: true, at: "" })),
    ...inChunks(
      logDeletions,
      log.gone.filter(({ resource }) => resource !== ""),
    ),
  ];
}

/** Keeps a table from giving out an id again that a deleted record once had. */
function raiseSequence(db: DrizzleDatabase, { name, seq }: Snapshot["sequences"][number]): Statement[] {
  const ofTable = eq(sequences.name, name);
  // D1 binds every number as a real, which this untyped column would keep.
  const lastId = sql`cast(${seq} as integer)`;
  const isMissing = notExists(db.select().from(sequences).where(ofTable));
  return [
    statement(db.insert(sequences).select(sql`select ${name}, 0 where ${isMissing}`)),
    statement(
      db
        .update(sequences)
        .set({ seq: lastId })
        .where(and(ofTable, lt(sequences.seq, lastId))),
    ),
  ];
}

function blameDefinition(error: unknown): never {
  if (!(error instanceof Problem) || error.status !== 422) throw error;
  const faults = flattenMessages(error.members.validation_messages ?? {});
  throw new Problem(
    "unprocessable",
    `The backup's definition cannot be served here (${faults.join("; ") || error.message}). Nothing was changed`,
  );
}

/** The builder is loaded only if there are built services here or in the snapshot. */
async function planBuilt(
  { database, check }: Target,
  { definition }: Snapshot,
  tables: string[],
): Promise<Rebuild> {
  const { revision } = await readStored(database);
  if (!check || (!revision && definition === undefined)) return { tables: [], statements: [] };
  const { planRebuild } = await import("../builder/rebuild.ts");
  const checked = await check(definition ?? { services: [] }).catch(blameDefinition);
  return planRebuild(database, tables.filter(isBuilt), checked);
}

async function planRestore(target: Target, snapshot: Snapshot, force: boolean): Promise<Statement[]> {
  const db = drizzleOf(target.database);
  const migrations = toMigrationNames(await db.select().from(appliedMigrations));
  refuseOtherKind(migrations, snapshot.migrations);
  const { revision } = await readStored(target.database);
  await ensurePluginTables(target.database, snapshot.tables);
  const before = await listTables(db);
  if (!force && before.some(isBuilt)) throw inUseProblem();
  const built = await planBuilt(target, snapshot, before);
  const after = [...before.filter((name) => !isBuilt(name)), ...built.tables];
  const unknown = Object.keys(snapshot.tables).filter((name) => !after.includes(name));
  if (migrations.join() !== snapshot.migrations.join() || !unknown.every(isBuilt)) {
    throw new Problem(
      "conflict",
      "The rows are of another release than the server's. Restore with the same release as the server runs",
    );
  }
  if (unknown.length > 0)
    throw new Problem(
      "unprocessable",
      `The backup's definition has no table ${unknown[0]}. Nothing was changed`,
    );
  // The server keeps its signing secret unless the snapshot brings one.
  const emptied = before.filter((name) => name !== "auth_secrets" || snapshot.tables[name]?.length);
  // Dropping a table forgets the ids that it gave out here.
  const lastIds = [
    ...(await db.select().from(sequences)).filter(({ name }) => isBuilt(name)),
    ...snapshot.sequences,
  ];
  return [
    guard(isAtRevision(revision)),
    ...(force ? [] : [guard(not(hasRecords(db, before)), {}, inUseProblem)]),
    // Built services may refer to each other in circles, so the keys are checked at the end.
    statement(sql`pragma defer_foreign_keys = on`),
    // Tables that are about to be dropped are emptied too, so that their triggers put their files in the trash.
    ...emptied.toReversed().map((name) => statement(sql`delete from ${tableNamed(name)}`)),
    ...(await forgetTransientRows(db)),
    ...built.statements,
    ...resumeChangeLog(db, snapshot),
    ...after.flatMap((name) => insertAll(tableNamed(name), snapshot.tables[name] ?? [])),
    ...lastIds.filter(({ name }) => after.includes(name)).flatMap((sequence) => raiseSequence(db, sequence)),
    // A new table has no triggers yet that would take its files out of the trash.
    ...inChunks(
      sql`delete from hallway_trash where key in (select value from ${CHUNK_ROWS})`,
      listFiles(snapshot).map(({ key }) => key),
    ),
  ];
}

/**
 * Replaces the definition, the built tables and every row with the snapshot's, in one batch. The database
 * must have had the same migrations.
 */
export const applySnapshot = (target: Target, snapshot: Snapshot, force: boolean): Promise<void> =>
  retrying(async () => replaceData(target, await planRestore(target, snapshot, force)));
