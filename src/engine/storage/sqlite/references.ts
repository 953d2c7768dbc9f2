import { type SQL, sql } from "drizzle-orm";
import type { RowFilter } from "../../schema/access.ts";
import type { Context } from "../../schema/context.ts";
import type { Row, Statement } from "../../schema/database.ts";
import { memoizeForCaller } from "../../schema/memoize-for-caller.ts";
import { type Field, type Model, type ResolvedRelation, soleKey } from "../../schema/model.ts";
import { asSql, rowFilter } from "../../schema/rules.ts";
import type { Faults } from "../../validation/faults.ts";
import { isKey, keyOfValues, splitKey } from "../keys.ts";
import type { Change, RecordReference } from "../record-store.ts";
import { joinSql, rows, statement } from "../statement.ts";
import { databaseOf } from "./failures.ts";
import { bindKeys, fromText, keyIn, keyText, textOf } from "./keys.ts";

interface Claim {
  change: Change;
  value: string;
}

function uniqueValues(changes: Change[]): Map<Field, Claim[]> {
  const claims = new Map<Field, Claim[]>();
  for (const change of changes) {
    for (const [name, value] of Object.entries(change.write.values)) {
      const field = change.model.fields.get(name);
      const plain = typeof value === "string" || typeof value === "number";
      if (!field?.column.isUnique || field.type === "blob" || !plain) continue;
      if (!claims.has(field)) claims.set(field, []);
      claims.get(field)?.push({ change, value: String(value) });
    }
  }
  return claims;
}

/** The new records that come with a whole key, which they must not share with another. */
const givenKeys = (changes: Change[]): RecordReference[] =>
  changes.flatMap((change) => {
    const { model, current, write, path } = change;
    const parts = model.keys.map(({ name }) => write.values[name]);
    const whole = parts.every((part) => typeof part === "string" || typeof part === "number");
    return !current && whole && !model.resource.handlers
      ? { model, key: keyOfValues(model, parts), path }
      : [];
  });

/** Gives back those of the keys in `keys` that name a row, by the column's own collation and affinity. */
function existing(model: Model, filter: RowFilter): SQL {
  const equal = model.keys.map(
    (key, index) => sql`${key.column} = ${fromText(sql.raw(`"$each".value ->> ${index + 1}`), key)}`,
  );
  return sql`select "$each".value ->> 0 as "key" from json_each(${sql.placeholder("keys")}) as "$each"
    where exists (select 1 from ${model.table} where ${joinSql(equal, " and ")} and ${asSql(filter)})`;
}

function lookUpKeys(model: Model, query: SQL, mentions: RecordReference[]): Statement {
  const keys = [...new Set(mentions.map(({ key }) => key))].filter((key) => isKey(model, key));
  return statement(query, { keys: keys.map((key) => [key, ...splitKey(model, key)]) });
}

/** How many readable children each of some records has. */
export async function countChildren(
  link: ResolvedRelation & { kind: "hasMany" },
  context: Context,
  parents: Change[],
): Promise<Map<Change, number>> {
  const keys = parents.flatMap(({ current }) => current?.key ?? []);
  const model = parents[0]?.model;
  if (!model || keys.length === 0) return new Map();
  const query = memoizeForCaller(model, context.caller, `children ${link.name}`, () => {
    const owners = sql`select ${keyText(model)} as "$key", ${soleKey(model).column} as "$near" from ${model.table} where ${keyIn(model)}`;
    return sql`select "$key", count(*) as "$count" from (${owners}) cross join ${link.model.table} on ${link.column} = "$near"
      where ${asSql(rowFilter(link.model, "read", context.caller))} group by 1`;
  });
  const found = await rows(databaseOf(model, context), query, bindKeys(model, keys));
  const counts = new Map(found.map((row) => [String(row.$key), Number(row.$count)]));
  return new Map(parents.map((parent) => [parent, (parent.current && counts.get(parent.current.key)) ?? 0]));
}

/**
 * Faults each mention of a record that is missing or hidden, and each key or unique value that is
 * taken, in one query. The constraints would catch most of them, but only the first, and not by its index.
 */
export async function checkReferences(
  model: Model,
  context: Context,
  changes: Change[],
  mentions: RecordReference[],
  faults: Faults,
): Promise<void> {
  const { caller } = context;
  const mentioned = [...Map.groupBy(mentions, (mention) => mention.model)];
  const claimed = [...uniqueValues(changes)];
  const given = givenKeys(changes);
  const keyed = [...Map.groupBy(given, (each) => each.model)];
  if (mentioned.length + claimed.length + keyed.length === 0) return;
  const results = await databaseOf(model, context).read([
    ...mentioned.map(([target, each]) => {
      const readable = (): SQL => existing(target, rowFilter(target, "read", caller));
      return lookUpKeys(target, memoizeForCaller(target, caller, "exists", readable), each);
    }),
    ...claimed.map(([field, claims]) => {
      const owner = (claims[0] as Claim).change.model;
      const values = JSON.stringify(claims.map(({ value }) => value));
      return statement(sql`select ${keyText(owner)} as key, ${textOf(field.column, field)} as value from ${owner.table}
        where ${field.column} in (select +value from json_each(${values}))`);
    }),
    ...keyed.map(([owner, each]) =>
      lookUpKeys(
        owner,
        memoizeForCaller(owner, caller, "taken", () => existing(owner, true)),
        each,
      ),
    ),
  ]);
  mentioned.forEach(([target, each], index) => {
    const found = new Set(results[index]?.map((row) => row.key));
    // A record may refer to itself, or to one that the same write creates.
    for (const { key } of given.filter((made) => made.model === target)) found.add(key);
    for (const { key, path } of each.filter((mention) => !found.has(mention.key))) {
      faults.add(path, "noRecordFound", `There is no ${target.name} with the ${soleKey(target).name} ${key}`);
    }
  });
  const removed = new Set(changes.map(({ write, current }) => write.operation === "delete" && current?.key));
  claimed.forEach(([field, claims], index) => {
    const holders = (results[mentioned.length + index] as Row[]).filter(
      (row) => !removed.has(row.key as string),
    );
    const taken = new Set(holders.map((row) => row.value));
    for (const { change, value } of claims) {
      const message = `A ${change.model.name} with this ${field.name} already exists`;
      if (taken.has(value)) faults.add([...change.path, field.name], "recordFound", message);
      taken.add(value);
    }
  });
  keyed.forEach(([owner, each], index) => {
    const taken = new Set(results[mentioned.length + claimed.length + index]?.map((row) => row.key));
    const names = owner.keys.map(({ name }) => name);
    for (const { key, path } of each) {
      const message = `A ${owner.name} with this ${names.join(" and ")} already exists`;
      for (const name of taken.has(key) ? names : []) faults.add([...path, name], "recordFound", message);
      taken.add(key);
    }
  });
}
