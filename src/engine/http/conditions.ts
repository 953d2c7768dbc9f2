import { digest } from "../schema/digest.ts";
import { Problem } from "../schema/problem.ts";

/** Bun has a 64-bit hash that is about twenty times as fast as `digest` on a page. */
const fastHash = (globalThis as { Bun?: { hash: { xxHash3(data: string | Uint8Array): bigint } } }).Bun?.hash
  .xxHash3;

/**
 * A record's tag starts with the digest of its data, which is all that `If-Match` compares. So a tag
 * from any format, `fields` or `zoom` can guard a write, while different bodies still have different tags.
 * A record's tag is the same on every runtime. Other tags guard no write, so they need not be.
 */
export const buildTag = (body: string | Uint8Array, state?: string): string =>
  state ? `"${state}.${digest(body)}"` : `"${fastHash?.(body).toString(36) ?? digest(body)}"`;

export const gzipTag = (tag: string): string => `${tag.slice(0, -1)}.gz"`;

/** The tags in a header, without quotes. `W/` is dropped too, since Cloudflare adds it to ours. */
const parseTags = (header: string): string[] =>
  header.split(",").map((tag) => tag.trim().replace(/^W\//, "").replaceAll('"', "").replace(/\.gz$/, ""));

export const matchesTag = (header: string, tag: string): boolean =>
  header === tag || parseTags(header).some((sent) => sent === "*" || sent === parseTags(tag)[0]);

export const matchesState = (header: string, state: string): boolean =>
  parseTags(header).some((sent) => sent === "*" || sent.split(".")[0] === state);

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
