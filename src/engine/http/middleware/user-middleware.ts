import type { Context as HonoContext, Next } from "hono";
import type { Middleware, RequestContext } from "../request-context.ts";
import type { Route } from "../router.ts";
import { commonHeaders, replaceResponse, send, withDefaultHeaders } from "../send.ts";
import { restoreBody } from "./check-request.ts";

/** Tags, compresses and checks conditions against the reply as the middleware left it. */
async function finish(context: RequestContext, response: Response): Promise<Response> {
  const { unsentReply } = context;
  const { status, headers } = response;
  const isOpaque = headers.has("content-encoding") || headers.get("content-type")?.includes("event-stream");
  if (unsentReply?.status !== status || isOpaque) return response;
  const reply = unsentReply.withBody(new Uint8Array(await response.arrayBuffer()));
  // The date of the data says nothing about a body that a middleware wrote.
  if (reply !== unsentReply) context.lastChange = undefined;
  const { "set-cookie": _, ...singleHeaders } = Object.fromEntries(headers);
  const sent = await send(context, reply, singleHeaders);
  for (const cookie of headers.getSetCookie()) sent.headers.append("set-cookie", cookie);
  return sent;
}

/** The user's middleware gets a fresh, whole, uncompressed response, so it can change that without touching the cache. */
const aroundUserMiddleware: Middleware = async (c, next) => {
  const context = c.requestContext;
  if (context.endpoint.middleware.length === 0) return next();
  c.set("caller", context.authenticated);
  c.set("context", context);
  // Once `c.res` has been read, Hono keeps the headers that are set before `next()`.
  void c.res;
  await next();
  if (!c.finalized) throw new Error("A middleware must return a response or await next()");
  replaceResponse(c, await finish(context, withDefaultHeaders(c.res, commonHeaders(context))));
};

/** The `middleware` of the API and the service. Each version of a route may have its own, so they are found by position. */
export function userMiddleware({ versions }: Route): Middleware[] {
  const length = Math.max(...[...versions.values()].map(({ endpoint }) => endpoint.middleware.length));
  const steps = Array.from({ length }, (_, position): Middleware => {
    return (c, next) => {
      const middleware = c.requestContext.endpoint.middleware[position];
      return middleware ? middleware(c as HonoContext, next as Next) : next();
    };
  });
  return length === 0 ? [] : [aroundUserMiddleware, ...steps, restoreBody];
}
