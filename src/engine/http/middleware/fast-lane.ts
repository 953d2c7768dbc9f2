import type { ErrorHandler } from "hono";
import { andThen } from "../and-then.ts";
import type { Middleware } from "../request-context.ts";
import { head } from "./head.ts";

/**
 * Calls the same steps directly, one from another. Hono's dispatcher makes several promises for each
 * step, which is a large share of the work of a small request.
 *
 * This is only right for steps that end in `return next()`, as the engine's own do. A user's
 * middleware may not, so a route that has any never comes this way.
 */
export function fastLane(log: Middleware, steps: Middleware[], onError: ErrorHandler): Middleware {
  return (c) => {
    let position = 0;
    const next = (): unknown => (steps[position++] as Middleware)(c, next);
    const answer = (response: unknown): void => {
      c.res = response as Response;
    };
    const fail = async (error: unknown): Promise<void> => {
      c.error = error instanceof Error ? error : new Error(String(error), { cause: error });
      answer(await onError(c.error, c));
    };
    const run = (): unknown => {
      try {
        const response = next();
        return response instanceof Promise ? response.then(answer, fail) : answer(response);
      } catch (error) {
        return fail(error);
      }
    };
    return andThen(
      log(c, () => head(c, run)),
      () => c.res,
    );
  };
}
