import { type Awaitable, andThen } from "../engine/http/and-then.ts";
import { logFailure } from "../engine/http/middleware/request-log.ts";
import type { Scheduler } from "../engine/schema/schedule.ts";
import { type Purge, purgeAfterChange } from "../engine/storage/sqlite/change-log/purge.ts";
import { type App, type AppOptions, api, createApp, type Database, type LogEntry } from "../index.ts";
import type { HostedJob } from "../plugins/jobs.ts";
import { createScheduler } from "../plugins/scheduler.ts";
import type { Definition } from "./definition/types.ts";
import type { Host } from "./host.ts";
import { OutdatedError, PinnedDatabase } from "./pinned-database.ts";
import { readStored } from "./store.ts";

export interface LiveOptions extends Pick<Host, "readState" | "refresh"> {
  /** The options of every app that is built, but for its APIs. */
  app: Omit<AppOptions, "apis">;
  declare(definition: Definition): Promise<AppOptions["apis"]>;
}

/** An app that is built again whenever its definition changes, in this process or in any other. */
export interface LiveApp extends Pick<App, "purgeIfChanged"> {
  fetch(request: Request, env?: unknown): Awaitable<Response>;
  /** Catches up with the stored definition, prepares the database for it, and returns it. */
  ready(): Promise<Definition>;
  /** Runs the jobs of whichever app is current. A server starts its timer, and a command does not. */
  scheduler: Scheduler;
}

/** The app for one revision of the definition, and one state of its host. */
interface Generation {
  app: App;
  database: PinnedDatabase;
  definition: Definition;
  state: unknown;
}

/** How often one request follows a definition that keeps changing under it. */
const MAX_ATTEMPTS = 10;

const isSafe = (method: string): boolean => method === "GET" || method === "HEAD" || method === "OPTIONS";

const hasSmallBody = ({ body, headers }: Request): boolean =>
  body === null || Number(headers.get("content-length") ?? Number.NaN) <= 2 ** 18;

/** Answers every request with an error, in the engine's format and in its log. */
function failingApp(options: LiveOptions["app"], error: unknown): App {
  const fail = (): Promise<never> => Promise.reject(error);
  const database: Database = { read: fail, write: fail };
  const app = createApp({ ...options, database, apis: [api({ name: "api", services: [] })] });
  app.notFound(fail);
  return app;
}

export function liveApp({ app: options, declare, readState, refresh }: LiveOptions): LiveApp {
  const { log = logFailure } = options;
  let current: Generation | undefined;
  let loading: Promise<Generation> | undefined;

  async function load(): Promise<Generation> {
    const state = await readState?.(false);
    if (!current || state !== current.state) await refresh?.();
    const stored = await readStored(options.database);
    const { definition } = stored;
    const database = new PinnedDatabase(options.database, stored);
    function logUnlessRepeated(entry: LogEntry): void {
      if (!(database.isOutdated && entry.status >= 500 && isSafe(entry.method))) log(entry);
    }
    const apis = await declare(definition);
    const app = createApp({
      ...options,
      database,
      log: logUnlessRepeated,
      apis,
      timer: false,
      current: currentApp,
    });
    current = { app, database, definition, state };
    return current;
  }

  /** Requests that find the same generation outdated wait for one successor. */
  function replace(outdated: Generation | undefined): Generation | Promise<Generation> {
    if (current && current !== outdated) return current;
    loading ??= load().finally(() => {
      loading = undefined;
    });
    return loading;
  }

  /** If the host's database is unreachable, the current app answers with a 503 and logs the cause. */
  const hasSameState = async ({ state }: Generation, isSuspect: boolean): Promise<boolean> =>
    !readState || (await readState(isSuspect).catch(() => state)) === state;

  async function catchUp(): Promise<Generation> {
    let generation = current ?? (await replace(undefined));
    for (let attempt = 1; attempt < MAX_ATTEMPTS; attempt++) {
      if ((await hasSameState(generation, false)) && (await generation.database.isCurrent())) break;
      generation = await replace(generation);
    }
    return generation;
  }

  async function currentApp(): Promise<App> {
    const { app } = await catchUp();
    await app.ready();
    return app;
  }

  /**
   * Tries a request at once, and repeats it if the app turns out to be outdated. Most requests learn
   * the revision from a query that they make anyway, so only the others ask for it.
   */
  function serveAndCheck(
    generation: Generation,
    request: Request,
    env: unknown,
    attempt = 1,
  ): Awaitable<Response> {
    const { app, database } = generation;
    const isRead = isSafe(request.method);
    const arrival = database.begun;
    const spare = isRead ? request : (request.clone() as Request);

    async function check(response: Response): Promise<Response> {
      const isCurrent =
        (await database.isCurrent()) && (response.status < 500 || (await hasSameState(generation, true)));
      const mayHaveWritten = !isRead && (response.ok || database.written > arrival);
      if (isCurrent || mayHaveWritten || attempt === MAX_ATTEMPTS) return response;
      void response.body?.cancel().catch(() => {});
      let successor: Generation;
      try {
        successor = await replace(generation);
      } catch (error) {
        return failingApp(options, error).fetch(spare, env);
      }
      return serveAndCheck(successor, spare, env, attempt + 1);
    }

    return andThen(app.fetch(request, env), (response) =>
      database.confirmed > arrival && response.status < 500 ? response : check(response),
    );
  }

  /** For a request that cannot be repeated. If the definition changes after the check, its guard refuses it. */
  async function checkAndServe(request: Request, env: unknown): Promise<Response> {
    let generation: Generation;
    try {
      generation = await catchUp();
    } catch (error) {
      return failingApp(options, error).fetch(request, env);
    }
    if (isSafe(request.method)) return serveAndCheck(generation, request, env);
    const response = await generation.app.fetch(request, env);
    // This lets the host notice a change that the failure may have come from.
    if (response.status === 500) await hasSameState(generation, true);
    return response;
  }

  /** Where a check would be a round trip, it is cheaper to keep a copy of a small body. */
  const isRepeatable = (request: Request): boolean =>
    isSafe(request.method) || (!options.database.lookUp && hasSmallBody(request));

  async function loadJobs(): Promise<HostedJob[]> {
    // Jobs keep their state in Hallway's own database, so the host's is not asked at each poll.
    const { app } = current && (await current.database.isCurrent()) ? current : await catchUp();
    return ((await app.scheduler?.load()) ?? []) as HostedJob[];
  }

  /** Any generation will do, once it has made the engine's tables. */
  async function purgeIfChanged(purge: Purge): Promise<void> {
    await (current?.app ?? (await currentApp())).ready();
    await purgeAfterChange(options.database, purge);
  }

  return {
    // A task that met a new definition stored nothing, and is run again.
    scheduler: createScheduler(loadJobs, {
      database: options.database,
      log: (failure) => failure.error instanceof OutdatedError || log(failure),
    }),
    purgeIfChanged: options.edgeCache ? purgeIfChanged : undefined,
    fetch: (request, env) =>
      current && !readState && isRepeatable(request)
        ? serveAndCheck(current, request, env)
        : checkAndServe(request, env),
    async ready() {
      for (let attempt = 1; ; attempt++) {
        const { app, definition } = await catchUp();
        try {
          await app.ready();
          return definition;
        } catch (error) {
          if (!(error instanceof OutdatedError) || attempt === MAX_ATTEMPTS) throw error;
        }
      }
    },
  };
}
