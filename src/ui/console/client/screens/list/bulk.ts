// Changes or deletes several records, in as few requests as the API allows.
import { type Reply, send } from "../../api.ts";
import { linkHref, type Members, type Resource } from "../../hal.ts";
import { formatRecord } from "../../labels.ts";
import { describeError, findMessages, listAllMessages, pickMessages } from "../../messages.ts";
import { MAX_PAGE_SIZE, type Survey } from "./survey.ts";

/** A change of `status` that has a button of its own. It passes over the records that are not `from`. */
export interface Verb {
  label: string;
  done: string;
  from: string;
  to: string;
}

export interface BulkResult {
  /** How many records were written before any failure. */
  count: number;
  replies: Reply[];
  /** Why the rest were not. */
  faults: string[];
}

export function findVerbs({ edit }: Survey): Verb[] {
  const states = edit?.schema?.properties?.status?.enum ?? [];
  const live = ["confirmed", "published"].find((state) => states.includes(state));
  if (!live) return [];
  // Cancelling a draft would make it public, and publishing a cancelled talk would bring it back.
  return [
    { label: "Publish", done: "Published", from: "draft", to: live },
    { label: "Mark as cancelled", done: "Cancelled", from: live, to: "cancelled" },
  ].filter(({ from, to }) => states.includes(from) && states.includes(to));
}

/** A list's faults are keyed by index, which means nothing to a person, so each gets its record's name. */
function describeFaults(error: unknown, records: Resource[], isList: boolean): string[] {
  const faults = records.flatMap((record, index) => {
    const text = isList
      ? listAllMessages(pickMessages(findMessages(error), index)).join(". ")
      : describeError(error);
    return text ? `${formatRecord(record)}: ${text}` : [];
  });
  return faults.length > 0 ? faults : [describeError(error)];
}

/** Sets `values` in each record, or without them deletes it. Stops at the first request that fails. */
export async function writeAll(
  { batch }: Survey,
  records: Resource[],
  values?: Members,
): Promise<BulkResult> {
  const list = values || batch?.deletes ? batch : undefined;
  function write(part: Resource[]): Promise<Reply> {
    if (!list) return send(values ? "PATCH" : "DELETE", linkHref(part[0] ?? {}, "self"), values);
    const items = part.map((record) => ({ ...(values ?? { _delete: true }), [list.key]: record[list.key] }));
    return send("PATCH", list.href, items);
  }
  const result: BulkResult = { count: 0, replies: [], faults: [] };
  while (result.count < records.length) {
    const part = records.slice(result.count, result.count + (list ? MAX_PAGE_SIZE : 1));
    try {
      result.replies.push(await write(part));
    } catch (error) {
      return { ...result, faults: describeFaults(error, part, list !== undefined) };
    }
    result.count += part.length;
  }
  return result;
}
