import * as v from "valibot";
import { recordUrl } from "../formats/links.ts";
import { badQuery } from "../query/names.ts";
import { LIMITS } from "../query/query.ts";
import { parseKey } from "../records/members.ts";
import type { Database } from "../schema/database.ts";
import type { Model } from "../schema/model.ts";
import { isTracked, type LogState, readChanges } from "../storage/index.ts";

/** The public changes of one version of an API. They are the same for every caller. */
export interface ChangeFeed {
  database: Database;
  /** All of the version's models. */
  models: Map<string, Model>;
  /** What links start with. */
  base: string;
}

export const Link = v.object({ href: v.string() });

export const ChangeItem = v.object({
  resource: v.string(),
  id: v.union([v.number(), v.string()]),
  change: v.picklist(["updated", "gone"]),
  at: v.string(),
  _links: v.object({ self: Link }),
});
export type ChangeItem = v.InferOutput<typeof ChangeItem>;

export interface ChangePage {
  items: ChangeItem[];
  /** For each item, the cursor that continues after it. */
  cursors: string[];
  /** The cursors of this page and of the next. */
  self: string;
  next: string;
  more: boolean;
}

/** The models that `/changes` lists. A record that is `under` another counts as a part of that one. */
export const listedModels = (models: Map<string, Model>): Model[] =>
  [...models.values()].filter((model) => isTracked(model) && !model.parent);

/** A cursor is a position in the log and the name of the log's history. Those of release 0.1.0 lack the name. */
export function parseCursor(
  text: string,
  fault = "after must be taken from a next link",
): { seq: number; history: string | undefined } {
  const match = /^(\d{1,15})(?:-([\da-f]{12}))?$/.exec(text);
  if (!match) throw badQuery(fault);
  return { seq: Number(match[1]), history: match[2] };
}

const formatCursor = (seq: number, { history }: LogState): string =>
  seq && history ? `${seq}-${history}` : String(seq);

/** The cursor that means "from now on". */
export async function latestCursor(database: Database): Promise<string> {
  const { end } = await readChanges(database, { models: [], after: 0, since: "", limit: 0 });
  return formatCursor(end.seq, end);
}

/**
 * The items of `/changes` after a cursor, where "0" is the start. It is undefined if the cursor is of
 * other data, or from before a restore. `since` is an ISO time.
 */
export async function changesAfter(
  { database, models, base }: ChangeFeed,
  cursor: string,
  { limit = LIMITS.pageSize, since = "" }: { limit?: number; since?: string } = {},
): Promise<ChangePage | undefined> {
  const { seq, history } = parseCursor(cursor);
  const range = { models: listedModels(models), after: seq, since, limit: limit + 1 };
  const { changes, end } = await readChanges(database, range);
  const isSameHistory = history === undefined ? !end.restored : history === end.history;
  if (seq > end.seq || (seq > 0 && !isSameHistory)) return undefined;

  const more = changes.length > limit;
  const listed = changes.slice(0, limit);
  const items = listed.map(({ resource, model, key, gone, at }): ChangeItem => {
    // Only built services are retired, and they all have integer keys and the usual path.
    const href = model
      ? recordUrl(model, { key, fields: {}, related: {} }, base)
      : `${base}/${resource}/${key}`;
    const id = model ? parseKey(model, key) : Number(key);
    return { resource, id: id ?? key, change: gone ? "gone" : "updated", at, _links: { self: { href } } };
  });
  const cursors = listed.map((change) => formatCursor(change.seq, end));
  const next = (more && cursors.at(-1)) || formatCursor(end.seq, end);
  return { items, cursors, self: formatCursor(seq, end), next, more };
}
