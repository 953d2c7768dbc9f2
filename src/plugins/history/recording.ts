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
  select coalesce(${placeholder("id")}, (select seq + 1 from sqlite_sequence where name = 'hallway_history'), 1)`;
const DROP_UNCHANGED = raw(`delete from hallway_history_rows where entry = ${ENTRY} and "before" is "after"
  and seq not in (select owner from hallway_history_rows where entry = ${ENTRY} and owner > 0 and "before" is not "after")`);
const HAS_RECORDS = `exists (select 1 from hallway_history_rows where entry = ${ENTRY} and owner is null)`;
const DROP_UNSEEN = raw(`delete from hallway_history_rows where not ${HAS_RECORDS} and entry = ${ENTRY}`);
const STORE = sql`insert into hallway_history (id, at, "by", summary, undoes, sealed)
  select entry, ${placeholder("at")}, ${placeholder("by")}, ${placeholder("summary")}, ${placeholder("undoes")}, sealed
  from hallway_history_open where ${sql.raw(HAS_RECORDS)}
  on conflict (id) do update set sealed = coalesce(sealed, excluded.sealed) returning id`;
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
    const after = [DROP_UNCHANGED, DROP_UNSEEN, store, CLOSE];
    return {
      before: [statement(OPEN, { id: this.id })],
      after,
      committed: (_, results) => {
        this.id ??= results[after.indexOf(store)]?.[0]?.id as number | undefined;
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
