import { type Column, getTableName, type SQL, sql } from "drizzle-orm";
import { GUEST } from "../../../schema/access.ts";
import { memoizeForCaller } from "../../../schema/memoize-for-caller.ts";
import {
  isInAppDatabase,
  type ManyToMany,
  type Model,
  type ResolvedRelation,
  soleKey,
} from "../../../schema/model.ts";
import {
  asSql,
  evaluateRule,
  isPublic,
  isShownToGuests,
  readFilter,
  rowFilter,
} from "../../../schema/rules.ts";
import { searchedFields } from "../../search-words.ts";
import { inline, joinSql, quoteText } from "../../statement.ts";
import { keyPartText, keyText } from "../sql/keys.ts";
import { isIndexed } from "./table-facts.ts";
import { isVolatile } from "./volatile.ts";

// `hallway_changes` holds the latest change to each record that is or was public. Triggers write it, so
// it is right whichever process changed the data. `/changes`, `since` and the cache all depend on it.

export interface Trigger {
  on: SQL;
  body: SQL[];
}

export const NOW = sql.raw("strftime('%Y-%m-%dT%H:%M:%fZ', 'now')");

/** Whether triggers can detect every change to what guests see of a model. */
export const isTracked = (model: Model): boolean =>
  memoizeForCaller(model, GUEST, "tracked", () => {
    const members = [...model.fields.values(), ...model.relations.values()];
    const rules = [
      evaluateRule(model.resource.access.read, GUEST),
      ...members.map((member) => readFilter(member, GUEST)),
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

const logNameSql = (model: Model): SQL => sql.raw(quoteText(logName(model)));
const columnIn = (row: string, column: Column): SQL => sql`${sql.raw(row)}.${sql.identifier(column.name)}`;
const isPublicRow = (model: Model): SQL => asSql(rowFilter(model, "read", GUEST));
const INSERT = sql.raw("insert into hallway_changes (resource, key, gone, at)");

export const changedSince = (model: Model, time: string): SQL =>
  isTracked(model)
    ? sql`${keyText(model)} in (select key from hallway_changes where resource = ${logNameSql(model)} and at >= ${time})`
    : sql`0`;

const wasPublic = (model: Model, key: SQL): SQL =>
  sql`exists (select 1 from hallway_changes where hallway_changes.resource = ${logNameSql(model)}
    and hallway_changes.key = ${keyPartText(key, soleKey(model))} and not hallway_changes.gone)`;

/** Logs a change to each public record that meets a condition. */
const logUpdate = (model: Model, where: SQL): SQL =>
  sql`${INSERT} select ${logNameSql(model)}, ${keyText(model)}, 0, ${NOW} from ${model.table} where ${where} and ${isPublicRow(model)}`;

const logRemoval = (model: Model, key: SQL, when: SQL): SQL =>
  sql`${INSERT} select ${logNameSql(model)}, ${keyPartText(key, soleKey(model))}, 1, ${NOW} where ${wasPublic(model, key)} and ${when}`;

/** Whether a child is public whenever its parent is. */
const followsParent = ({ resource }: Model): boolean => evaluateRule(resource.access.read, GUEST) === true;

/**
 * Plain SQL may refer to a record before it inserts it. Looking for referrers slows every insert, so only
 * those are logged that the cache cannot account for in another way.
 */
const isLoggedOnInsert = ([referrer, relation]: [Model, ResolvedRelation]): boolean =>
  relation.kind === "manyToMany"
    ? isIndexed(relation.to)
    : relation === referrer.parent && !followsParent(referrer);

/** The relations that lead to a model, other than a parent's list of its children. */
const referrersOf = (model: Model, models: Model[]): [Model, ResolvedRelation][] =>
  models.flatMap((referrer) =>
    [...referrer.relations.values()]
      .filter((relation) => relation.model === model && relation.kind !== "hasMany")
      .map((relation): [Model, ResolvedRelation] => [referrer, relation]),
  );

const ownersOf = ({ from, to }: ManyToMany, key: SQL): SQL =>
  sql`select ${from} from ${from.table} where ${to} = ${key}`;

/** Logs the records that refer to this one, since what they show changes when it appears or disappears. */
function logReferrer([referrer, relation]: [Model, ResolvedRelation], key: SQL, when: SQL): SQL {
  const { column } = soleKey(referrer);
  // A record that refers to itself is logged last, since its entry changes what `when` says.
  const applies = referrer === relation.model ? sql`${when} and ${column} is not ${key}` : when;
  const refers =
    relation.kind === "manyToMany"
      ? sql`${column} in (${ownersOf(relation, key)})`
      : sql`${relation.column} = ${key}`;
  return logUpdate(referrer, sql`${applies} and ${refers}`);
}

/** The columns that a guest's replies depend on. A hidden one may still be a key, relate records or be searched. */
function watchedColumns(model: Model, models: Model[]): Column[] {
  const indirect = models.flatMap((referrer) => [
    ...[...referrer.relations.values()].flatMap((relation) =>
      relation.kind !== "manyToMany" && readFilter(relation, GUEST) !== false ? relation.column : [],
    ),
    ...searchedFields(referrer).flatMap(({ field }) =>
      readFilter(field, GUEST) === true ? field.column : [],
    ),
  ]);
  const watched = new Set([soleKey(model).column, model.parent?.column, ...indirect]);
  return [...model.columns.values()]
    .filter((field) => isShownToGuests(model, field) || watched.has(field.column))
    .map(({ column }) => column);
}

/** The members that guests see of a record, each with the condition on which they do. */
export function publicShape(model: Model): string {
  const members = [
    ...[...model.columns.values()].filter((field) => isShownToGuests(model, field)),
    ...[...model.relations.values()].filter(
      (relation) => relation.kind !== "hasMany" && readFilter(relation, GUEST) !== false,
    ),
  ];
  return members
    .map((member) => `${member.name} ${inline(asSql(readFilter(member, GUEST)))}`)
    .sort()
    .join();
}

function rowTriggers(model: Model, models: Model[]): Trigger[] {
  const { table, parent } = model;
  const { column } = soleKey(model);
  const [newKey, oldKey] = [columnIn("new", column), columnIn("old", column)];
  const isPublicNow = sql`exists (select 1 from ${table} where ${column} = ${newKey} and ${isPublicRow(model)})`;
  const visibilityChanged = sql`${isPublicNow} != ${wasPublic(model, newKey)}`;
  // The comparison is binary, because a column's own collation may ignore a change of case.
  const differences = watchedColumns(model, models).map(
    (watched) => sql`${columnIn("new", watched)} is not ${columnIn("old", watched)} collate binary`,
  );
  const hasConditionalMembers = [...model.fields.values(), ...model.relations.values()].some(
    (member) => typeof readFilter(member, GUEST) !== "boolean",
  );
  function logParent(row: string, when: SQL): SQL[] {
    if (!parent) return [];
    const isParent = sql`${soleKey(parent.model).column} = ${columnIn(row, parent.column)}`;
    return [logUpdate(parent.model, sql`${when} and ${isParent}`)];
  }
  const parentChanged = parent
    ? sql`${columnIn("new", parent.column)} is not ${columnIn("old", parent.column)}`
    : sql`0`;
  const logSelf = logUpdate(model, sql`${column} = ${newKey}`);
  // A child has no entry in the log if it became public only because a record above it did.
  const wasShown = followsParent(model) ? sql`1` : wasPublic(model, oldKey);
  const referrers = referrersOf(model, models);
  // Each `insert … select` into the log costs a temporary table, even for no rows, so an ordinary insert runs none.
  const onInsert = (when: SQL, ...body: SQL[]): Trigger => ({
    on: sql`after insert on ${table} when ${when}`,
    body,
  });
  return [
    onInsert(
      isPublicNow,
      sql`${INSERT} values (${logNameSql(model)}, ${keyPartText(newKey, soleKey(model))}, 0, ${NOW})`,
      ...logParent("new", sql`1`),
    ),
    // `insert or replace` may put a hidden record in the place of a public one.
    onInsert(sql`not ${isPublicNow}`, logRemoval(model, newKey, sql`1`)),
    ...referrers.filter(isLoggedOnInsert).map((referrer) => {
      const [, relation] = referrer;
      const mayBeReferredTo =
        relation.kind === "manyToMany" ? sql`exists (${ownersOf(relation, newKey)})` : sql`1`;
      return onInsert(mayBeReferredTo, logReferrer(referrer, newKey, isPublicNow));
    }),
    {
      on: sql`after update on ${table} when ${hasConditionalMembers ? sql`1` : joinSql([...differences, visibilityChanged], " or ")}`,
      body: [
        ...referrers.map((referrer) => logReferrer(referrer, newKey, visibilityChanged)),
        ...logParent("new", sql`(${isPublicNow} or ${visibilityChanged})`),
        ...logParent("old", sql`${parentChanged} and ${wasShown}`),
        logRemoval(model, oldKey, sql`(${oldKey} is not ${newKey} or not ${isPublicNow})`),
        logSelf,
      ],
    },
    {
      on: sql`after delete on ${table}`,
      body: [...logParent("old", wasShown), logRemoval(model, oldKey, sql`1`)],
    },
  ];
}

function listTriggers(model: Model, relation: ResolvedRelation): Trigger[] {
  if (relation.kind !== "manyToMany" || !isTracked(relation.model)) return [];
  const log = (row: string): SQL =>
    logUpdate(
      model,
      sql`${soleKey(model).column} = ${columnIn(row, relation.from)} and ${wasPublic(relation.model, columnIn(row, relation.to))}`,
    );
  const bodies = { insert: [log("new")], update: [log("old"), log("new")], delete: [log("old")] };
  return Object.entries(bodies).map(([event, body]) => ({
    on: sql`after ${sql.raw(event)} on ${relation.from.table}`,
    body,
  }));
}

/** The triggers for a tracked model, one of `models`. */
export const trackingTriggers = (model: Model, models: Model[]): Trigger[] => [
  ...rowTriggers(model, models),
  ...[...model.relations.values()].flatMap((relation) => listTriggers(model, relation)),
];

/**
 * Updates the log for a table that had other triggers, or none. If it is `upToDate`, only the records that
 * a new rule shows or hides are logged.
 */
export const catchUp = (model: Model, upToDate: boolean): SQL[] => [
  sql`${INSERT} select resource, key, 1, ${NOW} from hallway_changes where resource = ${logNameSql(model)}
    and not gone and key not in (select ${keyText(model)} from ${model.table} where ${isPublicRow(model)})`,
  logUpdate(model, upToDate ? sql`not ${wasPublic(model, sql`${soleKey(model).column}`)}` : sql`1`),
];
