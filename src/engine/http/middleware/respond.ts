import { EVENT_STREAM } from "../../formats/media-types.ts";
import { GUEST } from "../../schema/access.ts";
import { readLastChange } from "../../storage/index.ts";
import type { Awaitable } from "../and-then.ts";
import { andThen } from "../and-then.ts";
import { aroundWrite } from "../around-write.ts";
import { RenderedReply } from "../rendered-reply.ts";
import type { ReplyCache } from "../reply-cache.ts";
import type { Middleware, RequestContext } from "../request-context.ts";
import { commonHeaders, replyHeaders, send, withDefaultHeaders } from "../send.ts";

async function runHandler(context: RequestContext): Promise<RenderedReply | Response> {
  // Hono knows the parameters only while this route runs, and a streamed reply may want them later.
  void context.params;
  const reply = await context.handler.run(context);
  if (reply instanceof Response) return reply;
  context.reply = reply;
  const rendered = RenderedReply.from(reply, context.mediaType, context.isRead);
  if (context.languages?.size) rendered.headers["content-language"] ??= [...context.languages].join(", ");
  return rendered;
}

export function toResponse(context: RequestContext, reply: RenderedReply | Response): Awaitable<Response> {
  if (reply instanceof Response) return withDefaultHeaders(reply, commonHeaders(context));
  if (context.endpoint.middleware.length === 0) return send(context, reply);
  // The user's middleware may still change the body, so user-middleware.ts sends it afterwards.
  context.unsentReply = reply;
  return new Response(reply.body, { status: reply.status, headers: replyHeaders(context, reply) });
}

/** The last step: runs the route's handler. */
export const respond: Middleware = async (c) => {
  const context = c.get("requestContext");
  if (context.isRead) return toResponse(context, await runHandler(context));
  return aroundWrite(context, async () => toResponse(context, await runHandler(context)));
};

/**
 * Answers guests from the cache. Each request first asks the database for its last change, so
 * nothing stale is served, whichever process wrote. The same answer gives `Last-Modified` its date.
 */
export function cached(cache: ReplyCache | undefined): Middleware {
  return (c, next) => {
    const context = c.get("requestContext");
    if (!context.isRead || !context.handler.cache || !context.apiVersion.cacheable) return next();
    if (context.mediaType === EVENT_STREAM) return next();
    // Not `id === null`: a caller with no id may still have a role or claims, and so see more than a guest.
    const isGuest = context.caller === GUEST;
    return andThen(readLastChange(context.database, isGuest), (lastChange) => {
      context.lastChange = lastChange;
      if (!isGuest || !cache) return next();
      const variant = context.handler.variant?.(context.request.headers) ?? "";
      const key = `${variant}${context.mediaType} ${context.base} ${context.request.url}`;
      const reply = cache.get(key, lastChange.seq, () => runHandler(context));
      return andThen(reply, (reply) => toResponse(context, reply));
    });
  };
}
