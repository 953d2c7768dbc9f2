import { Memo } from "../schema/memo.ts";
import type { AppOptions } from "./options.ts";

/** Stands in for the origin of a request with no `Host`, as a proxy's HTTP/1.0 health check is. */
export const NO_ORIGIN = "http://localhost";

const verdicts = new Memo<boolean>();

/** It goes into links, headers and pages, so it is held to less than a URL may have. */
const isOrigin = (text: string): boolean =>
  verdicts.get(text, () => /^https?:\/\/[\w.~:[\]-]+$/.test(text) && URL.canParse(text));

/** Of a list that proxies add to, only the last entry is our own proxy's word. */
export const lastOf = (header: string | null): string | undefined =>
  header?.split(",").at(-1)?.trim() || undefined;

/** The origin that a request was sent to, unless its `Host` is missing or malformed. */
export function ownOrigin({ url }: Request): string | undefined {
  const origin = url.slice(0, url.indexOf("/", 8));
  return isOrigin(origin) ? origin : undefined;
}

/** The origin that the client used. */
export function publicOrigin(
  own: string,
  { headers }: Request,
  trustProxy: AppOptions["trustProxy"],
): string {
  if (!trustProxy) return own;
  const [scheme, host] = own.split("://");
  const protocol = headers.get("x-forwarded-proto")?.split(",")[0]?.trim();
  const forwarded = `${protocol === "https" || protocol === "http" ? protocol : scheme}://${lastOf(headers.get("x-forwarded-host")) ?? host}`;
  return isOrigin(forwarded) ? new URL(forwarded).origin : own;
}
