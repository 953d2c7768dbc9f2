import { sql } from "drizzle-orm";
import type { Database } from "../../../schema/database.ts";
import { rows } from "../../statement.ts";
import { IS_RETIRED } from "../derived/retired.ts";
import { MARK } from "./read.ts";

/** The keys of the records that changed, by the log's name for their resource. */
export type ChangedKeys = Map<string, string[]>;

export interface Delta {
  /** Where the log ends. */
  mark: string;
  /** Undefined if anything may have changed. */
  changed: ChangedKeys | undefined;
}

interface LogRow {
  mark: string;
  resource: string;
  key: string;
  /** Set for a restore and for a resource that was taken away. */
  is_total: number;
}

/** After more changes than this, little that was kept would still be good. */
const MAX_CHANGES = 1000;

const NEWEST_FIRST = sql`select ${MARK} as mark, resource, key, resource = '' or ${IS_RETIRED} as is_total
  from hallway_changes where seq >= min(${sql.placeholder("seq")}, (select max(seq) from hallway_changes))
  order by seq desc limit ${sql.raw(`${MAX_CHANGES + 1}`)}`;

const seqOf = (mark: string): number => JSON.parse(mark)[0];

/**
 * What has changed after a mark. The log must still hold the mark's own entry, or a later one for the same
 * record, which replaces it. If it has neither, the database was rolled back or swapped for another.
 */
export async function readChangesSince(database: Database, since = ""): Promise<Delta> {
  const [seq = Number.MAX_SAFE_INTEGER, , resource, key] = since ? JSON.parse(since) : [];
  const found = await rows<LogRow>(database, NEWEST_FIRST, { seq });
  const mark = found[0]?.mark ?? "";
  const later = found.filter((row) => seqOf(row.mark) > seq);
  const continues =
    later.length < found.length
      ? found.at(-1)?.mark === since
      : later.some((row) => row.resource === resource && row.key === key);
  if (!continues || found.length > MAX_CHANGES || later.some((row) => row.is_total))
    return { mark, changed: undefined };
  const groups = [...Map.groupBy(later, (row) => row.resource)];
  return { mark, changed: new Map(groups.map(([name, group]) => [name, group.map((row) => row.key)])) };
}
