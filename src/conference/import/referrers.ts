import { sql } from "drizzle-orm";
import { joinTableName, tableName } from "../../builder/declare/layout.ts";
import { readStored } from "../../builder/store.ts";
import { type Database, drizzleOf, Problem } from "../../index.ts";
import type { ImportPlan } from "./import-plan.ts";
import type { Importing } from "./programme.ts";

const NAMED_RECORDS = 5;

function nameRecords(service: string, ids: number[]): string {
  const more = ids.length - NAMED_RECORDS;
  return `${service} ${ids.slice(0, NAMED_RECORDS).join(", ")}${more > 0 ? ` and ${more} more` : ""}`;
}

/** Refuses to remove a record that a built record requires, and warns of the other links that go with it. */
export async function checkReferrers(
  database: Database,
  { talks, speakers, rooms }: Record<"talks" | "speakers" | "rooms", ImportPlan>,
  { warn }: Pick<Importing, "warn">,
): Promise<void> {
  const plans = Object.entries({ talk: talks, speaker: speakers, room: rooms });
  const removals = new Map(plans.flatMap(([kind, { removed }]) => (removed.size ? [[kind, removed]] : [])));
  if (removals.size === 0) return;
  const { definition } = await readStored(database);
  for (const service of definition.services) {
    for (const { name, to = "", list, required } of service.fields) {
      const removed = removals.get(to);
      if (!removed) continue;
      const [table, from, target] = list
        ? [joinTableName(service.name, name), "from_id", "to_id"]
        : [tableName(service.name), "id", name];
      const links = await drizzleOf(database).all<{ id: number; target: number }>(
        sql`select ${sql.identifier(from)} as id, ${sql.identifier(target)} as target from ${sql.identifier(table)}
          where ${sql.identifier(target)} in (select value from json_each(${JSON.stringify([...removed])})) order by 1, 2`,
      );
      if (links.length === 0) continue;
      const referrers = nameRecords(service.name, [...new Set(links.map(({ id }) => id))]);
      const targets = nameRecords(to, [...new Set(links.map(({ target }) => target))]);
      if (required && !list) {
        throw new Problem(
          "conflict",
          `This would remove ${targets}, which the required field "${name}" of ${referrers} refers to. Change or delete those records first. Nothing was changed`,
        );
      }
      warn(referrers, `The field "${name}" loses its link to the removed ${targets}`);
    }
  }
}
