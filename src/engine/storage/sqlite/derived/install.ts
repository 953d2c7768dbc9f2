import { sql } from "drizzle-orm";
import type { Database, Statement } from "../../../schema/database.ts";
import { digest } from "../../../schema/digest.ts";
import type { Model } from "../../../schema/model.ts";
import { warn } from "../../../schema/warnings.ts";
import { retrying } from "../../retrying.ts";
import { quoteName, raw, rows, statement } from "../../statement.ts";
import { nameHistory } from "../change-log/history.ts";
import { guard } from "../guard.ts";
import type { Catalogue } from "../migrations/catalogue.ts";
import { foldCase, namesIn, tokenize } from "../sql/tokens.ts";
import { buildDefinitions, type Definition } from "./definitions.ts";
import { servedTable } from "./search-queue.ts";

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
  table: string | undefined;
  /** The names of the APIs that need it, in any app on this database. */
  apis: string[];
}

const STATE_PREFIX = "derived ";
const OBJECTS = sql`select type, name, sql from sqlite_master where (type in ('trigger', 'index') and name glob 'hallway *')
  or (name glob 'hallway_search_*' and sql like 'create virtual%') or name glob 'hallway_unindexed_*'`;
const STATE = sql`select json_group_object(name, value) as state from hallway_state where name glob 'derived*'`;

const drop = ({ type, name }: DerivedObject): Statement => raw(`drop ${type} if exists ${quoteName(name)}`);

/** Drops the triggers and indexes that would block a change to these tables. `installDerived` creates them again. */
export async function dropDerived(database: Database, tables: string[]): Promise<Statement[]> {
  if (tables.length === 0) return [];
  const usedBy = (object: DerivedObject): string[] =>
    (object.type === "table" ? [foldCase(object.name)] : namesIn(tokenize(object.sql))).map(servedTable);
  const objects = await rows<DerivedObject>(database, OBJECTS);
  return objects.filter((object) => usedBy(object).some((name) => tables.includes(name))).map(drop);
}

const save = (name: string, record: Installed): Statement =>
  statement(
    sql`insert or replace into hallway_state values (${STATE_PREFIX + name}, ${JSON.stringify(record)})`,
  );

const dropNamed = (names: string[], present: DerivedObject[]): Statement[] =>
  present.filter(({ name }) => names.includes(name)).map(drop);

/** The statements that bring one definition up to date: none if it is. */
function planUpdate(
  wanted: Definition,
  apis: string[],
  installed: Installed | undefined,
  present: DerivedObject[],
): Statement[] {
  const record: Installed = {
    digest: digest([...wanted.objects.values()].join("\n")),
    shape: wanted.shape && digest(wanted.shape),
    objects: [...wanted.objects.keys()],
    table: wanted.table,
    apis: [...new Set([...(installed?.apis ?? []), ...apis])],
  };
  // A rebuilt table loses its triggers, which have then missed any writes since.
  const isIntact = installed?.objects.every((name) => present.some((object) => object.name === name));
  const isSameShape = isIntact === true && installed?.shape === record.shape;
  if (isSameShape && installed?.digest === record.digest)
    return record.apis.length === installed.apis.length ? [] : [save(wanted.name, record)];
  const otherApis = record.apis.filter((api) => !apis.includes(api));
  if (wanted.shape !== undefined && isIntact && otherApis.length > 0) {
    warn([
      `The API "${otherApis[0]}" has served the table "${wanted.table}" under the same resource name, declared differently. If it still runs, give one of the two resources another name, or its cache and /changes will follow this one's rules.`,
    ]);
    record.apis = apis;
  }
  return [
    ...dropNamed([...(installed?.objects ?? []), ...record.objects], present),
    ...[...wanted.objects.values(), ...(wanted.fill?.(isSameShape) ?? [])].map(raw),
    save(wanted.name, record),
  ];
}

async function readState(database: Database): Promise<{ objects: DerivedObject[]; text: string }> {
  const [hasState] = await rows(database, sql`select 1 from sqlite_master where name = 'hallway_state'`);
  if (!hasState) return { objects: await rows<DerivedObject>(database, OBJECTS), text: "{}" };
  const [objects, [row] = []] = await database.read([statement(OBJECTS), statement(STATE)]);
  return { objects: objects as unknown as DerivedObject[], text: String(row?.state) };
}

/**
 * Installs what is derived from the declarations: search indexes, and the triggers that maintain them, the
 * change log and the trash. It replaces only what has changed, and leaves other tables alone, since
 * another app on the same database may be serving them.
 */
export function installDerived(database: Database, versions: Model[][], catalogue: Catalogue): Promise<void> {
  const definitions = buildDefinitions(versions, catalogue);
  const apis = [...new Set(versions.flat().map(({ api }) => api.name))];
  return retrying(async () => {
    const { objects, text } = await readState(database);
    // Release 0.1.0 kept one entry for all that it made, and gave its triggers other names.
    const { derived: fromFirstRelease, ...entries }: Record<string, string> = JSON.parse(text);
    const present = fromFirstRelease ? [] : objects;
    const installed = new Map<string, Installed>(
      Object.entries(entries).map(([name, value]) => [name.slice(STATE_PREFIX.length), JSON.parse(value)]),
    );
    // A definition that these APIs have stopped needing is given up, and removed if no other API needs it.
    const released = [...installed].flatMap(([name, record]) => {
      const isUnwanted =
        record.table && catalogue.has(record.table) && !definitions.some((wanted) => wanted.name === name);
      const otherApis = record.apis.filter((api) => !apis.includes(api));
      if (!isUnwanted || otherApis.length === record.apis.length) return [];
      if (otherApis.length > 0) return [save(name, { ...record, apis: otherApis })];
      const forget = statement(sql`delete from hallway_state where name = ${STATE_PREFIX + name}`);
      return [...dropNamed(record.objects, present), forget];
    });
    const changes = [
      ...released,
      ...definitions.flatMap((definition) =>
        planUpdate(definition, apis, installed.get(definition.name), present),
      ),
    ];
    if (changes.length === 0) return;
    await database.write([
      ...ENGINE_TABLES.map(raw),
      // Another process that only puts back missing objects leaves the state as it was.
      guard(sql`(${STATE}) = ${text} and (select count(*) from (${OBJECTS})) = ${objects.length}`),
      ...(fromFirstRelease ? objects.map(drop) : []),
      ...changes,
      raw("delete from hallway_state where name = 'derived'"),
      raw("insert or replace into hallway_state values ('written', datetime())"),
      nameHistory(),
    ]);
  });
}
