import type { Hono } from "hono";
import { type LastChange, readLastChange } from "../storage/index.ts";
import type { Awaitable } from "./and-then.ts";
import { JobEnv } from "./jobs.ts";
import { nextRequestId } from "./middleware/request-log.ts";
import { requestPath } from "./origin.ts";
import type { AppState, Middleware, RequestContext } from "./request-context.ts";

const MAX_KEPT = 1024;
const MAX_KEY_LENGTH = 1024;

/** A request with one of these takes the usual way. */
const OTHER_HEADERS = ["authorization", "if-match", "if-unmodified-since"];

/** Whether nothing but the URL, the headers in the key and the last change decided the answer. */
const isRepeatable = ({ handler, apiVersion }: RequestContext): boolean =>
  !handler.variant &&
  !handler.cachePeriod &&
  apiVersion.api.schemes.every((scheme) => scheme.needsAuthorization);

/**
 * Repeats a 304 that the cache gave a guest, until the data changes. Polling clients ask the same question
 * again and again, and routing and negotiating it anew would be most of the work of so short a reply.
 *
 * Only a reply that the app gave without a promise is repeated. That leaves out any that a user's middleware,
 * `edgeCache` or a database across the network had a part in. It wraps `app.fetch`, and returns the step
 * that tells it how a request was routed.
 */
export function repeatNotModified(app: Hono, { options, database }: AppState): Middleware {
  const { fetch } = app;
  const keyHeaders = [
    "accept",
    "accept-encoding",
    ...(Array.isArray(options.cors?.origins) ? ["origin"] : []),
    ...(options.trustProxy ? ["x-forwarded-proto", "x-forwarded-host"] : []),
  ];
  const kept = new Map<string, { path: string; headers: Headers; at: LastChange }>();
  let latest: RequestContext | undefined;

  function keyOf({ method, headers, url }: Request): string | undefined {
    const tags = method === "GET" && headers.get("if-none-match");
    if (!tags || OTHER_HEADERS.some((name) => headers.has(name))) return undefined;
    return keyHeaders.reduce((key, name) => `${key}\n${headers.get(name) ?? "\0"}`, `${url}\n${tags}`);
  }

  /** A failure to ask is left for the usual way to report. */
  function isLastChange({ mark, second, modified }: LastChange): boolean {
    try {
      const last = readLastChange(database, true);
      if (!(last instanceof Promise))
        return last.mark === mark && last.second === second && last.modified === modified;
      last.catch(() => {});
    } catch {}
    return false;
  }

  function fetchAndKeep(key: string, ...call: Parameters<Hono["fetch"]>): Awaitable<Response> {
    const response = fetch(...call);
    if (response instanceof Promise || response.status !== 304 || key.length > MAX_KEY_LENGTH)
      return response;
    // The id differs if the reply came from a route that the user added, or if the handler gave its own.
    if (latest?.id !== response.headers.get("x-request-id") || !isRepeatable(latest)) return response;
    if (kept.size >= MAX_KEPT) kept.clear();
    const [path, headers] = [requestPath(latest.request), new Headers(response.headers)];
    kept.set(key, { path, headers, at: latest.lastChange as LastChange });
    return response;
  }

  app.fetch = (request, env, executionContext) => {
    const key = keyOf(request);
    if (!key || env instanceof JobEnv) return fetch(request, env, executionContext);
    const started = performance.now();
    const known = kept.get(key);
    if (!known || !isLastChange(known.at)) return fetchAndKeep(key, request, env, executionContext);
    const { path, headers } = known;
    const id = nextRequestId();
    headers.set("x-request-id", id);
    const milliseconds = performance.now() - started;
    options.log?.({ id, method: "GET", path, status: 304, milliseconds, error: undefined });
    return new Response(null, { status: 304, headers });
  };
  return (c, next) => {
    if (c.requestContext.isRead) latest = c.requestContext;
    return next();
  };
}
