import type { ErrorHandler, Context as HonoContext } from "hono";
import type { Middleware } from "../request-context.ts";
import type { Route } from "../router.ts";

const callSteps = (c: HonoContext, steps: Middleware[], index: number): ReturnType<Middleware> =>
  (steps[index] as Middleware)(c, () => callSteps(c, steps, index + 1));

/**
 * Calls the same steps directly, one from another. Hono's dispatcher makes several promises for each
 * step, which is a large share of the work of a small request.
 *
 * This is only right for steps that end in `return next()`. The engine's own do, except on HEAD. A
 * user's middleware may not, so a route that has any never comes this way.
 */
export function fastLane(
  { versions }: Route,
  log: Middleware,
  steps: Middleware[],
  onError: ErrorHandler,
): Middleware {
  const isEligible = [...versions.values()].every(({ endpoint }) => endpoint.middleware.length === 0);
  return (c, next) => {
    if (!isEligible || c.req.method === "HEAD") return next();
    const answer = (response: unknown): void => {
      c.res = response as Response;
    };
    const fail = async (error: unknown): Promise<void> => {
      c.error = error instanceof Error ? error : new Error(String(error), { cause: error });
      answer(await onError(c.error, c));
    };
    return log(c, () => {
      try {
        const response = callSteps(c, steps, 0);
        return response instanceof Promise ? response.then(answer, fail) : answer(response);
      } catch (error) {
        return fail(error);
      }
    });
  };
}
