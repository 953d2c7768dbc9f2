import { sql } from "drizzle-orm";
import type { Context } from "../../engine/schema/context.ts";
import { rows } from "../../engine/storage/statement.ts";
import type { Surroundings } from "../versions.ts";

/** The ids of the entries that have been undone, and not redone. An API with no history has none. */
export async function undoneEntries({ database, apiVersion }: Context & Surroundings): Promise<Set<number>> {
  const undone = new Set<number>();
  if (!apiVersion.api.places?.history) return undone;
  const undos = sql`select id, undoes from hallway_history where undoes is not null order by id desc`;
  for (const { id, undoes } of await rows<{ id: number; undoes: number }>(database, undos))
    if (!undone.has(id)) undone.add(undoes);
  return undone;
}
