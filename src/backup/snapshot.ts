import { eq, max, sql } from "drizzle-orm";
import * as v from "valibot";
import { appliedMigrations, changeLog, sequences } from "../../db/system.ts";
import { readStored } from "../builder/store.ts";
import { type Database, drizzleOf } from "../index.ts";
import { findFileColumns } from "./files.ts";
import { listTables, tableNamed, toMigrationNames } from "./tables.ts";

const name = v.pipe(v.string(), v.regex(/^\w+$/));
const SavedRow = v.record(name, v.nullable(v.union([v.string(), v.number()])));
type SavedRow = v.InferOutput<typeof SavedRow>;

/** Every row of a server, in a form that any release and any database can read. Search indexes are rebuilt from it. */
export const Snapshot = v.object({
  format: v.literal(1),
  /** The migrations that had run, as `schema/name`. */
  migrations: v.array(v.string()),
  /** The document that the built services' tables are made from. A restore validates it. */
  definition: v.optional(v.unknown()),
  tables: v.record(name, v.array(SavedRow)),
  /** The columns that hold files. */
  files: v.optional(v.array(v.object({ table: v.string(), column: v.string() }))),
  /** The highest id that each table has given out. */
  sequences: v.array(v.object({ name, seq: v.number() })),
  /** The position that the change log had reached, and the records that it had reported as deleted. */
  log: v.object({ seq: v.number(), gone: v.array(v.object({ resource: v.string(), key: v.string() })) }),
});
export type Snapshot = v.InferOutput<typeof Snapshot>;

/** The signing secret, and the logins that it signed, are of use only to the server that created them. */
const LOCAL_TABLES = ["auth_secrets", "auth_grants"];

/** The part of a snapshot that may be sent to or from another server. */
export const portable = (snapshot: Snapshot): Snapshot => ({
  ...snapshot,
  tables: Object.fromEntries(
    Object.entries(snapshot.tables).filter(([table]) => !LOCAL_TABLES.includes(table)),
  ),
});

async function readRows(database: Database): Promise<Snapshot> {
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

/** All rows come from one batch, so they are consistent while others write. */
export async function takeSnapshot(database: Database): Promise<Snapshot> {
  for (;;) {
    const { revision, definition } = await readStored(database);
    const reading = Promise.all([readRows(database), findFileColumns(drizzleOf(database), definition)]);
    await Promise.allSettled([reading]);
    // A new definition may have renamed or dropped what was being read.
    if ((await readStored(database)).revision !== revision) continue;
    const [snapshot, files] = await reading;
    return { ...snapshot, files, ...(revision && { definition }) };
  }
}
