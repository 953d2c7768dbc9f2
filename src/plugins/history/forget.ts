// Statements for whatever takes rows or values out of the history before they expire.
import { type SQL, sql } from "drizzle-orm";
import type { Statement } from "../../engine/schema/database.ts";
import { raw, statement } from "../../engine/storage/statement.ts";
import { changedRows, entries } from "./tables.ts";

/** Keeps the entries that have such a row from being undone. `reason` completes "It cannot be undone, because". */
export const seal = (rows: SQL, reason: string): Statement =>
  statement(sql`update ${entries} set sealed = coalesce(sealed, ${reason})
    where id in (select entry from ${changedRows} where ${rows}) returning id`);

export const deleteRows = (rows: SQL): Statement => statement(sql`delete from ${changedRows} where ${rows}`);

/** Lets go of the files that no copy names any more, and of the entries that have no record left. */
export const TIDY: Statement[] = [
  `delete from hallway_history_files where not exists (select 1 from hallway_history_rows as copy
    where copy.entry = hallway_history_files.entry and instr(copy."before", hallway_history_files."key"))`,
  "delete from hallway_history where id not in (select entry from hallway_history_rows where owner is null)",
  "delete from hallway_history_rows where entry not in (select id from hallway_history)",
].map(raw);
