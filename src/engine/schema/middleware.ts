import type { MiddlewareHandler } from "hono";
import type { Caller } from "./access.ts";
import type { Context } from "./context.ts";

/** What a middleware finds in `c.var`. */
export interface HallwayEnv {
  Variables: { caller: Caller; context: Context };
}

export interface WithMiddleware {
  /** Hono middleware. It runs after authentication and authorisation, and before the cache. */
  middleware?: readonly MiddlewareHandler<HallwayEnv>[];
}
