// Keeps the engine's triggers, search indexes and change log right across a change. `installDerived` does
// the rest when an app next starts: it rebuilds whatever is missing, and catches up with any writes.
import { sql } from "drizzle-orm";
import { NOW } from "../../engine/storage/sqlite/change-log/triggers.ts";
import { retiredName } from "../../engine/storage/sqlite/derived/retired.ts";
import { servedTable } from "../../engine/storage/sqlite/derived/search-queue.ts";
import { namesIn, tokenize } from "../../engine/storage/sqlite/sql/tokens.ts";
import { quoteName, rows, statement } from "../../engine/storage/statement.ts";
import type { Database } from "../../index.ts";
import { tableName } from "../declare/layout.ts";
import type { ServiceDefinition } from "../definition/types.ts";
import type { Batch } from "./batch.ts";
import { isRenamed, type ServicePair } from "./pairs.ts";
import type { Survey } from "./survey.ts";

interface DerivedObject {
  type: string;
  name: string;
  tbl_name: string;
  sql: string;
}

const OBJECTS = `from sqlite_master where (type in ('trigger', 'index') and name glob 'hallway *')
  or (name glob 'hallway_search_built_*' and sql like 'create virtual%') or name glob 'hallway_unindexed_built_*'`;

function isStale({ moved, reshaped }: Batch, object: DerivedObject): boolean {
  const table = servedTable(object.tbl_name);
  const movedNames = [...moved].map((name) => name.toLowerCase());
  if (moved.has(table) || namesIn(tokenize(object.sql)).some((name) => movedNames.includes(name)))
    return true;
  // The history's triggers on a join table copy the columns of the list's owner.
  if (object.name.startsWith("hallway history "))
    return namesIn(tokenize(object.sql)).some((name) => reshaped.has(name));
  // A file's triggers stay while its column does. Nothing could catch up with an upload that they missed.
  const fileColumn = /^hallway file \S+ (\S+)/.exec(object.name)?.[1];
  return fileColumn ? reshaped.get(table)?.includes(fileColumn) === true : reshaped.has(table);
}

/** Drops what refers to the tables and columns that change, and forgets what served a table that is gone. */
export async function releaseDerived(database: Database, batch: Batch, survey: Survey): Promise<void> {
  if (batch.moved.size + batch.reshaped.size === 0) return;
  const objects = await rows<DerivedObject>(database, sql.raw(`select type, name, tbl_name, sql ${OBJECTS}`));
  const size = objects.reduce((sum, object) => sum + [...object.sql].length, 0);
  survey.expect(`select total(length(sql)) ${OBJECTS}`, size);
  batch.add(
    "release",
    ...objects
      .filter((object) => isStale(batch, object))
      .map(({ type, name }) => `drop ${type} if exists ${quoteName(name)}`),
  );
}

const isPublic = (service: ServiceDefinition | undefined): boolean =>
  [service?.access?.read].flat().includes("anyone");

/** Tells the followers of `/changes` that the records under a name that they can no longer read are gone. */
export function retireFromLog(batch: Batch, service: ServicePair): void {
  const { before, after } = service;
  if (!before || !isPublic(before) || (isPublic(after) && !isRenamed(service))) return;
  const table = tableName(before.name);
  const [resource, retired] = [`${before.name} ${table}`, retiredName(before.name)];
  // The triggers would go on logging under the old name.
  batch.reshape(table);
  batch.add(
    "log",
    statement(sql`insert into hallway_changes (resource, key, gone, at)
      select ${retired}, key, 1, ${NOW} from hallway_changes where resource = ${resource} order by seq`),
    statement(sql`delete from hallway_changes where resource = ${resource}`),
  );
}

/** Removes the engine's notes on a table whose name is given up. */
export function forgetTable(batch: Batch, table: string): void {
  batch.moved.add(table);
  batch.add(
    "log",
    statement(sql`delete from hallway_state
      where case when name glob 'derived *' then value ->> 'table' = ${table} end`),
  );
}
