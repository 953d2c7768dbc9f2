import { sql } from "drizzle-orm";
import { counters } from "../../db/auth/schema.ts";
import { type Database, rows, type Statement, statement } from "../index.ts";

// These notes are kept among the counters, because a restore leaves that table as it is.
const PREFIX = "revoked ";
const NEVER = Number.MAX_SAFE_INTEGER;

/** Notes that a key or a client was deleted, so that restoring an older backup does not bring it back. */
export const noteRevoked = (guid: unknown): Statement =>
  statement(sql`insert or ignore into ${counters} values (${PREFIX + guid}, 1, ${NEVER})`);

export async function revokedGuids(database: Database): Promise<string[]> {
  const notes = await rows<{ name: string }>(
    database,
    sql`select name from ${counters} where name glob ${`${PREFIX}*`}`,
  );
  return notes.map(({ name }) => name.slice(PREFIX.length));
}
