import { Memo } from "../schema/memo.ts";

/** Used for a request with no `Host`, such as a proxy's HTTP/1.0 health check. */
export const FALLBACK_ORIGIN = "http://localhost";

/** Nearly every request has the origin of the one before, so that is not checked again. */
let lastSafeOrigin = FALLBACK_ORIGIN;

/** An origin goes into links, headers and pages, so fewer characters are allowed than a URL may have. */
const isSafeOrigin = (text: string): boolean => /^https?:\/\/[\w.~:[\]-]+$/.test(text) && URL.canParse(text);

/** Each proxy appends to an `X-Forwarded` header, so only the last entry comes from the one that we trust. */
export const lastForwarded = (header: string | null): string | undefined =>
  header?.split(",").at(-1)?.trim() || undefined;

/** The origin that a request was sent to, unless its `Host` is missing or malformed. */
export function requestOrigin({ url }: Request): string | undefined {
  if (url[lastSafeOrigin.length] === "/" && url.startsWith(lastSafeOrigin)) return lastSafeOrigin;
  const origin = url.slice(0, url.indexOf("/", "https://".length));
  if (!isSafeOrigin(origin)) return undefined;
  lastSafeOrigin = origin;
  return origin;
}

const normalised = new Memo<string>();

/** The origin that the client used, according to a trusted proxy. */
export function forwardedOrigin(origin: string, { headers }: Request): string {
  const [scheme, host] = origin.split("://");
  const protocol = headers.get("x-forwarded-proto")?.split(",")[0]?.trim();
  const forwardedScheme = protocol === "https" || protocol === "http" ? protocol : scheme;
  const forwarded = `${forwardedScheme}://${lastForwarded(headers.get("x-forwarded-host")) ?? host}`;
  return (
    normalised.get(forwarded, () => (isSafeOrigin(forwarded) ? new URL(forwarded).origin : "")) || origin
  );
}

/** This avoids `URL`, which is slow, and throws for a request with no `Host`. */
export function requestPath({ url }: Request): string {
  const end = url.indexOf("?");
  return url.slice(url.startsWith("/") ? 0 : url.indexOf("/", "https://".length), end < 0 ? undefined : end);
}

/** The path that a host app has mounted this one under: what comes before the route's `depth` segments. */
export function mountPath(path: string, depth: number): string {
  let end = path.endsWith("/") ? path.length - 1 : path.length;
  for (let count = 0; count < depth; count++) end = path.lastIndexOf("/", end - 1);
  return end > 0 ? path.slice(0, end) : "";
}
