import { getTableName, type SQL, sql } from "drizzle-orm";
import type { SQLiteTable } from "drizzle-orm/sqlite-core";
import { GUEST } from "../../../schema/access.ts";
import { type Model, soleKey } from "../../../schema/model.ts";
import { rowFilter } from "../../../schema/rules.ts";
import { searchedFields } from "../../search-words.ts";
import { inline, joinSql, quoteName } from "../../statement.ts";
import {
  catchUp,
  isTracked,
  logName,
  NOW,
  publicShape,
  type Trigger,
  trackingTriggers,
} from "../change-log/triggers.ts";
import { type Catalogue, tablesUsedBy } from "../migrations/catalogue.ts";
import { searchTableName } from "../read/search.ts";
import { textInAllLanguages } from "../sql/translations.ts";
import { queueName } from "./search-queue.ts";

/** Triggers and indexes that do one job for one table, and are made and replaced together. */
export interface Definition {
  name: string;
  /** The declared table that it serves. */
  table: string | undefined;
  /** The statement that creates each object, by the object's name. */
  objects: Map<string, string>;
  /** What guests see of each record. If this changes, every record counts as changed. */
  shape?: string;
  /**
   * The statements that process the existing rows. `upToDate` says that triggers for the same shape saw
   * every write.
   */
  fill?(upToDate: boolean): string[];
}

const { identifier } = sql;

function define(
  label: string,
  table: SQLiteTable | undefined,
  triggers: Trigger[],
  indexes: [string, string][] = [],
): Definition {
  // Versions mostly give the same triggers; where they differ, each one's is kept.
  const texts = new Set(triggers.map(({ on, body }) => inline(sql`${on} BEGIN ${joinSql(body, "; ")}; END`)));
  const objects = new Map(indexes);
  for (const [index, text] of [...texts].entries()) {
    const trigger = `hallway ${label} #${index}`;
    objects.set(trigger, `create trigger ${quoteName(trigger)} ${text}`);
  }
  return { name: label, table: table && getTableName(table), objects };
}

function searchIndex(model: Model, index: string, searched: string[], catalogue: Catalogue): Definition {
  const { table } = model;
  const fts = identifier(index);
  // Another app may search other columns of the table. A query names its own, so more do no harm.
  const inTable = catalogue.get(getTableName(table)) ?? [];
  const indexed = (catalogue.get(index) ?? []).filter(
    (column) => inTable.includes(column) && column !== "rank",
  );
  const names = [...new Set([...indexed, ...searched])].sort();
  const columns = joinSql(names.map(identifier));
  const key = identifier(soleKey(model).column.name);
  const fields = new Map([...model.columns.values()].map((field) => [field.column.name, field]));
  function values(row: string): SQL {
    const refer = (name: string): SQL => sql`${sql.raw(row)}.${identifier(name)}`;
    const texts = names.map((name) => {
      const field = fields.get(name);
      return field ? textInAllLanguages(model, field, ({ column }) => refer(column.name)) : refer(name);
    });
    return joinSql([sql`${sql.raw(row)}.${key}`, ...texts]);
  }
  const translations = model.translations ? [identifier(model.translations.column.name)] : [];
  const add = (row: SQL): SQL => sql`insert into ${fts} (rowid, ${columns}) values (${row})`;
  const remove = sql`insert into ${fts} (${fts}, rowid, ${columns}) values ('delete', ${values("old")})`;
  const create = sql`create virtual table ${fts} using fts5(${columns}, content='', columnsize=0, tokenize='unicode61 remove_diacritics 2')`;
  const queue = identifier(queueName(model));
  const queued = joinSql(["$key", ...names].map((name) => sql`old.${identifier(name)}`));
  const isQueueing = sql`exists (select 1 from ${queue})`;
  const flush = sql`delete from ${queue}`;
  const triggers = [
    { on: sql`after insert on ${table} when not ${isQueueing}`, body: [add(values("new"))] },
    {
      on: sql`after insert on ${table} when ${isQueueing}`,
      body: [sql`insert into ${queue} values (${values("new")})`],
    },
    { on: sql`after delete on ${queue} when old."$key" is not null`, body: [add(queued)] },
    {
      on: sql`after update of ${joinSql([key, columns, ...translations])} on ${table}`,
      body: [flush, remove, add(values("new"))],
    },
    { on: sql`after delete on ${table}`, body: [flush, remove] },
  ];
  return {
    ...define(`search ${getTableName(table)}`, table, triggers, [
      [index, inline(create)],
      [queueName(model), inline(sql`create table ${queue} ("$key", ${columns})`)],
    ]),
    fill: () => [
      // Each insert makes a segment, and merging them less often makes writes quicker.
      inline(sql`insert into ${fts} (${fts}, rank) values ('automerge', 16)`),
      inline(sql`insert into ${fts} (rowid, ${columns}) select ${values("stored")} from ${table} as stored`),
    ],
  };
}

