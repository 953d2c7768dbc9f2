import type { Hono } from "hono";
import type { ApiVersion } from "../formats/endpoint.ts";
import { type Caller, GUEST } from "../schema/access.ts";
import type { JobHost, Scheduler } from "../schema/schedule.ts";
import { FALLBACK_ORIGIN } from "./origin.ts";
import { type AppState, RequestContext } from "./request-context.ts";

/** The `env` of a request that a job makes. No client can send one. */
export class JobEnv {
  readonly caller: Caller;

  constructor(caller: Caller) {
    this.caller = caller;
  }
}

function jobHost(state: AppState, apiVersion: ApiVersion, app: Hono): JobHost {
  return {
    context(caller = GUEST, root = FALLBACK_ORIGIN) {
      const context = new RequestContext(state, apiVersion, {
        id: "job",
        request: new Request(root),
        env: new JobEnv(caller),
        readParams: () => ({}),
        mount: new URL(root).pathname.replace(/\/$/, ""),
        pathVersion: undefined,
      });
      return Object.assign(context, { caller, authenticated: caller });
    },
    async request(caller, path, init, root = FALLBACK_ORIGIN) {
      const url = new URL(root).origin + apiVersion.api.path + path;
      return app.fetch(new Request(url, init), new JobEnv(caller));
    },
  };
}

/** The one scheduler for all the jobs of an app's plugins, if they have any. */
export function scheduleJobs(state: AppState, app: Hono, ready: () => Promise<void>): Scheduler | undefined {
  const schedules = state.apiVersions
    .filter(({ isDefault }) => isDefault)
    .flatMap((apiVersion) =>
      apiVersion.api.use.flatMap(({ schedule }) =>
        schedule ? { ...schedule, host: jobHost(state, apiVersion, app) } : [],
      ),
    );
  const hosted = schedules.flatMap(({ jobs, host }) => jobs.map((job) => ({ job, host })));
  const scheduler = schedules[0]?.createScheduler(() => ready().then(() => hosted), state.options);
  if (state.options.timer !== false) scheduler?.start();
  return scheduler;
}
