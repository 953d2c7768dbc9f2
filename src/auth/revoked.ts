import { like } from "drizzle-orm";
import { counters } from "../../db/auth/schema.ts";
import { type DrizzleDatabase, type Statement, statement } from "../index.ts";

// Revocations are kept among the counters, because a restore leaves that table as it is.
const PREFIX = "revoked ";
const NEVER = Number.MAX_SAFE_INTEGER;

/** Records that a key or a client was deleted, so that restoring an older backup does not bring it back. */
export const noteRevoked = (db: DrizzleDatabase, guid: string): Statement =>
  statement(
    db
      .insert(counters)
      .values({ name: PREFIX + guid, count: 1, expires: NEVER })
      .onConflictDoNothing(),
  );

export async function revokedGuids(db: DrizzleDatabase): Promise<string[]> {
  const revoked = await db
    .select({ name: counters.name })
    .from(counters)
    .where(like(counters.name, `${PREFIX}%`));
  return revoked.map(({ name }) => name.slice(PREFIX.length));
}
