import { sql } from "drizzle-orm";
import type { Model } from "../declare/model.ts";
import { digest } from "../http/etag.ts";
import type { Catalogue } from "./catalogue.ts";
import type { Database, Statement } from "./database.ts";
import { type Definition, definitionsOf } from "./definitions.ts";
import { guard, retrying } from "./guard.ts";
import { nameHistory } from "./history.ts";
import { quoteName, raw, rows, statement } from "./statement.ts";
import { foldCase, namesIn, tokenize } from "./tokens.ts";

export const ENGINE_TABLES = [
  "create table if not exists hallway_migrations (schema text not null, name text not null, primary key (schema, name))",
  "create table if not exists hallway_state (name text primary key, value text not null) without rowid",
  "create table if not exists hallway_changes (seq integer primary key, resource text not null, key text not null, gone integer not null, at text not null)",
  "create index if not exists hallway_changes_key on hallway_changes (resource, key)",
  "create table if not exists hallway_trash (key text primary key, due text not null) without rowid",
];

/** A trigger, index or search table that the engine made. */
interface DerivedObject {
  type: string;
  name: string;
  sql: string;
}

/** What `hallway_state` holds of a definition, under `derived <its name>`. */
interface Installed {
  digest: string;
  shape: string | undefined;
  objects: string[];
}

const SEARCH_PREFIX = "hallway_search_";
const OBJECTS = sql`select type, name, sql from sqlite_master where (type in ('trigger', 'index') and name glob 'hallway *')
  or (name glob ${`${SEARCH_PREFIX}*`} and sql like 'create virtual%')`;
const STATE = sql`select json_group_object(name, value) as state from hallway_state where name glob 'derived*'`;

const drop = ({ type, name }: DerivedObject): Statement => raw(`drop ${type} if exists ${quoteName(name)}`);

/** Removes what would stand in the way of a change to these tables. `installDerived` makes it again. */
export async function dropDerived(database: Database, tables: string[]): Promise<Statement[]> {
  if (tables.length === 0) return [];
  const usedBy = (object: DerivedObject): string[] =>
    object.type === "table"
      ? [foldCase(object.name.slice(SEARCH_PREFIX.length))]
      : namesIn(tokenize(object.sql));
  const objects = await rows<DerivedObject>(database, OBJECTS);
  return objects.filter((object) => usedBy(object).some((name) => tables.includes(name))).map(drop);
}

/** The statements that bring one definition up to date: none if it is. */
function update(wanted: Definition, installed: Installed | undefined, present: DerivedObject[]): Statement[] {
  const record: Installed = {
    digest: digest([...wanted.objects.values()].join("\n")),
    shape: wanted.shape && digest(wanted.shape),
    objects: [...wanted.objects.keys()],
  };
  // A table that is rebuilt loses its triggers, and what was written since has gone unnoticed.
  const intact = installed?.objects.every((name) => present.some((object) => object.name === name));
  const sameShape = intact && installed?.shape === record.shape;
  if (sameShape && installed?.digest === record.digest) return [];
  const replaced = [...(installed?.objects ?? []), ...record.objects];
  return [
    ...present.filter(({ name }) => replaced.includes(name)).map(drop),
    ...[...wanted.objects.values(), ...(wanted.fill?.(sameShape === true) ?? [])].map(raw),
    statement(
      sql`insert or replace into hallway_state values (${`derived ${wanted.name}`}, ${JSON.stringify(record)})`,
    ),
  ];
}

/**
 * Makes what follows from the declarations and can always be made again: the search indexes, and
 * the triggers that keep them, the change log and the trash. It replaces only what has changed,
 * and leaves what it does not declare, which another app on the same database may be using.
 */
export function installDerived(database: Database, versions: Model[][], catalogue: Catalogue): Promise<void> {
  const definitions = definitionsOf(versions, catalogue);
  return retrying(async () => {
    const [hasState] = await rows(database, sql`select 1 from sqlite_master where name = 'hallway_state'`);
    const [found, [row] = []] = await database.read(
      [OBJECTS, ...(hasState ? [STATE] : [])].map((query) => statement(query)),
    );
    const objects = found as unknown as DerivedObject[];
    const stateText = String(row?.state ?? "{}");
    const state: Record<string, string> = JSON.parse(stateText);
    // Release 0.1.0 kept one entry for all that it made, and named it differently.
    const [outdated, present] = "derived" in state ? [objects, []] : [[], objects];
    const updates = definitions.flatMap((each) => {
      const installed = state[`derived ${each.name}`];
      return update(each, installed === undefined ? undefined : JSON.parse(installed), present);
    });
    if (updates.length === 0) return;
    await database.write([
      ...ENGINE_TABLES.map(raw),
      guard(sql`(${STATE}) = ${stateText}`),
      ...outdated.map(drop),
      ...updates,
      raw("delete from hallway_state where name = 'derived'"),
      raw("insert or replace into hallway_state values ('written', datetime())"),
      nameHistory(),
    ]);
  });
}
