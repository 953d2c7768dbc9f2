import { sql } from "drizzle-orm";
import type { Context } from "../../../schema/context.ts";
import type { Database, Row } from "../../../schema/database.ts";
import type { Model } from "../../../schema/model.ts";
import { lookUp, statement } from "../../statement.ts";
import { IS_RETIRED } from "../derived/retired.ts";
import { matchesFilter } from "../read/find.ts";
import { changedSince, logName } from "./triggers.ts";

/** The last change to the data. */
export interface LastChange {
  /** Differs after every change that a guest could see. It is empty while the log is. */
  mark: string;
  /** Its time in Unix seconds, if there has been one. */
  second: number | null;
  /** The same, or null while that second lasts, since `Last-Modified` could not tell it from the next change. */
  modified: number | null;
}

/** Names the stored document, for an app that is declared from one. */
export const DEFINITION_REVISION = sql`(select value from hallway_state where name = 'definition')`;

/** An entry of the log in full, since a database that was rolled back gives out the same `seq` again. */
export const MARK = sql`iif(seq is null, '', json_array(seq, at, resource, key))`;

/** It carries the revision, so that a cached read needs no second query to learn that its app is up to date. */
const LAST_CHANGE = sql`select ${MARK} as mark, unixepoch(at) as public, (select unixepoch(value) from hallway_state where name = 'written') as any,
  ${DEFINITION_REVISION} as definition_revision
  from (select 1) left join hallway_changes on seq = (select max(seq) from hallway_changes)`;

function toLastChange(row: Row | undefined, isGuest: boolean): LastChange {
  const second = (isGuest ? row?.public : row?.any) as number | null;
  const isOver = second !== null && second < Math.floor(Date.now() / 1000);
  return { mark: row?.mark as string, second, modified: isOver ? second : null };
}

/** Guests are told only of public changes, so that an edit to a draft leaves no trace. */
export function readLastChange(database: Database, isGuest: boolean): LastChange | Promise<LastChange> {
  const found = lookUp(database, LAST_CHANGE);
  return found instanceof Promise
    ? found.then((row) => toLastChange(row, isGuest))
    : toLastChange(found, isGuest);
}

interface LoggedChange {
  seq: number;
  resource: string;
  /** Undefined for a resource that has been renamed, removed or made private, whose records are all gone. */
  model: Model | undefined;
  key: string;
  gone: boolean;
  at: string;
}

/** Where the log ends, which history it belongs to, and whether the data was ever restored. */
export interface LogState {
  seq: number;
  history: string | null;
  restored: boolean;
}

const CHANGES = sql`select seq, resource, key, gone, at from hallway_changes
  where seq > ${sql.placeholder("after")} and at >= ${sql.placeholder("since")}
  and (+resource in (select value from json_each(${sql.placeholder("resources")})) or ${IS_RETIRED})
  order by seq limit ${sql.placeholder("limit")} + 0`;
/** It carries the revision, since an outdated app would move a cursor past the changes to a service that it lacks. */
const STATE = sql`select (select coalesce(max(seq), 0) from hallway_changes) as seq,
  (select value from hallway_state where name = 'history') as history,
  exists (select 1 from hallway_state where name = 'restored') as restored,
  ${DEFINITION_REVISION} as definition_revision`;

/** The changes to some models after a position in the log, and no earlier than an ISO time, which may be empty. */
export async function readChanges(
  database: Database,
  { models, ...range }: { models: Model[]; after: number; since: string; limit: number },
): Promise<{ changes: LoggedChange[]; end: LogState }> {
  const byName = new Map(models.map((model) => [logName(model), model]));
  const [found = [], [end] = []] = await database.read([
    statement(CHANGES, { ...range, resources: [...byName.keys()] }),
    statement(STATE),
  ]);
  const changes = found.map(({ resource, gone, ...row }) => {
    const model = byName.get(String(resource));
    const name = model?.name ?? String(resource).trimEnd();
    return { ...row, resource: name, model, gone: Boolean(gone) } as LoggedChange;
  });
  return { changes, end: { ...end, restored: Boolean(end?.restored) } as LogState };
}

/** Whether the log has a change to a readable record at or after an ISO time. */
export const hasChangedSince = async (
  model: Model,
  context: Context,
  key: string,
  time: string,
): Promise<boolean> => (await matchesFilter(model, context, key, changedSince(model, time))) === true;
