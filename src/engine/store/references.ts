import { type SQL, sql } from "drizzle-orm";
import type { Context } from "../declare/context.ts";
import { type Field, type Model, soleKey } from "../declare/model.ts";
import type { Faults } from "../validation/faults.ts";
import type { Row } from "./database.ts";
import { databaseOf } from "./failures.ts";
import { bindKeys, keyIn, keyText, textOf } from "./keys.ts";
import { asSql, prepared, verdictOn } from "./rules.ts";
import type { Change } from "./source.ts";
import { statement } from "./statement.ts";

/** A place in a body that names an existing record. */
export interface Mention {
  model: Model;
  key: string;
  path: string[];
}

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

/**
 * Faults each mention of a record that is missing or hidden, and each unique value that is taken,
 * in one query. The constraints would catch most of them, but only the first, and not by its index.
 */
export async function checkReferences(
  model: Model,
  context: Context,
  changes: Change[],
  mentions: Mention[],
  faults: Faults,
): Promise<void> {
  const { caller } = context;
  const mentioned = [...Map.groupBy(mentions, (mention) => mention.model)];
  const claimed = [...uniqueValues(changes)];
  if (mentioned.length + claimed.length === 0) return;
  const results = await databaseOf(model, context).read([
    ...mentioned.map(([target, each]) => {
      const query = (): SQL =>
        sql`select ${keyText(target)} as key from ${target.table} where ${keyIn(target)} and ${asSql(verdictOn(target, "read", caller))}`;
      return statement(
        prepared(target, caller, "exists", query),
        bindKeys(
          target,
          each.map(({ key }) => key),
        ),
      );
    }),
    ...claimed.map(([field, claims]) => {
      const owner = (claims[0] as Claim).change.model;
      const values = JSON.stringify(claims.map(({ value }) => value));
      return statement(sql`select ${keyText(owner)} as key, ${textOf(field.column, field)} as value from ${owner.table}
        where ${field.column} in (select +value from json_each(${values}))`);
    }),
  ]);
  mentioned.forEach(([target, each], index) => {
    const found = new Set(results[index]?.map((row) => row.key));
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
}
