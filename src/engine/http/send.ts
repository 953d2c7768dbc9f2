import type { Context as HonoContext } from "hono";
import { GUEST } from "../schema/access.ts";
import { acceptsGzip } from "./accept.ts";
import { type Awaitable, andThen } from "./and-then.ts";
import { checkReadConditions, gzipTag, isFresh } from "./conditions.ts";
import type { HeaderList } from "./cors.ts";
import { UNSHARED } from "./middleware/edge-cache.ts";
import type { RenderedReply } from "./rendered-reply.ts";
import type { RequestContext } from "./request-context.ts";

/** The headers of every reply. */
export function commonHeaders(context: RequestContext): HeaderList {
  const { app, request, caller, authenticated, id } = context;
  // The user's middleware sees who logged in even when the handler runs as a guest.
  const isPersonal = caller !== GUEST || (authenticated !== GUEST && context.endpoint.middleware.length > 0);
  const headers: HeaderList = {
    vary: app.cors.vary,
    "cache-control": isPersonal ? "private, no-cache" : app.options.edgeCache ? UNSHARED : "no-cache",
    "x-content-type-options": "nosniff",
    "x-request-id": id,
  };
  app.cors.addHeaders(request, headers);
  return headers;
}

/** A reply's own headers replace the common ones, except that its `Vary` adds to ours. */
export function replyHeaders(context: RequestContext, reply: RenderedReply): HeaderList {
  const headers = Object.assign(commonHeaders(context), reply.headers);
  if (reply.headers.vary) headers.vary = `${context.app.cors.vary}, ${reply.headers.vary}`;
  return headers;
}

/** The same for a `Response` that a handler or a middleware made. */
export function withDefaultHeaders(response: Response, defaults: HeaderList): Response {
  const headers = new Headers(response.headers);
  for (const [name, value] of Object.entries(defaults)) if (!headers.has(name)) headers.set(name, value);
  if (defaults.vary && !headers.get("vary")?.includes(defaults.vary)) headers.append("vary", defaults.vary);
  return new Response(response.body, { status: response.status, headers });
}

/** Assigning to `c.res` alone would copy the old response's headers onto the new one. */
export function replaceResponse(c: HonoContext, response: Response): void {
  c.res = undefined;
  c.res = response;
}

let lastFormatted = { seconds: 0, text: "" };

/** Formatting a date is slow, and nearly every reply has the same one. */
function formatHttpDate(seconds: number): string {
  if (seconds !== lastFormatted.seconds)
    lastFormatted = { seconds, text: new Date(seconds * 1000).toUTCString() };
  return lastFormatted.text;
}

/** A 304 has the headers of its 200, except these, which describe the body (RFC 9110, 15.4.5). */
const BODY_HEADERS = ["content-type", "content-length", "content-encoding", "content-language"];

/** Adds the validators, answers a conditional request, and compresses a large body. `given` replaces the reply's headers. */
export function send(context: RequestContext, reply: RenderedReply, given?: HeaderList): Awaitable<Response> {
  const { request, lastChange } = context;
  const compresses = reply.isLarge && acceptsGzip(request);
  const tag = (given ?? reply.headers).etag ?? reply.tag;
  const modified = lastChange?.modified ?? undefined;
  const isConditional = reply.status === 200 && context.isRead;
  if (isConditional) checkReadConditions(request, tag, lastChange?.second ?? undefined);
  const isUnmodified = isConditional && isFresh(request, tag, modified);
  const isHead = request.method === "HEAD";

  function buildHeaders(gzipped: Blob | undefined): HeaderList {
    const headers = given ?? replyHeaders(context, reply);
    if (modified !== undefined) headers["last-modified"] ??= formatHttpDate(modified);
    if (tag) headers.etag = compresses ? gzipTag(tag) : tag;
    if (compresses) headers["content-encoding"] = "gzip";
    const size = isHead ? (gzipped ?? reply).size : undefined;
    if (size !== undefined) headers["content-length"] = String(size);
    if (isUnmodified) for (const name of BODY_HEADERS) delete headers[name];
    return headers;
  }

  /** Headers are a large part of sending a cached reply, and they seldom differ except in the request's id. */
  function reuseHeaders(gzipped: Blob | undefined): Headers {
    const variant = [isUnmodified, isHead, compresses, modified, context.app.cors.allowedOrigin(request)];
    if (!reply.lastSent?.variant.every((value, index) => value === variant[index]))
      reply.lastSent = { variant, headers: new Headers(buildHeaders(gzipped)) };
    reply.lastSent.headers.set("x-request-id", reply.headers["x-request-id"] ?? context.id);
    return reply.lastSent.headers;
  }

  return andThen(compresses && !isUnmodified ? reply.gzipped() : undefined, (gzipped) => {
    const headers = reply.isRetained && !given ? reuseHeaders(gzipped) : buildHeaders(gzipped);
    const init = { status: isUnmodified ? 304 : reply.status, headers };
    // Without "manual", Workers would compress the bytes a second time.
    if (compresses) Object.assign(init, { encodeBody: "manual" });
    return new Response(isHead || isUnmodified ? null : (gzipped ?? reply.plain()), init);
  });
}
