import { GUEST } from "../../schema/access.ts";
import { readLastChange } from "../../storage/index.ts";
import { andThen } from "../and-then.ts";
import type { ReplyCache } from "../reply-cache.ts";
import type { Middleware } from "../request-context.ts";
import { runHandler, toResponse } from "./respond.ts";

/**
 * Answers guests from the cache. Each request first asks the database for its last change, so
 * nothing stale is served, whichever process wrote. The same answer gives `Last-Modified` its date.
 */
export function cached(cache: ReplyCache | undefined): Middleware {
  return (c, next) => {
    const context = c.get("requestContext");
    if (!context.isRead || !context.handler.cache || !context.apiVersion.cacheable) return next();
    // Not `id === null`: a caller with no id may still have a role or claims, and so see more than a guest.
    const isGuest = context.caller === GUEST;
    return andThen(readLastChange(context.database, isGuest), (lastChange) => {
      context.lastChange = lastChange;
      if (!isGuest || !cache) return next();
      const key = `${context.mediaType} ${context.base} ${context.request.url}`;
      const reply = cache.get(key, lastChange.seq, () => runHandler(context));
      return andThen(reply, (reply) => toResponse(context, reply));
    });
  };
}
