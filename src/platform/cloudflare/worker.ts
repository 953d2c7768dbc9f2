import { CACHE_TAG } from "../../engine/http/middleware/edge-cache.ts";
import type { Scheduler } from "../../engine/schema/schedule.ts";
import type { App } from "../../index.ts";

interface ExecutionContext {
  waitUntil(work: Promise<unknown>): void;
  /** The cache in front of the Worker, which the local runtime does not have. */
  cache?:
    | { purge(options: { tags: string[] }): Promise<{ success: boolean; errors: { message: string }[] }> }
    | undefined;
}

interface Fetcher extends Pick<App, "purgeIfChanged"> {
  fetch(request: Request, env: unknown): Response | Promise<Response>;
  scheduler?: Scheduler | undefined;
}

type Bindings = Record<string, unknown>;

/**
 * When bindings differ on more consecutive requests than this, they are assumed to be per-request
 * wrappers.
 */
const MAX_CHANGES_IN_A_ROW = 3;

/** Workers allow 30 seconds after a reply. A first retry falls within the time that the scheduler lingers. */
const AFTER_A_REPLY = { linger: 10_000, limit: 25_000 };
/** The trigger fires each minute, and a run may last for fifteen. */
const ON_A_TRIGGER = { linger: 10_000, limit: 600_000 };
/** A Worker may have no trigger, so a read also runs the jobs if nothing else has for this long. */
const BETWEEN_READS_MS = 60_000;

function sameBindings(a: Bindings, b: Bindings, same: (a: unknown, b: unknown) => boolean): boolean {
  const names = Object.keys(a);
  return names.length === Object.keys(b).length && names.every((name) => same(a[name], b[name]));
}

const isSameOrBothObjects = (a: unknown, b: unknown): boolean =>
  Object.is(a, b) || (typeof a === "object" && typeof b === "object");

const isWrite = ({ method }: Request): boolean => !["GET", "HEAD", "OPTIONS"].includes(method);

/** A purge that fails is tried again after the next write or trigger. Until then, replies expire by their age. */
async function purge(app: Fetcher, cache: ExecutionContext["cache"]): Promise<void> {
  if (!cache) return;
  try {
    await app.purgeIfChanged?.(async () => {
      const { success, errors } = await cache.purge({ tags: [CACHE_TAG] });
      if (!success) throw new Error(errors.map(({ message }) => message).join("; "));
    });
  } catch (error) {
    console.error(`The cache in front of the Worker was not purged. ${error}`);
  }
}

/**
 * A Worker's default export. It builds the app at the first request, when the bindings are known,
 * and again when a secret, variable or binding changes, since Cloudflare may keep the isolate.
 * The plugins' jobs run after each write, on a cron trigger, and at most once a minute after a read.
 * With `edgeCache`, it purges Cloudflare's cache when a write or a job has changed anything public.
 *
 * @example export default worker((env: Env) => createApp({ apis: [library], database: d1(env.DB) }))
 */
export function worker<Env>(build: (env: Env) => Fetcher): {
  fetch(request: Request, env: Env, context: ExecutionContext): Promise<Response>;
  scheduled(controller: unknown, env: Env, context?: ExecutionContext): Promise<void>;
} {
  let built: { app: Fetcher; bindings: Bindings } | undefined;
  let previous: Bindings = {};
  let changesInARow = 0;
  let lastRun = 0;
  async function runJobs(
    app: Fetcher,
    times: typeof ON_A_TRIGGER,
    context?: ExecutionContext,
  ): Promise<void> {
    lastRun = Date.now();
    // The jobs may run for a long time, and a change that is already made must not wait for them.
    await Promise.all([purge(app, context?.cache), app.scheduler?.run(times)]);
    if (app.scheduler) await purge(app, context?.cache);
  }
  const areJobsDue = (request: Request, { status }: Response): boolean =>
    status < 400 && (isWrite(request) || Date.now() >= lastRun + BETWEEN_READS_MS);
  function appFor(env: Env): Fetcher {
    const bindings = { ...env } as Bindings;
    changesInARow = sameBindings(previous, bindings, Object.is) ? 0 : changesInARow + 1;
    previous = bindings;
    // Tracing tools wrap the bindings on every request, which must not rebuild the app each time.
    const same = changesInARow > MAX_CHANGES_IN_A_ROW ? isSameOrBothObjects : Object.is;
    if (!built || !sameBindings(built.bindings, bindings, same)) built = { app: build(env), bindings };
    return built.app;
  }
  return {
    fetch(request, env, context) {
      const app = appFor(env);
      const reply = Promise.resolve(app.fetch(request, env));
      // Workers drop a request's work when its client leaves, but other requests may be waiting
      // for that work: the migrations, a shared render, a check of a password.
      context.waitUntil(reply);
      async function afterReply(response: Response): Promise<void> {
        if (areJobsDue(request, response)) await runJobs(app, AFTER_A_REPLY, context);
      }
      if (app.scheduler || app.purgeIfChanged) context.waitUntil(reply.then(afterReply));
      return reply;
    },
    scheduled: async (_, env, context) => runJobs(appFor(env), ON_A_TRIGGER, context),
  };
}
