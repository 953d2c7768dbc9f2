import { sql } from "drizzle-orm";
import type { Database } from "../../../schema/database.ts";
import { rows, statement } from "../../statement.ts";
import { DEFINITION_REVISION } from "./read.ts";

/** Empties a shared cache of the app's replies, or throws. */
export type Purge = () => Promise<void>;

const MARKS = sql`select (select value from hallway_state where name = 'purged') as purged,
  json_array((select seq || at from hallway_changes order by seq desc limit 1), ${DEFINITION_REVISION}) as latest`;
const NOTE_PURGE = sql`insert or replace into hallway_state values ('purged', ${sql.placeholder("latest")})`;

/**
 * Purges if anything public has changed since the last purge that succeeded. Purges are rationed,
 * so the database remembers that one for every process.
 */
export async function purgeAfterChange(database: Database, purge: Purge): Promise<void> {
  const [{ purged, latest } = {}] = await rows(database, MARKS);
  if (purged === latest) return;
  await purge();
  await database.write([statement(NOTE_PURGE, { latest })]);
}
