import { type SQL, sql } from "drizzle-orm";
import * as v from "valibot";
import { EACH, inChunks, insertAll, member } from "../conference/bulk.ts";
import { restartHistory } from "../engine/storage/sqlite/change-log/history.ts";
import {
  type Database,
  guard,
  Problem,
  type Row,
  rows,
  type Statement,
  type StoredFile,
  statement,
} from "../index.ts";

const name = v.pipe(v.string(), v.regex(/^\w+$/));

/** Every row of a server, whatever its release and its kind of database. Search indexes are made anew from it. */
export const Snapshot = v.object({
  format: v.literal(1),
  /** The migrations that had run, as `schema/name`. */
  migrations: v.array(v.string()),
  tables: v.record(name, v.array(v.record(name, v.nullable(v.union([v.string(), v.number()]))))),
  /** The highest id that each table has given. */
  sequences: v.array(v.object({ name, seq: v.number() })),
  /** Where `/changes` had got to, and what it had reported as gone. */
  log: v.object({ seq: v.number(), gone: v.array(v.object({ resource: v.string(), key: v.string() })) }),
});
export type Snapshot = v.InferOutput<typeof Snapshot>;

const FILE_COLUMNS = {
  speakers: { column: "photo", owner: ({ id }: Row) => `the photo of speaker ${id}` },
  attachments: { column: "file", owner: ({ id, talk_id }: Row) => `attachment ${id} of talk ${talk_id}` },
};
/** What only the server that made it can use. */
const OWN = ["auth_secrets", "auth_grants"];

export const isFileKey = (key: string): boolean => /^[\w-]{1,100}$/.test(key);

/** Every file that the rows name, each with words that tell a person whose it is. */
export const filesIn = ({ tables }: Snapshot): (StoredFile & { owner: string })[] =>
  Object.entries(FILE_COLUMNS).flatMap(([table, { column, owner }]) =>
    (tables[table] ?? [])
      .filter((row) => row[column])
      .map((row) => ({ ...JSON.parse(String(row[column])), owner: owner(row) })),
  );

/** Without the signing secret and the logins that it signed. */
export const portable = (snapshot: Snapshot): Snapshot => ({
  ...snapshot,
  tables: Object.fromEntries(Object.entries(snapshot.tables).filter(([table]) => !OWN.includes(table))),
});

/** The tables that hold data, each after those that it refers to. */
async function tablesOf(database: Database): Promise<string[]> {
  const found = await rows<{ name: string; sql: string }>(
    database,
    sql`select name, sql from sqlite_master where type = 'table' order by name`,
  );
  const own = found.filter((each) => !/^(sqlite_|_|hallway_|auth_counters$|libsql_)/.test(each.name));
  const ordered = new Set<string>();
  const add = (table: (typeof own)[number], above: string[]): void => {
    const parents = own.filter(
      (other) =>
        !above.includes(other.name) && new RegExp(`references\\W+${other.name}\\b`, "i").test(table.sql),
    );
    for (const parent of parents) add(parent, [...above, parent.name]);
    ordered.add(table.name);
  };
  for (const table of own) add(table, [table.name]);
  return [...ordered];
}

const MIGRATIONS = sql`select schema || '/' || name as name from hallway_migrations order by 1`;
const table = (each: string): SQL => sql`${sql.identifier(each)}`;

/** One read, so it is consistent while others write. */
export async function takeSnapshot(database: Database): Promise<Snapshot> {
  const names = await tablesOf(database);
  const queries = [
    MIGRATIONS,
    sql`select name, seq from sqlite_sequence`,
    sql`select coalesce(max(seq), 0) as seq from hallway_changes`,
    sql`select resource, key from hallway_changes where gone`,
    ...names.map((each) => sql`select * from ${table(each)}`),
  ];
  const [migrations = [], sequences = [], [end] = [], gone, ...contents] = await database.read(
    queries.map((query) => statement(query)),
  );
  return {
    format: 1,
    migrations: migrations.map((row) => row.name),
    tables: Object.fromEntries(names.map((each, index) => [each, contents[index]])),
    sequences: sequences.filter((row) => names.includes(String(row.name))),
    log: { seq: end?.seq, gone },
  } as Snapshot;
}

/** A server that has only just been started has its first admin, and nothing else. */
const IN_USE = sql`(select count(*) from talks) + (select count(*) from speakers) + (select count(*) from rooms) + (select count(*) from auth_keys)
  + (select count(*) from auth_clients) + ((select count(*) from auth_users) > 1) + (select count(title) from conference) > 0`;

const inUse = (): Problem =>
  new Problem("conflict", "There is data here already, and nothing was changed. --force replaces it");

export async function refuseIfInUse(database: Database): Promise<void> {
  if ((await rows(database, sql`select 1 where ${IN_USE}`)).length > 0) throw inUse();
}

/** A client that asks `/changes` for all since some time then hears of every record, and of all that went. */
const resumeLog = ({ log }: Snapshot): Statement[] => [
  statement(
    sql`insert into hallway_changes select max(coalesce(max(seq), 0), ${log.seq}) + 1, '', '', 1, '' from hallway_changes`,
  ),
  ...inChunks(
    sql`insert into hallway_changes (resource, key, gone, at) select ${member("resource")}, ${member("key")}, 1, ${new Date().toISOString()} from ${EACH} where ${member("resource")} != ''`,
    log.gone,
  ),
];

/** Swaps every row for the snapshot's in one batch. The database must have had the same migrations. */
export async function applySnapshot(database: Database, snapshot: Snapshot, force: boolean): Promise<void> {
  const migrations = (await rows(database, MIGRATIONS)).map((row) => row.name);
  const names = await tablesOf(database);
  if (
    migrations.join() !== snapshot.migrations.join() ||
    Object.keys(snapshot.tables).some((each) => !names.includes(each))
  ) {
    throw new Problem(
      "conflict",
      "The rows are of another release than the server's. Restore with the same release as the server runs",
    );
  }
  const emptied = names.filter((each) => each !== "auth_secrets" || snapshot.tables[each]?.length);
  await database.write([
    ...(force ? [] : [guard(sql`not (${IN_USE})`, {}, inUse)]),
    ...emptied.toReversed().map((each) => statement(sql`delete from ${table(each)}`)),
    ...resumeLog(snapshot),
    ...restartHistory(),
    ...names.flatMap((each) => insertAll(table(each), snapshot.tables[each] ?? [])),
    ...snapshot.sequences.flatMap(({ name, seq }) => [
      statement(
        sql`insert into sqlite_sequence select ${name}, 0 where not exists (select 1 from sqlite_sequence where name = ${name})`,
      ),
      statement(sql`update sqlite_sequence set seq = max(seq, cast(${seq} as integer)) where name = ${name}`),
    ]),
  ]);
}
