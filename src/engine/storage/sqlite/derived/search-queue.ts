// FTS5 writes a segment for each statement that adds to it, which costs twice as much as storing the row.
// So when several writes share a commit, their new rows wait in a queue, and one statement indexes them all.
// The queue is in use while it holds anything, and a row is indexed as it is deleted from there.
import { getTableName } from "drizzle-orm";
import type { Statement } from "../../../schema/database.ts";
import { memoizeByObject } from "../../../schema/memo.ts";
import type { Model } from "../../../schema/model.ts";
import { searchedFields } from "../../search-words.ts";
import { quoteName, raw } from "../../statement.ts";
import { searchTableName } from "../read/search.ts";

export const queueName = ({ table }: Model): string => `hallway_unindexed_${getTableName(table)}`;

/** The table that a search index or its queue is for. Any other name is left as it is. */
export const servedTable = (name: string): string => name.replace(/^hallway_(search|unindexed)_/, "");

/** The statements that open and empty the queue of a model that searches its own columns. */
export const queueing = memoizeByObject((model: Model): Statement["aroundGroup"] => {
  if (!searchTableName(model) || !searchedFields(model).some(({ owner }) => owner === model))
    return undefined;
  const queue = quoteName(queueName(model));
  return { before: raw(`insert into ${queue} default values`), after: raw(`delete from ${queue}`) };
});
