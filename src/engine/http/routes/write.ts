import { executeWrite, type WriteRequest, type WriteResult } from "../../records/write.ts";
import { GUEST } from "../../schema/access.ts";
import { isInAppDatabase } from "../../schema/model.ts";
import { Problem } from "../../schema/problem.ts";
import { isPublic, readFilter } from "../../schema/rules.ts";
import { hasChangedSince, readLastChange } from "../../storage/index.ts";
import type { Change } from "../../storage/record-store.ts";
import { unmodifiedSince } from "../conditions.ts";
import type { RequestContext } from "../request-context.ts";
import { defaultEmbeds } from "./locate.ts";

/**
 * On a public record, a change that guests cannot see leaves `updated_at` as it is. A kept field that is empty,
 * and that this write leaves alone, has nothing to lose by that.
 */
const stampsEveryChange = ({ model, current, write }: Change): boolean =>
  !isPublic(model) ||
  (!model.resource.hidden?.length &&
    [...model.fields.values()].every(
      (field) =>
        readFilter(field, GUEST) !== false ||
        (field.keep && current?.row[field.name] === null && !(field.name in write.values)),
    ));

const toMilliseconds = (stamp: unknown): number =>
  typeof stamp === "number" ? stamp * 1000 : new Date(stamp as string | Date).getTime();

/** Whether a record's own timestamp proves that it was last changed before a time. */
async function isOlderThan(context: RequestContext, change: Change, time: number): Promise<boolean> {
  const { model, current } = change;
  const stamp = current?.row[model.stamps.updated?.name ?? "updated_at"];
  const isStampedEarlier = stamp && stampsEveryChange(change) && toMilliseconds(stamp) < time;
  if (!current || !isStampedEarlier) return false;
  // Plain SQL may have changed the record and left its timestamp, but the change log sees that too.
  return !(await hasChangedSince(model, context, current.key, new Date(time).toISOString()));
}

export const changesNothing = ({ write, links }: Change): boolean =>
  Object.keys(write.values).length === 0 && links.size === 0;

/**
 * Refuses a write whose target has changed since the date in `If-Unmodified-Since`. Call it after
 * the records are loaded: a later change then fails their guard, and the retry checks again.
 */
async function checkUnmodifiedSince(
  context: RequestContext,
  changes: Change[],
  since: number,
): Promise<void> {
  const [first] = changes;
  // RFC 9110, 13.1.4: the header is ignored where no modification date is kept.
  if (!first || !isInAppDatabase(first.model)) return;
  const isOneRecord = changes.length === 1 && first.current !== undefined;
  const { second } = await readLastChange(context.database, false);
  const isUnchanged =
    (second ?? 0) <= since || (isOneRecord && (await isOlderThan(context, first, (since + 1) * 1000)));
  if (!isUnchanged) {
    const detail = "The data has changed since the date in If-Unmodified-Since. Nothing was written";
    throw new Problem("precondition-failed", detail);
  }
  // Of two writes with the same date only one may succeed, so even an empty one moves the timestamp.
  if (isOneRecord && changesNothing(first)) first.forcesStamp = true;
}

/** Runs a write under the request's method and its `If-Unmodified-Since`. */
export function write(
  context: RequestContext,
  { model, plan, parent, form, uploads, zoom }: Pick<WriteRequest, "model" | "plan"> & Partial<WriteRequest>,
): Promise<WriteResult> {
  const since = unmodifiedSince(context.request);
  return executeWrite(context, {
    model,
    plan,
    parent,
    form,
    uploads,
    zoom: zoom ?? defaultEmbeds(model, context),
    method: context.request.method,
    checkPreconditions:
      since === undefined ? undefined : (changes) => checkUnmodifiedSince(context, changes, since),
  });
}
