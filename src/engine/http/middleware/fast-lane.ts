import type { Middleware } from "../request-context.ts";
import type { Route } from "../router.ts";

const CONTINUE = Promise.resolve();
const skipNext = (): Promise<void> => CONTINUE;

/**
 * Runs the same steps in a plain loop for a guest's cacheable GET. Hono's dispatcher makes several
 * promises for each step, which is a large share of the work when the reply is cached.
 *
 * A loop is only right for steps that do nothing after `next()`. That is true of the engine's own
 * on a GET, but not of a user's middleware, so a route that has any never comes this way.
 */
export function fastLane({ versions }: Route, steps: Middleware[]): Middleware {
  const isEligible = [...versions.values()].every(
    ({ endpoint }) => endpoint.handlers.GET?.cache && endpoint.middleware.length === 0,
  );
  return async (c, next) => {
    const { method, headers } = c.req.raw;
    if (!isEligible || method !== "GET" || headers.has("authorization")) return next();
    for (const step of steps) {
      const result = step(c, skipNext);
      const response = result === CONTINUE ? undefined : await result;
      if (response) return response;
    }
  };
}
