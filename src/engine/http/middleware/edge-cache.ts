// Lets a CDN or a proxy keep guests' replies. See "A shared cache" in docs/operations.md.
import type { MiddlewareHandler } from "hono";
import { GUEST } from "../../schema/access.ts";
import type { Scheme } from "../../schema/scheme.ts";
import type { AppOptions } from "../options.ts";
import { FALLBACK_ORIGIN } from "../origin.ts";
import type { RequestContext } from "../request-context.ts";

/** Marks the replies that a purge removes. */
export const CACHE_TAG = "hallway";

/**
 * What a reply says until it is known to be safe to share. `no-cache` alone would not do: Cloudflare
 * stores such a reply, and serves it for as long as the origin fails.
 */
export const UNSHARED = "private, max-age=0, must-revalidate";

/** Whether this is a guest's read of a resource, or of an action that has promised to depend on those alone. */
export const isPublicRead = ({
  isRead,
  authenticated,
  handler,
  endpoint,
  request,
}: RequestContext): boolean =>
  isRead &&
  authenticated === GUEST &&
  !request.headers.has("authorization") &&
  handler !== undefined &&
  (endpoint.role !== "action" || Boolean(handler.cache));

/** The header that holds a scheme's credentials, unless that is `Authorization`, on which every reply varies. */
function credentialHeaders(scheme: Scheme): string[] {
  const described = scheme.describe?.(FALLBACK_ORIGIN);
  if (!described)
    throw new Error(
      `edgeCache must know where the scheme "${scheme.name}" reads credentials: give it describe`,
    );
  return described.in === "cookie" ? ["Cookie"] : described.in === "header" ? [String(described.name)] : [];
}

/** The headers that links are made from. A cache's key may have neither the host nor the protocol. */
const linkHeaders = ({ publicUrl, trustProxy }: AppOptions): string[] =>
  publicUrl ? [] : ["Host", "X-Forwarded-Proto", ...(trustProxy ? ["X-Forwarded-Host"] : [])];

/** A user's middleware may refuse some guests, or change the reply for them, and a cache would go round it. */
const isShareable = (context: RequestContext, { status, headers }: Response): boolean =>
  (status === 200 || status === 304) &&
  isPublicRead(context) &&
  context.endpoint.middleware.length === 0 &&
  !headers.has("set-cookie");

/** How long a reply that changes with the clock stays right. Its period is the one in which the request arrived. */
const secondsLeft = (period: number | undefined, arrival: number): number =>
  period
    ? Math.ceil((Math.floor(arrival / period) + 1) * period - Date.now() / 1000)
    : Number.POSITIVE_INFINITY;

/** Gives every reply a `Cache-Control`, the replies of the user's own routes too, since a cache may keep one that has none. */
export function edgeCache(options: AppOptions, seconds: number): MiddlewareHandler {
  if (!Number.isInteger(seconds) || seconds < 0)
    throw new Error(`edgeCache must be a whole number of seconds, not ${seconds}`);
  const credentials = options.apis.flatMap(({ schemes }) => schemes.flatMap(credentialHeaders));
  const vary = [...new Set([...linkHeaders(options), ...credentials])].join(", ");
  return async (c, next) => {
    const arrival = Date.now() / 1000;
    await next();
    const { requestContext: context } = c as { requestContext?: RequestContext };
    const { status, headers } = c.res;
    const given = headers.get("cache-control");
    if (!context) {
      if (!given && status !== 101) c.header("cache-control", UNSHARED);
      return;
    }
    if (vary) headers.append("vary", vary);
    if (given === "no-cache") headers.set("cache-control", UNSHARED);
    if (given !== UNSHARED || !isShareable(context, c.res)) return;
    const lifetime = Math.min(seconds, secondsLeft(context.handler.cachePeriod, arrival));
    if (lifetime <= 0) return;
    // Browsers ignore `s-maxage`, and so still ask each time. It also forbids a cache to serve the reply late.
    headers.set("cache-control", `public, max-age=0, must-revalidate, s-maxage=${lifetime}`);
    headers.append("cache-tag", CACHE_TAG);
  };
}
