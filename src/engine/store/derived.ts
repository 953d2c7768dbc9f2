import { getTableName, type SQL, sql } from "drizzle-orm";
import type { SQLiteTable } from "drizzle-orm/sqlite-core";
import { type Model, soleKey } from "../declare/model.ts";
import { digest } from "../http/etag.ts";
import type { Database, Statement } from "./database.ts";
import { guard, retrying } from "./guard.ts";
import { hiddenIndex } from "./hidden.ts";
import { indexOf, searchedBy } from "./search.ts";
import { inline, list, quoteName, raw, rows, statement } from "./statement.ts";
import { catchUp, isTracked, NOW, type Trigger, trackingTriggers } from "./tracking.ts";

export const ENGINE_TABLES = [
  "create table if not exists hallway_migrations (schema text not null, name text not null, primary key (schema, name))",
  "create table if not exists hallway_state (name text primary key, value text not null) without rowid",
  "create table if not exists hallway_changes (seq integer primary key, resource text not null, key text not null, gone integer not null, at text not null)",
  "create index if not exists hallway_changes_key on hallway_changes (resource, key)",
  "create table if not exists hallway_trash (key text primary key, due text not null) without rowid",
];

const EVENTS = ["insert", "update", "delete"];
const name = sql.identifier;

/** Statements that remove every trigger and index that the engine made. */
export async function dropDerived(database: Database): Promise<Statement[]> {
  const found = await rows<{ type: string; name: string }>(
    database,
    sql`select type, name from sqlite_master where (type in ('trigger', 'index') and name glob 'hallway *')
      or (name like 'hallway_search_%' and sql like 'create virtual%')`,
  );
  return [
    ...found.map((each) => raw(`drop ${each.type} if exists ${quoteName(each.name)}`)),
    raw("delete from hallway_state where name = 'derived'"),
  ];
}

function searchIndex(model: Model, index: string, names: string[]): { setup: SQL[]; triggers: Trigger[] } {
  const { table } = model;
  const fts = name(index);
  const columns = list(names.map(name));
  const key = name(soleKey(model).column.name);
  const values = (row: string): SQL =>
    list([key, ...names.map(name)].map((each) => sql`${sql.raw(row)}.${each}`));
  const add = sql`insert into ${fts} (rowid, ${columns}) values (${values("new")})`;
  const remove = sql`insert into ${fts} (${fts}, rowid, ${columns}) values ('delete', ${values("old")})`;
  return {
    setup: [
      sql`create virtual table ${fts} using fts5(${columns}, content='', columnsize=0, tokenize='unicode61 remove_diacritics 2')`,
      // Each insert makes a segment, and merging them less often makes writes quicker.
      sql`insert into ${fts} (${fts}, rank) values ('automerge', 16)`,
      sql`insert into ${fts} (rowid, ${columns}) select ${key}, ${columns} from ${table}`,
    ],
    triggers: [
      { name: `${index} insert`, on: sql`after insert on ${table}`, body: [add] },
      {
        name: `${index} update`,
        on: sql`after update of ${key}, ${columns} on ${table}`,
        body: [remove, add],
      },
      { name: `${index} delete`, on: sql`after delete on ${table}`, body: [remove] },
    ],
  };
}

/** A file's key goes to the trash in the commit that lets go of it, even by a cascade. */
function fileTriggers({ table, columns }: Model): Trigger[] {
  return [...columns.values()].flatMap(({ column, file }) => {
    if (!file) return [];
    const key = (row: string): SQL => sql`${sql.raw(row)}.${name(column.name)} ->> 'key'`;
    const keep = sql`delete from hallway_trash where key = ${key("new")}`;
    const toss = sql`insert into hallway_trash select ${key("old")}, ${NOW} where ${key("old")} is not null on conflict do nothing`;
    const label = `file ${getTableName(table)} ${column.name}`;
    return [
      {
        name: `${label} insert`,
        on: sql`after insert on ${table} when ${key("new")} is not null`,
        body: [keep],
      },
      {
        name: `${label} update`,
        on: sql`after update of ${name(column.name)} on ${table}`,
        body: [toss, keep],
      },
      { name: `${label} delete`, on: sql`after delete on ${table}`, body: [toss] },
    ];
  });
}

/** Notes the second of the last write of any kind, for the `Last-Modified` of private replies. */
const clockTriggers = (table: SQLiteTable): Trigger[] =>
  EVENTS.map((event) => ({
    name: `clock ${getTableName(table)} ${event}`,
    on: sql`after ${sql.raw(event)} on ${table}`,
    body: [sql`update hallway_state set value = datetime() where name = 'written' and value != datetime()`],
  }));

function definitions(versions: Model[][]): string[] {
  const setup: SQL[] = [];
  const triggers: Trigger[] = [
    {
      name: "log latest only",
      on: sql`after insert on hallway_changes`,
      body: [
        sql`delete from hallway_changes where resource = new.resource and key = new.key and seq < new.seq`,
      ],
    },
  ];
  const models = versions.flat();
  for (const [index, searched] of Map.groupBy(models.flatMap(searchedBy), ({ owner }) => indexOf(owner))) {
    if (!index || !searched[0]) continue;
    const made = searchIndex(searched[0].owner, index, [
      ...new Set(searched.map(({ field }) => field.column.name)),
    ]);
    setup.push(...made.setup);
    triggers.push(...made.triggers);
  }
  for (const model of models) {
    const joins = [...model.links.values()].flatMap((link) =>
      link.kind === "manyToMany" ? link.from.table : [],
    );
    triggers.push(
      ...fileTriggers(model),
      ...[model.table, ...joins].flatMap((table) => clockTriggers(table as SQLiteTable)),
    );
  }
  for (const tracked of versions.map((each) => each.filter(isTracked))) {
    triggers.push(...tracked.flatMap((model) => trackingTriggers(model, tracked)));
    setup.push(...tracked.flatMap((model) => [hiddenIndex(model)?.create ?? [], catchUp(model)].flat()));
  }
  // Versions mostly give the same triggers; where they differ, each one's is kept.
  const texts = new Map(
    triggers.map(({ name, on, body }) => [inline(sql`${on} BEGIN ${list(body, "; ")}; END`), name]),
  );
  return [
    ...[...texts].map(
      ([text, label], index) => `create trigger ${quoteName(`hallway ${label} ${index}`)} ${text}`,
    ),
    ...new Set(setup.map(inline)),
  ];
}

/**
 * Makes what follows from the declarations and can always be made again: the search indexes, and
 * the triggers that keep them, the change log and the trash. Does nothing while they are the same.
 */
export async function installDerived(database: Database, versions: Model[][]): Promise<void> {
  const wanted = definitions(versions);
  const mark = digest(wanted.join("\n"));
  const installed = sql`exists (select 1 from hallway_state where name = 'derived' and value = ${mark})`;
  await retrying(async () => {
    const [exists] = await rows(database, sql`select 1 from sqlite_master where name = 'hallway_state'`);
    if (exists && (await rows(database, sql`select 1 where ${installed}`)).length > 0) return;
    await database.write([
      ...ENGINE_TABLES.map(raw),
      guard(sql`not ${installed}`),
      ...(await dropDerived(database)),
      ...wanted.map(raw),
      statement(
        sql`insert or replace into hallway_state values ('derived', ${mark}), ('written', datetime())`,
      ),
    ]);
  });
}
