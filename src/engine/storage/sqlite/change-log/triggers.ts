import { getTableName, type SQL, sql } from "drizzle-orm";
import type { SQLiteColumn } from "drizzle-orm/sqlite-core";
import { GUEST } from "../../../schema/access.ts";
import { memoizeForCaller } from "../../../schema/memoize-for-caller.ts";
import {
  type Field,
  isInAppDatabase,
  type Model,
  type ResolvedRelation,
  soleKey,
} from "../../../schema/model.ts";
import { asSql, evaluateRule, isPublic, readFilter, rowFilter } from "../../../schema/rules.ts";
import { inline, joinSql, quoteText } from "../../statement.ts";
import { searchedBy } from "../read/search.ts";
import { keyText, textOf } from "../sql/keys.ts";
import { isVolatile } from "./volatile.ts";

/**
 * `hallway_changes` holds the latest change to each record that is or was public. Triggers keep
 * it, so it is right whichever process wrote. `/changes`, `since` and the cache all rest on it.
 */
export interface Trigger {
  on: SQL;
  body: SQL[];
}

export const NOW = sql.raw("strftime('%Y-%m-%dT%H:%M:%fZ', 'now')");
/** Whether triggers can tell each time that what guests see of a model changes. */
export const isTracked = (model: Model): boolean =>
  memoizeForCaller(model, GUEST, "tracked", () => {
    const members = [...model.fields.values(), ...model.relations.values()];
    const rules = [
      evaluateRule(model.resource.access.read, GUEST),
      ...members.map((each) => readFilter(each, GUEST)),
    ];
    return (
      isInAppDatabase(model) &&
      model.keys.length === 1 &&
      isPublic(model) &&
      (!model.parent || isTracked(model.parent.model)) &&
      !rules.some((rule) => isVolatile(asSql(rule)))
    );
  });

/** Two APIs may give one name to different tables. */
export const logName = (model: Model): string => `${model.name} ${getTableName(model.table)}`;

const resourceOf = (model: Model): SQL => sql.raw(quoteText(logName(model)));
const of = (row: string, column: SQLiteColumn): SQL => sql`${sql.raw(row)}.${sql.identifier(column.name)}`;
const open = (model: Model): SQL => asSql(rowFilter(model, "read", GUEST));
const INSERT = sql.raw("insert into hallway_changes (resource, key, gone, at)");

export const changedSince = (model: Model, time: string): SQL =>
  isTracked(model)
    ? sql`${keyText(model)} in (select key from hallway_changes where resource = ${resourceOf(model)} and at >= ${time})`
    : sql`0`;

const wasPublic = (model: Model, key: SQL): SQL =>
  sql`exists (select 1 from hallway_changes where hallway_changes.resource = ${resourceOf(model)}
    and hallway_changes.key = ${textOf(key, soleKey(model))} and not hallway_changes.gone)`;

/** Logs a change to each public record that meets a condition. */
const logUpdate = (model: Model, where: SQL): SQL =>
  sql`${INSERT} select ${resourceOf(model)}, ${keyText(model)}, 0, ${NOW} from ${model.table} where ${where} and ${open(model)}`;

const logRemoval = (model: Model, key: SQL, when: SQL): SQL =>
  sql`${INSERT} select ${resourceOf(model)}, ${textOf(key, soleKey(model))}, 1, ${NOW} where ${wasPublic(model, key)} and ${when}`;

/** The records whose own data shows this one: they change when it appears or goes. */
function holders(model: Model, models: Model[], key: SQL, when: SQL): SQL[] {
  return models.flatMap((other) =>
    [...other.relations.values()].flatMap((link) => {
      if (link.model !== model || link.kind === "hasMany" || link === other.parent) return [];
      if (link.kind === "belongsTo") return logUpdate(other, sql`${when} and ${link.column} = ${key}`);
      const owners = sql`select ${link.from} from ${link.from.table} where ${link.to} = ${key}`;
      return logUpdate(other, sql`${when} and ${soleKey(other).column} in (${owners})`);
    }),
  );
}

const isShown = (model: Model, field: Field): boolean =>
  !model.resource.hidden?.includes(field.name) && readFilter(field, GUEST) !== false;

