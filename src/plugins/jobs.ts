import type { Hono } from "hono";
import type { ApiVersion } from "../engine/formats/endpoint.ts";
import { JobEnv } from "../engine/http/jobs.ts";
import { FALLBACK_ORIGIN } from "../engine/http/origin.ts";
import { type AppState, RequestContext } from "../engine/http/request-context.ts";
import { type Caller, GUEST } from "../engine/schema/access.ts";
import type { Schedule } from "../engine/schema/schedule.ts";
import type { Context } from "../index.ts";

/** One piece of a job's work, such as one webhook's deliveries. Tasks run side by side. */
export interface Task {
  key: string;
  /** When it is due, in milliseconds since 1970. */
  at: number;
}

/** How a job reaches its API, though there is no request. */
export interface JobHost {
  /** A guest's context unless a caller is given. Links start with the app's `publicUrl`, or else with `root`. */
  context(caller?: Caller, root?: string): Context;
  /** Sends a request through the whole app, as a caller who needs no credentials. `path` is below the API's own. */
  request(caller: Caller, path: string, init?: RequestInit, root?: string): Promise<Response>;
}

/** Work that a plugin does outside any request. */
export interface Job {
  name: string;
  /** The tasks that are due, or will be. It is asked twice a second, so it should be one `lookUp`. */
  tasks(context: Context): Task[] | Promise<Task[]>;
  /**
   * Does a task, in one process at a time, and stores what makes it due later or not at all. A task may be
   * run again after a crash. `signal` aborts when the process stops, or another has taken the task over.
   */
  run(key: string, host: JobHost & { signal: AbortSignal }): Promise<void>;
}

export interface HostedJob {
  job: Job;
  host: JobHost;
}

export interface JobSchedule extends Schedule {
  jobs: readonly Job[];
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

/** The jobs of an app's plugins, each with the default version of its API. */
export function listJobs(state: AppState, app: Hono): HostedJob[] {
  return state.apiVersions
    .filter(({ isDefault }) => isDefault)
    .flatMap((apiVersion) => {
      const host = jobHost(state, apiVersion, app);
      const jobs = apiVersion.api.use.flatMap(
        ({ schedule }) => (schedule as JobSchedule | undefined)?.jobs ?? [],
      );
      return jobs.map((job) => ({ job, host }));
    });
}
