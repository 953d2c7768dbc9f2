import { sql } from "drizzle-orm";
import type { Database } from "../schema/database.ts";
import { lookUp } from "../storage/statement.ts";
import { type Awaitable, andThen } from "./and-then.ts";

export interface LastChange {
  /** Differs after every change that a guest could see. */
  revision: string;
  /** The time of the change in Unix seconds, if there has been one. */
  second: number | null;
}

const LAST_CHANGE = sql`select seq || at as mark, unixepoch(at) as public, (select unixepoch(value) from hallway_state where name = 'written') as any
  from (select 1) left join hallway_changes on seq = (select max(seq) from hallway_changes)`;

/** Guests are told only of public changes, so that a draft's edit leaves no trace. */
export const readLastChange = (database: Database, isGuest: boolean): Awaitable<LastChange> =>
  andThen(lookUp(database, LAST_CHANGE), (row) => ({
    revision: row?.mark as string,
    second: (isGuest ? row?.public : row?.any) as number | null,
  }));
