import { sql } from "drizzle-orm";
import { rows } from "../engine/storage/statement.ts";
import { type Database, type Statement, statement } from "../index.ts";

/** The statements that let webhooks and sources follow services to their new names, which are given by the old. */
export async function followRenames(database: Database, names: Map<string, string>): Promise<Statement[]> {
  if (names.size === 0) return [];
  const renames = sql`json_each(${JSON.stringify(Object.fromEntries(names))}) as renamed`;
  const updates = {
    hallway_webhooks: sql`update hallway_webhooks set resources = (
        select json_group_array(coalesce((select value from ${renames} where key = listed.value), listed.value))
        from json_each(resources) as listed) where json_array_length(resources) > 0`,
    // The memory of a source that loads a service starts with that service's name.
    hallway_sources: sql`update hallway_sources set options = json_set(options, '$.service', renamed.value),
        memory = iif(instr(memory, '[' || json_quote(renamed.key) || ',') = 1, json_set(memory, '$[0]', renamed.value), null)
      from ${renames} where renamed.key = options ->> 'service'`,
  };
  const tables = await rows<{ name: string }>(
    database,
    sql`select name from sqlite_master where type = 'table'`,
  );
  return Object.entries(updates)
    .filter(([table]) => tables.some(({ name }) => name === table))
    .map(([, update]) => statement(update));
}
