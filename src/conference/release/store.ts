// Reads releases for feeds and pages, under whatever name their service is served.
import { desc } from "drizzle-orm";
import { releases } from "../../../db/conference/schema.ts";
import type { DrizzleDatabase } from "../../index.ts";

export type Release = Omit<typeof releases.$inferSelect, "programme">;

const { id, guid, name, notes, changes, created_at, updated_at } = releases;

/** The newest come first. */
export const loadReleases = (db: DrizzleDatabase, limit = 100): Promise<Release[]> =>
  db
    .select({ id, guid, name, notes, changes, created_at, updated_at })
    .from(releases)
    .orderBy(desc(id))
    .limit(limit);

export async function latestRelease(
  db: DrizzleDatabase,
): Promise<Pick<Release, "id" | "guid" | "name" | "created_at"> | undefined> {
  const [latest] = await db.select({ id, guid, name, created_at }).from(releases).orderBy(desc(id)).limit(1);
  return latest;
}
