import type { Awaitable } from "../and-then.ts";
import { RenderedReply } from "../rendered-reply.ts";
import type { Middleware, RequestContext } from "../request-context.ts";
import { commonHeaders, replyHeaders, send, withDefaultHeaders } from "../send.ts";

export async function runHandler(context: RequestContext): Promise<RenderedReply | Response> {
  // Hono knows the parameters only while this route runs, and a streamed reply may want them later.
  void context.params;
  const reply = await context.handler.run(context);
  return reply instanceof Response ? reply : RenderedReply.from(reply, context.mediaType, context.isRead);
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
  return toResponse(context, await runHandler(context));
};
