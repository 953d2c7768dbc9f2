import { EVENT_STREAM } from "../../formats/media-types.ts";
import { withoutIgnored } from "../../query/ignored.ts";
import { GUEST } from "../../schema/access.ts";
import { type Dependencies, readChangesSince, readLastChange } from "../../storage/index.ts";
import type { Awaitable } from "../and-then.ts";
import { andThen } from "../and-then.ts";
import { aroundWrite } from "../around-write.ts";
import { RenderedReply } from "../rendered-reply.ts";
import type { ReplyCache } from "../reply-cache.ts";
import type { Middleware, RequestContext } from "../request-context.ts";
import { commonHeaders, replyHeaders, send, withDefaultHeaders } from "../send.ts";

/** The part of the query string that the reply depends on. A strict version refuses the rest instead. */
const relevantSearch = ({ search, handler, apiVersion }: RequestContext): string =>
  search !== "" && handler.ignoresParameters && apiVersion.style !== "strict"
    ? withoutIgnored(search, handler.parameters, handler.model)
    : search;

async function runHandler(context: RequestContext): Promise<RenderedReply | Response> {
  // The handler never sees what is not in the cache's key, so it cannot show that to someone else.
  const search = relevantSearch(context);
  if (search !== context.search) context.replaceSearch(search);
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
  return new Response(reply.plain(), { status: reply.status, headers: replyHeaders(context, reply) });
}

/** The last step: runs the route's handler. */
export const respond: Middleware = async (c) => {
  const context = c.requestContext;
  if (context.isRead) return toResponse(context, await runHandler(context));
  return aroundWrite(context, async () => toResponse(context, await runHandler(context)));
};

function render(context: RequestContext, dependencies: Dependencies): Promise<RenderedReply | Response> {
  if (context.handler.cache === "precise") context.dependencies = dependencies;
  else dependencies.addEverything();
  return runHandler(context).finally(() => {
    context.dependencies = undefined;
  });
}

function buildKey(context: RequestContext): string {
  const { handler, request, search } = context;
  const variant = handler.variant?.(request.headers) ?? "";
  const period = handler.cachePeriod ? Math.floor(Date.now() / 1000 / handler.cachePeriod) : "";
  const kept = relevantSearch(context);
  const url = kept === search ? request.url : request.url.slice(0, -search.length - 1) + (kept && `?${kept}`);
  return `${period}${variant}${context.mediaType} ${context.base} ${url}`;
}

/**
 * Answers guests from the cache. Each request first asks the database for its last change, so
 * nothing stale is served, whichever process wrote. The same answer gives `Last-Modified` its date.
 */
export function cached(cache: ReplyCache | undefined): Middleware {
  return (c, next) => {
    const context = c.requestContext;
    if (!context.isRead || !context.handler.cache || !context.apiVersion.cacheable) return next();
    if (context.mediaType === EVENT_STREAM) return next();
    // Not `id === null`: a caller with no id may still have a role or claims, and so see more than a guest.
    const isGuest = context.caller === GUEST;
    return andThen(readLastChange(context.database, isGuest), (lastChange) => {
      // The date of the data says nothing about a reply that changes with the clock.
      if (!context.handler.cachePeriod) context.lastChange = lastChange;
      if (!isGuest || !cache) return next();
      const reply = cache.get(buildKey(context), {
        mark: lastChange.mark,
        readChangesSince: (mark) => readChangesSince(context.database, mark),
        render: (dependencies) => render(context, dependencies),
      });
      return andThen(reply, (reply) => toResponse(context, reply));
    });
  };
}