/** The columns that a guest's replies depend on. A hidden one may still be a key, relate records or be searched. */
function watchedColumns(model: Model, models: Model[]): SQLiteColumn[] {
  const indirect = models.flatMap((other) => [
    ...[...other.relations.values()].flatMap((link) =>
      link.kind !== "manyToMany" && readFilter(link, GUEST) !== false ? link.column : [],
    ),
    ...searchedBy(other).flatMap(({ field }) => (readFilter(field, GUEST) === true ? field.column : [])),
  ]);
  const watched = new Set([soleKey(model).column, model.parent?.column, ...indirect]);
  return [...model.columns.values()]
    .filter((field) => isShown(model, field) || watched.has(field.column))
    .map(({ column }) => column);
}

/** The members that guests see of a record, each with the condition on which they do. */
export function publicShape(model: Model): string {
  const members = [
    ...[...model.columns.values()].filter((field) => isShown(model, field)),
    ...[...model.relations.values()].filter(
      (link) => link.kind !== "hasMany" && readFilter(link, GUEST) !== false,
    ),
  ];
  return members
    .map((each) => `${each.name} ${inline(asSql(readFilter(each, GUEST)))}`)
    .sort()
    .join();
}

function rowTriggers(model: Model, models: Model[]): Trigger[] {
  const { table, parent } = model;
  const { column } = soleKey(model);
  const [fresh, old] = [of("new", column), of("old", column)];
  const isOpen = sql`exists (select 1 from ${table} where ${column} = ${fresh} and ${open(model)})`;
  const flipped = sql`${isOpen} != ${wasPublic(model, fresh)}`;
  // A column's own collation may take a change of case for none.
  const differences = watchedColumns(model, models).map(
    (each) => sql`${of("new", each)} is not ${of("old", each)} collate binary`,
  );
  const conditional = [...model.fields.values(), ...model.relations.values()].some(
    (member) => typeof readFilter(member, GUEST) !== "boolean",
  );
  const above = (row: string, when: SQL): SQL[] =>
    parent
      ? [
          logUpdate(
            parent.model,
            sql`${when} and ${soleKey(parent.model).column} = ${of(row, parent.column)}`,
          ),
        ]
      : [];
  const moved = parent ? sql`${of("new", parent.column)} is not ${of("old", parent.column)}` : sql`0`;
  const own = logUpdate(model, sql`${column} = ${fresh}`);
  return [
    { on: sql`after insert on ${table}`, body: [own, ...above("new", isOpen)] },
    {
      on: sql`after update on ${table} when ${conditional ? sql`1` : joinSql([...differences, flipped], " or ")}`,
      body: [
        ...holders(model, models, fresh, flipped),
        ...above("new", sql`(${isOpen} or ${flipped})`),
        ...above("old", sql`${moved} and ${wasPublic(model, old)}`),
        logRemoval(model, old, sql`(${old} is not ${fresh} or not ${isOpen})`),
        own,
      ],
    },
    {
      on: sql`after delete on ${table}`,
      body: [...above("old", wasPublic(model, old)), logRemoval(model, old, sql`1`)],
    },
  ];
}

function listTriggers(model: Model, link: ResolvedRelation): Trigger[] {
  if (link.kind !== "manyToMany" || !isTracked(link.model)) return [];
  const log = (row: string): SQL =>
    logUpdate(
      model,
      sql`${soleKey(model).column} = ${of(row, link.from)} and ${wasPublic(link.model, of(row, link.to))}`,
    );
  const bodies = { insert: [log("new")], update: [log("old"), log("new")], delete: [log("old")] };
  return Object.entries(bodies).map(([event, body]) => ({
    on: sql`after ${sql.raw(event)} on ${link.from.table}`,
    body,
  }));
}

/** The triggers for a tracked model, one of `models`. */
export const trackingTriggers = (model: Model, models: Model[]): Trigger[] => [
  ...rowTriggers(model, models),
  ...[...model.relations.values()].flatMap((link) => listTriggers(model, link)),
];

/**
 * Brings the log into line with a table that had other triggers, or none. While it is `upToDate`, only
 * records that a new rule shows or hides have changed.
 */
export const catchUp = (model: Model, upToDate: boolean): SQL[] => [
  sql`${INSERT} select resource, key, 1, ${NOW} from hallway_changes where resource = ${resourceOf(model)}
    and not gone and key not in (select ${keyText(model)} from ${model.table} where ${open(model)})`,
  logUpdate(model, upToDate ? sql`not ${wasPublic(model, sql`${soleKey(model).column}`)}` : sql`1`),
];
