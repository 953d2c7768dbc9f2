// Sends guests' reads to a database's replicas. Credentials are checked before this, and so on the primary.
import type { MiddlewareHandler } from "hono";
import { getCookie } from "hono/cookie";
import type { Database } from "../../schema/database.ts";
import { JobEnv } from "../jobs.ts";
import type { Middleware, RequestContext } from "../request-context.ts";
import { isPublicRead } from "./edge-cache.ts";

/** It has the same value for everyone, so it identifies nobody. */
const WROTE = "hallway_wrote";
/** A replica is seldom as much as a second behind. */
const WROTE_SECONDS = 60;

/** A cursor of `/changes` may be ahead of a replica, which would take it for one of other data. */
const needsPrimary = ({ request, match, endpoint }: RequestContext): boolean =>
  match.env instanceof JobEnv ||
  endpoint.path === "/changes" ||
  /\bno-cache\b/i.test(request.headers.get("cache-control") ?? "");

export function readFromReplica(fromReplica: NonNullable<Database["fromReplica"]>): Middleware {
  return (c, next) => {
    const context = c.requestContext;
    const mayLag = isPublicRead(context) && !needsPrimary(context) && !getCookie(c, WROTE);
    return mayLag ? fromReplica(next) : next();
  };
}

/** Keeps a browser that has written on the primary for a while, even where it sends no credentials. */
export const rememberWriters: MiddlewareHandler = async (c, next) => {
  await next();
  const { requestContext: context } = c as { requestContext?: RequestContext };
  if (context?.handler && !context.isRead && c.res.status < 400)
    c.res.headers.append(
      "set-cookie",
      `${WROTE}=1; Max-Age=${WROTE_SECONDS}; Path=/; HttpOnly; SameSite=Lax`,
    );
};
