import {
  and,
  count,
  eq,
  exists,
  gt,
  isNotNull,
  lt,
  max,
  not,
  notExists,
  or,
  type SQL,
  sql,
} from "drizzle-orm";
import * as v from "valibot";
import { clients, keys, users } from "../../db/auth/schema.ts";
import { conference, rooms, speakers, talks } from "../../db/conference/schema.ts";
import { appliedMigrations, catalogue, changeLog, sequences } from "../../db/system.ts";
import { CHUNK_ROWS, inChunks, insertAll, member } from "../conference/bulk.ts";
import {
  type Database,
  type DrizzleDatabase,
  drizzleOf,
  type FileStore,
  guard,
  Problem,
  type Row,
  replaceData,
  type Statement,
  type StoredFile,
  statement,
} from "../index.ts";

const name = v.pipe(v.string(), v.regex(/^\w+$/));
const SavedRow = v.record(name, v.nullable(v.union([v.string(), v.number()])));
type SavedRow = v.InferOutput<typeof SavedRow>;

/** Every row of a server, in a form that any release and any database can read. Search indexes are rebuilt from it. */
export const Snapshot = v.object({
  format: v.literal(1),
  /** The migrations that had run, as `schema/name`. */
  migrations: v.array(v.string()),
  tables: v.record(name, v.array(SavedRow)),
  /** The highest id that each table has given out. */
  sequences: v.array(v.object({ name, seq: v.number() })),
  /** The position that the change log had reached, and the records that it had reported as deleted. */
  log: v.object({ seq: v.number(), gone: v.array(v.object({ resource: v.string(), key: v.string() })) }),
});
export type Snapshot = v.InferOutput<typeof Snapshot>;

const FILE_COLUMNS = {
  speakers: { column: "photo", owner: ({ id }: Row) => `the photo of speaker ${id}` },
  attachments: { column: "file", owner: ({ id, talk_id }: Row) => `attachment ${id} of talk ${talk_id}` },
};
/** The signing secret, and the logins that it signed, are of use only to the server that created them. */
const LOCAL_TABLES = ["auth_secrets", "auth_grants"];

export const isFileKey = (key: string): boolean => /^[\w-]{1,100}$/.test(key);

/** Every file that the rows name, each with a phrase that tells a person which record it belongs to. */
export const listFiles = ({ tables }: Snapshot): (StoredFile & { owner: string })[] =>
  Object.entries(FILE_COLUMNS).flatMap(([table, { column, owner }]) =>
    (tables[table] ?? [])
      .filter((row) => row[column])
      .map((row) => ({ ...JSON.parse(String(row[column])), owner: owner(row) })),
  );

/** The part of a snapshot that may be sent to or from another server. */
export const portable = (snapshot: Snapshot): Snapshot => ({
  ...snapshot,
  tables: Object.fromEntries(
    Object.entries(snapshot.tables).filter(([table]) => !LOCAL_TABLES.includes(table)),
  ),
});

/** The tables of SQLite, D1, libSQL and the engine, and the rate limits' counters. */
const NOT_BACKED_UP = /^(sqlite_|_|libsql_|hallway_|auth_counters$)/;

/** The names of the tables that hold data, each after those that it refers to. */
async function listTables(db: DrizzleDatabase): Promise<string[]> {
  const all = await db.select().from(catalogue).where(eq(catalogue.type, "table")).orderBy(catalogue.name);
  const tables = all.filter(({ name }) => !NOT_BACKED_UP.test(name));
  type Table = (typeof tables)[number];
  const refersTo = (child: Table, parent: Table): boolean =>
    new RegExp(`references\\W+${parent.name}\\b`, "i").test(child.sql ?? "");
  const ordered = new Set<string>();
  const visit = (table: Table, path: Table[]): void => {
    const parents = tables.filter((other) => !path.includes(other) && refersTo(table, other));
    for (const parent of parents) visit(parent, [...path, parent]);
    ordered.add(table.name);
  };
  for (const table of tables) visit(table, [table]);
  return [...ordered];
}

// The tables are named at run time, since an older release's backup has other tables and columns than the schema.
const tableNamed = (name: string): SQL => sql`${sql.identifier(name)}`;

const toMigrationNames = (applied: (typeof appliedMigrations.$inferSelect)[]): string[] =>
  applied.map(({ schema, name }) => `${schema}/${name}`).sort();

/** All rows come from one batch, so they are consistent while others write. */
export async function takeSnapshot(database: Database): Promise<Snapshot> {
  const db = drizzleOf(database);
  const names = await listTables(db);
  const [migrations, lastIds, [logEnd], gone, ...contents] = await db.batch([
    db.select().from(appliedMigrations),
    db.select().from(sequences),
    db.select({ seq: max(changeLog.seq) }).from(changeLog),
    db
      .select({ resource: changeLog.resource, key: changeLog.key })
      .from(changeLog)
      .where(eq(changeLog.gone, true)),
    ...names.map((name) => db.all<SavedRow>(sql`select * from ${tableNamed(name)}`)),
  ]);
  return {
    format: 1,
    migrations: toMigrationNames(migrations),
    tables: Object.fromEntries(names.map((name, index) => [name, contents[index] ?? []])),
    sequences: lastIds.filter(({ name }) => names.includes(name)),
    log: { seq: logEnd?.seq ?? 0, gone },
  };
}

/** Whether there is more than a new server has, which is its first admin and an untitled conference. */
function isInUse(db: DrizzleDatabase): SQL {
  const hasRows = [talks, speakers, rooms, keys, clients].map((table) =>
    exists(db.select({ id: table.id }).from(table)),
  );
  const hasOtherUsers = gt(sql`${db.select({ count: count() }).from(users)}`, 1);
  return sql`${or(...hasRows, hasOtherUsers, exists(db.select().from(conference).where(isNotNull(conference.title))))}`;
}

const inUseProblem = (): Problem =>
  new Problem("conflict", "There is data here already, and nothing was changed. --force replaces it");

export async function refuseIfInUse(database: Database): Promise<void> {
  const db = drizzleOf(database);
  if (await db.get(sql`select 1 where ${isInUse(db)}`)) throw inUseProblem();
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

/** Replaces every row with the snapshot's, in one batch. The database must have had the same migrations. */
export async function applySnapshot(
  database: Database,
  snapshot: Snapshot,
  force: boolean,
  files?: FileStore,
): Promise<void> {
  const db = drizzleOf(database);
  const migrations = toMigrationNames(await db.select().from(appliedMigrations));
  const names = await listTables(db);
  const isSameRelease =
    migrations.join() === snapshot.migrations.join() &&
    Object.keys(snapshot.tables).every((name) => names.includes(name));
  if (!isSameRelease) {
    throw new Problem(
      "conflict",
      "The rows are of another release than the server's. Restore with the same release as the server runs",
    );
  }
  // The server keeps its signing secret unless the snapshot brings one.
  const emptied = names.filter((name) => name !== "auth_secrets" || snapshot.tables[name]?.length);
  await replaceData({ database, files }, [
    ...(force ? [] : [guard(not(isInUse(db)), {}, inUseProblem)]),
    ...emptied.toReversed().map((name) => statement(sql`delete from ${tableNamed(name)}`)),
    ...resumeChangeLog(db, snapshot),
    ...names.flatMap((name) => insertAll(tableNamed(name), snapshot.tables[name] ?? [])),
    ...snapshot.sequences.flatMap((sequence) => raiseSequence(db, sequence)),
  ]);
}
