import { GUEST } from "../schema/access.ts";
import { isInAppDatabase, type Model } from "../schema/model.ts";
import { Problem } from "../schema/problem.ts";
import { isPublic, readFilter } from "../schema/rules.ts";
import { changedSince, matchesFilter } from "../storage/index.ts";
import type { Change, StoredRecord } from "../storage/record-store.ts";
import { readLastChange } from "./last-change.ts";
import { unmodifiedSince } from "./conditions.ts";
import type { RequestContext } from "./request-context.ts";

/** On a public record, a change that guests cannot see leaves `updated_at` as it is. */
const stampsEveryChange = (model: Model): boolean =>
  !isPublic(model) ||
  (!model.resource.hidden?.length &&
    [...model.fields.values()].every((field) => readFilter(field, GUEST) !== false));

function millisecondsOf(stamp: unknown): number {
  return typeof stamp === "number" ? stamp * 1000 : new Date(stamp as string | Date).getTime();
}

/** Whether a record's own stamp shows that it was last changed before a time. */
async function isOlder(
  context: RequestContext,
  model: Model,
  current: StoredRecord,
  time: number,
): Promise<boolean> {
  const stamp = current.row[model.stamps.updated?.name ?? "updated_at"];
  if (!stamp || !stampsEveryChange(model) || !(millisecondsOf(stamp) < time)) return false;
  // The change log also sees plain SQL, which may not keep the stamp up.
  return !(await matchesFilter(
    model,
    context,
    current.key,
    changedSince(model, new Date(time).toISOString()),
  ));
}

/**
 * Refuses a write whose target has changed since the date in `If-Unmodified-Since`. Call it after
 * the records are loaded: a later change then fails their guard, and the retry checks again.
 */
export async function checkUnmodifiedSince(context: RequestContext, changes: Change[]): Promise<void> {
  const since = unmodifiedSince(context.request);
  const [first, ...others] = changes;
  // RFC 9110, 13.1.4: the header is ignored where no modification date is kept.
  if (since === undefined || !first || !isInAppDatabase(first.model)) return;
  const { model, current } = first;
  const single = others.length === 0 ? current : undefined;
  const { second } = await readLastChange(context.database, false);
  const unchanged =
    (second ?? 0) <= since || (single && (await isOlder(context, model, single, (since + 1) * 1000)));
  if (!unchanged)
    throw new Problem(
      "precondition-failed",
      "The data has changed since the date in If-Unmodified-Since. Nothing was written",
    );
  // As with If-Match, the date that let this write in must let in no other, even if nothing changes.
  if (single && Object.keys(first.write.values).length + first.links.size === 0) first.forcesStamp = true;
}
