import { sql } from "drizzle-orm";
import type { Statement } from "../../../schema/database.ts";
import { statement } from "../../statement.ts";
import { NOW } from "./triggers.ts";

// A position in the change log means something only in the history that gave it, so each history
// has a random name, which the cursors of `/changes` carry.
const NEW_NAME = sql`lower(hex(randomblob(6)))`;

/** Names the history of a database that has none. */
export const nameHistory = (): Statement =>
  statement(sql`insert or ignore into hallway_state values ('history', ${NEW_NAME})`);

/** Goes in the batch of a restore, so that cursors from before it are refused. */
export const restartHistory = (): Statement[] => [
  statement(sql`insert or replace into hallway_state values ('history', ${NEW_NAME}), ('restored', ${NOW})`),
  // A cached reply holds the old name, and only an entry in the log empties the cache.
  statement(sql`insert into hallway_changes (resource, key, gone, at) values ('', '', 1, ${NOW})`),
];
