import { Hono, type MiddlewareHandler } from "hono";
import { Cors } from "./http/cors.ts";
import { answerOwnErrorsFirst, problemResponse } from "./http/errors.ts";
import { MemoRouter } from "./http/memo-router.ts";
import { authenticate, authorise } from "./http/middleware/auth.ts";
import { checkRequest } from "./http/middleware/check-request.ts";
import { edgeCache } from "./http/middleware/edge-cache.ts";
import { fastLane } from "./http/middleware/fast-lane.ts";
import { head } from "./http/middleware/head.ts";
import { readFromReplica, rememberWriters } from "./http/middleware/read-replicas.ts";
import { logFailure, requestLog } from "./http/middleware/request-log.ts";
import { cached, respond } from "./http/middleware/respond.ts";
import { selectHandler, selectVersion } from "./http/middleware/select.ts";
import { userMiddleware } from "./http/middleware/user-middleware.ts";
import { repeatNotModified } from "./http/not-modified.ts";
import type { AppOptions } from "./http/options.ts";
import { ReplyCache } from "./http/reply-cache.ts";
import { type AppState, type Middleware, stateOf } from "./http/request-context.ts";
import { buildRoutes } from "./http/router.ts";
import { buildVersions } from "./http/routes/versions.ts";
import { lazily } from "./schema/memo.ts";
import { Problem } from "./schema/problem.ts";
import type { Scheduler } from "./schema/schedule.ts";
import { withGuards } from "./storage/index.ts";
import { type Purge, purgeAfterChange } from "./storage/sqlite/change-log/purge.ts";
import { prepareDatabase } from "./storage/sqlite/dialect.ts";

export type App = Hono & {
  /** Migrates and prepares the database, which the first request does otherwise. */
  ready(): Promise<void>;
  /** Runs the plugins' jobs, if they have any. */
  scheduler?: Scheduler | undefined;
  /** With `edgeCache`: calls `purge` if anything public has changed since a purge last succeeded. */
  purgeIfChanged?: ((purge: Purge) => Promise<void>) | undefined;
};

const NO_ROUTE = "There is no such route. The entry point links to those there are";

/**
 * Serves APIs from their declarations.
 *
 * @example export default createApp({ apis: [library], database });
 */
export function createApp(options: AppOptions): App {
  const apiVersions = buildVersions(options);
  const state: AppState = {
    options: { ...options, log: options.log ?? logFailure },
    database: withGuards(options.database),
    cors: new Cors(options.cors),
    apiVersions,
  };
  let isReady = false;
  const ready = lazily(async () => {
    await prepareDatabase(state.database, apiVersions, options.beforeMigrating);
    isReady = true;
  });
  const whenReady: Middleware = (_, next) => (isReady ? next() : ready().then(() => next()));
  const cache = options.cache === false ? undefined : new ReplyCache();
  const onError = problemResponse(state);

  const app = new Hono({ router: new MemoRouter() });
  stateOf.set(app, state);
  const noteRequest = repeatNotModified(app, state);
  const { fromReplica } = options.database;
  if (options.edgeCache) app.use(edgeCache(options, options.edgeCache));
  if (fromReplica) app.use(rememberWriters);
  for (const route of buildRoutes(apiVersions)) {
    const log = requestLog(state, route);
    const own = userMiddleware(route);
    const steps = [
      checkRequest,
      selectVersion(route),
      selectHandler,
      whenReady,
      authenticate,
      authorise,
      ...own,
      ...(fromReplica ? [readFromReplica(fromReplica)] : []),
      noteRequest,
      cached(cache),
      respond,
    ];
    // Hono awaits whatever a middleware returns, though its type asks for a promise.
    const chain = (own.length > 0 ? [log, head, ...steps] : [fastLane(log, steps, onError)]) as unknown as [
      MiddlewareHandler,
      ...MiddlewareHandler[],
    ];
    app.on("ALL", route.patterns, ...chain);
  }
  app.onError(onError);
  app.notFound((c) => onError(new Problem("not-found", NO_ROUTE), c));

  const purgeIfChanged = options.edgeCache
    ? (purge: Purge) => ready().then(() => purgeAfterChange(state.database, purge))
    : undefined;
  const served: App = Object.assign(app, {
    ready,
    purgeIfChanged,
    onError: answerOwnErrorsFirst(app, onError),
  });
  const schedule = options.apis.flatMap(({ use }) => use).find((plugin) => plugin.schedule)?.schedule;
  served.scheduler = schedule?.createScheduler(served);
  return served;
}
