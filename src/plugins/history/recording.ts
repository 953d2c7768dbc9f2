import { sql } from "drizzle-orm";
import type { BatchAddition, Database } from "../../engine/schema/database.ts";
import { ObservedDatabase } from "../../engine/storage/observed-database.ts";
import { raw, statement } from "../../engine/storage/statement.ts";
import type { entries } from "./tables.ts";

export type Naming = Partial<Pick<typeof entries.$inferSelect, "by" | "summary" | "undoes">>;

const { placeholder } = sql;
const ENTRY = "(select entry from hallway_history_open)";

/** The entry itself is stored last, if anything changed, so that no other write uses up an id. */
const OPEN = sql`insert into hallway_history_open (entry)
  values (coalesce(${placeholder("id")}, (select seq + 1 from sqlite_sequence where name = 'hallway_history'), 1))`;
const IN_ENTRY = `from hallway_history_rows where entry = ${ENTRY}`;
const CHANGED = `${IN_ENTRY} and "before" is not "after"`;
/** Keeps the changed rows and their owners, or nothing if no record or list has changed. */
const DROP_UNCHANGED =
  raw(`delete ${IN_ENTRY} and case when not exists (select 1 ${CHANGED} and owner is not 0) then 1
  when "before" is "after" then seq not in (select owner ${CHANGED} and owner > 0) end`);
const STORE = sql`insert into hallway_history (id, at, "by", summary, undoes, sealed)
  select entry, ${placeholder("at")}, ${placeholder("by")}, ${placeholder("summary")}, ${placeholder("undoes")}, sealed
  from hallway_history_open where exists (select 1 ${sql.raw(IN_ENTRY)})
  on conflict (id) do update set sealed = coalesce(sealed, excluded.sealed)`;
/** A `returning` clause would take longer, since SQLite makes temporary tables for it. */
const READ_ID = raw(`select entry ${IN_ENTRY} limit 1`);
const CLOSE = raw("delete from hallway_history_open");

/** The entry of one request or command, however many batches that commits. */
export class Recording {
  readonly naming: Naming;
  /** Undefined until a batch has changed something. */
  id: number | undefined;

  constructor(naming: Naming) {
    this.naming = naming;
  }

  /** The statements that record one batch. */
  surround(): BatchAddition {
    const store = statement(STORE, { ...this.naming, at: new Date().toISOString() });
    const after = [DROP_UNCHANGED, store, READ_ID, CLOSE];
    return {
      before: [statement(OPEN, { id: this.id })],
      after,
      committed: (_, results) => {
        this.id ??= results[after.indexOf(READ_ID)]?.[0]?.entry as number | undefined;
      },
    };
  }
}

/**
 * The database for a command or a script, whose writes through it make one entry. An app with `history()`
 * must have prepared the database.
 *
 * @example await recorded(database, { by: "nightly", summary: "Clean up" }).write(statements);
 */
export function recorded(database: Database, naming: Pick<Naming, "by" | "summary">): Database {
  const recording = new Recording(naming);
  const observed = new ObservedDatabase(database);
  observed.hooks.push(() => recording.surround());
  return observed;
}
