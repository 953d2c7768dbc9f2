import { Problem } from "../schema/problem.ts";
import { matchesTag } from "./etag.ts";

/** The three forms of RFC 9110, 5.6.7. `Date.parse` alone would take "1" for a date. */
const HTTP_DATE = /^[A-Z][a-z]+,? .+ \d\d:\d\d:\d\d (GMT|\d{4})$/;

/** A date header in Unix seconds. One that is not a date counts as absent. */
function parseDateHeader(headers: Headers, name: string): number | undefined {
  const text = headers.get(name);
  if (text === null || !HTTP_DATE.test(text)) return undefined;
  const time = Date.parse(text.endsWith("GMT") ? text : `${text} GMT`);
  return Number.isNaN(time) ? undefined : time / 1000;
}

/** RFC 9110, 13.2.2: the date counts only when no tag is given. */
export const unmodifiedSince = ({ headers }: Request): number | undefined =>
  headers.has("if-match") ? undefined : parseDateHeader(headers, "if-unmodified-since");

/** Refuses a read of something that is no longer what `If-Match` or `If-Unmodified-Since` expects. */
export function checkReadConditions(request: Request, tag: string | undefined, modified?: number): void {
  const tags = request.headers.get("if-match");
  const hasChanged =
    tags === null
      ? modified !== undefined && modified > (unmodifiedSince(request) ?? modified)
      : tag !== undefined && !matchesTag(tags, tag);
  if (hasChanged) throw new Problem("precondition-failed", "This has changed since you last read it");
}

/** Whether the client's copy is still good, so that a 304 will do. */
export function isFresh({ headers }: Request, tag: string | undefined, modified?: number): boolean {
  const tags = headers.get("if-none-match");
  if (tags) return tag !== undefined && matchesTag(tags, tag);
  return modified !== undefined && modified <= (parseDateHeader(headers, "if-modified-since") ?? -1);
}