function searchIndexes(models: Model[], catalogue: Catalogue): Definition[] {
  return [...Map.groupBy(models.flatMap(searchedFields), ({ owner }) => searchTableName(owner))].flatMap(
    ([index, searched]) => {
      const columns = searched.map(({ field }) => field.column.name);
      return index && searched[0] ? searchIndex(searched[0].owner, index, columns, catalogue) : [];
    },
  );
}

/** A file's key goes to the trash in the same commit that removes it from its row, even by a cascade. */
function fileTriggers({ table, columns }: Model): Definition[] {
  return [...columns.values()].flatMap(({ column, file }) => {
    if (!file) return [];
    const key = (row: string): SQL => sql`${sql.raw(row)}.${identifier(column.name)} ->> 'key'`;
    const takeFromTrash = sql`delete from hallway_trash where key = ${key("new")}`;
    const putInTrash = sql`insert into hallway_trash select ${key("old")}, ${NOW} where ${key("old")} is not null on conflict do nothing`;
    return define(`file ${getTableName(table)} ${column.name}`, table, [
      { on: sql`after insert on ${table} when ${key("new")} is not null`, body: [takeFromTrash] },
      { on: sql`after update of ${identifier(column.name)} on ${table}`, body: [putInTrash, takeFromTrash] },
      { on: sql`after delete on ${table}`, body: [putInTrash] },
    ]);
  });
}

/** Notes the second of the last write of any kind, for the `Last-Modified` of private replies. */
const clockTriggers = (table: SQLiteTable): Definition =>
  define(
    `clock ${getTableName(table)}`,
    table,
    ["insert", "update", "delete"].map((event) => ({
      on: sql`after ${sql.raw(event)} on ${table}`,
      body: [sql`update hallway_state set value = datetime() where name = 'written' and value != datetime()`],
    })),
  );

const latestChangeOnly = (): Definition =>
  define("latest change only", undefined, [
    {
      on: sql`after insert on hallway_changes`,
      body: [
        sql`delete from hallway_changes where resource = new.resource and key = new.key and seq < new.seq`,
      ],
    },
  ]);

/**
 * A partial index of the few rows that guests cannot read. Subtracting them from the total counts a
 * collection quickly, whereas testing the rule on each row takes longer than reading the page.
 */
export function hiddenIndex(model: Model): { create: SQL; count: SQL } | undefined {
  const guestFilter = rowFilter(model, "read", GUEST);
  if (typeof guestFilter === "boolean" || model.parent || !isTracked(model)) return undefined;
  const { table } = model;
  const name = sql.identifier(`hallway hidden ${model.name} ${getTableName(table)}`);
  const hidden = sql.raw(`(${inline(guestFilter)}) is not true`);
  return {
    create: sql`create index if not exists ${name} on ${table} (${sql.identifier(soleKey(model).column.name)}) where ${hidden}`,
    count: sql`select (select count(*) from ${table}) - (select count(*) from ${table} indexed by ${name} where ${hidden}) as total`,
  };
}

function changeLogs(versions: Model[][]): Definition[] {
  const tracked = versions.flatMap((all) =>
    all.filter(isTracked).map((model, _, peers) => ({ model, peers })),
  );
  return [...Map.groupBy(tracked, ({ model }) => logName(model))].map(([resource, group]) => {
    const models = group.map(({ model }) => model);
    const triggers = group.flatMap(({ model, peers }) => trackingTriggers(model, peers));
    const indexes = models.flatMap((model): [string, string][] => {
      const index = hiddenIndex(model);
      return index ? [[`hallway hidden ${resource}`, inline(index.create)]] : [];
    });
    return {
      ...define(`log ${resource}`, models[0]?.table, triggers, indexes),
      shape: [...new Set(models.map(publicShape))].join("\n"),
      fill: (upToDate) => [...new Set(models.flatMap((model) => catchUp(model, upToDate)).map(inline))],
    };
  });
}

const pluginTriggers = (models: Model[], catalogue: Catalogue): Definition[] =>
  [...Map.groupBy(models, ({ api }) => api)]
    .flatMap(([{ use }, served]) => use.flatMap((plugin) => plugin.triggers?.(served, catalogue) ?? []))
    .map(({ name, table, triggers }) => define(name, table, triggers));

/** Every trigger and index that the engine needs for these models, which come in one list for each version. */
export function buildDefinitions(versions: Model[][], catalogue: Catalogue): Definition[] {
  const models = versions.flat();
  const all = [
    latestChangeOnly(),
    ...searchIndexes(models, catalogue),
    ...models.flatMap(fileTriggers),
    ...[...new Set(models.flatMap(tablesUsedBy))].map(clockTriggers),
    ...changeLogs(versions),
    ...pluginTriggers(models, catalogue),
  ];
  return [...new Map(all.map((definition) => [definition.name, definition])).values()];
}
