import type { Middleware } from "../request-context.ts";

/** Holds requests back until the database is migrated. After that it adds no `await` to a request. */
export function whenReady(ready: () => Promise<void>): Middleware {
  let isReady = false;
  return (_, next) => {
    if (isReady) return next();
    return ready().then(() => {
      isReady = true;
      return next();
    });
  };
}
