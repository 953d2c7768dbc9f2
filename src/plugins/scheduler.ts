import { type AppState, stateOf } from "../engine/http/request-context.ts";
import type { Scheduler } from "../engine/schema/schedule.ts";
import type { App, AppOptions } from "../index.ts";
import { type HostedJob, type Job, type JobSchedule, listJobs } from "./jobs.ts";
import { IS_WORKER } from "./runtime.ts";
import { REST_MS, withLease } from "./scheduler-leases.ts";

export type { Job, JobHost, Task } from "./jobs.ts";

/** A local database answers a poll from memory until something is committed. Any other takes queries. */
const POLL_MS = { local: 500, remote: 2000 };
/** How many tasks of one job run at a time. Each job has its own share, so that a slow one holds up no other. */
const MAX_TASKS = IS_WORKER ? 16 : 128;
/** A Worker may run out of queries. Each task gets this head start, so that some are finished by then. */
const HEAD_START_MS = 250;
/** A stop lets tasks end for a moment, so that a restart seldom repeats one. It then aborts them, and waits again. */
const STOP_MS = { grace: 1000, aborted: 4000 };

type LoadJobs = () => Promise<HostedJob[]>;
type ReportFailure = (task: string, error: unknown) => void;

interface Running {
  job: string;
  controller: AbortController;
  done: Promise<void>;
}

/** Waits for a promise, or for the time to pass. */
async function waitFor(work: Promise<unknown>, milliseconds: number): Promise<void> {
  const { promise, resolve } = Promise.withResolvers();
  const timer = setTimeout(resolve, Math.max(milliseconds, 0));
  await Promise.race([promise, work]);
  clearTimeout(timer);
}

/** The tasks that one timer, or one call of `run`, has begun. On Workers they end with its request. */
class Runner {
  readonly #load: LoadJobs;
  readonly #report: ReportFailure;
  readonly #running = new Map<string, Running>();
  /** The last failure of each task, so that one that lasts is logged once. */
  readonly #failures = new Map<string, string>();
  /** When a task that failed, or that another process has, may be tried again. */
  readonly #notBefore = new Map<string, number>();
  #isStopped = false;

  constructor(load: LoadJobs, report: ReportFailure) {
    this.#load = load;
    this.#report = report;
  }

  get pending(): Promise<void>[] {
    return [...this.#running.values()].map(({ done }) => done);
  }

  async #attempt<T>(name: string, work: () => T | Promise<T>, signal?: AbortSignal): Promise<T | null> {
    try {
      const result = await work();
      this.#failures.delete(name);
      return result;
    } catch (error) {
      if (this.#isStopped || signal?.aborted) return null;
      if (this.#failures.get(name) !== String(error)) this.#report(name, error);
      this.#failures.set(name, String(error));
      return null;
    }
  }

  #begin(name: string, key: string, { job, host }: HostedJob): Promise<void> {
    const controller = new AbortController();
    const { signal } = controller;
    async function work(): Promise<void> {
      // Another process may have done the task just before this one got the lease.
      const tasks = await job.tasks(host.context());
      const isDue = tasks.some((task) => task.key === key && task.at <= Date.now());
      if (isDue && !signal.aborted) await job.run(key, { ...host, signal });
    }
    const leased = (): Promise<number | undefined> =>
      withLease(host.context().database, name, controller, work);
    const done = this.#attempt(name, leased, signal).then((heldUntil) => {
      if (heldUntil !== undefined) this.#notBefore.set(name, heldUntil ?? Date.now() + REST_MS);
      this.#running.delete(name);
    });
    this.#running.set(name, { job: job.name, controller, done });
    return done;
  }

  /** Begins the tasks that are due, and tells when to look again if none of them ends before. */
  async poll(): Promise<number> {
    let next = Number.POSITIVE_INFINITY;
    const before = [...this.#running.keys()];
    const jobs = (await this.#attempt("scheduler", this.#load)) ?? [];
    const lists = await Promise.all(
      jobs.map(({ job, host }) => this.#attempt(job.name, () => job.tasks(host.context()))),
    );
    for (const [name, time] of this.#notBefore) if (time <= Date.now()) this.#notBefore.delete(name);
    const tasks = jobs.flatMap((hosted, index) => lists[index]?.map((task) => ({ ...task, hosted })) ?? []);
    const seen = new Set(before);
    for (const { key, at, hosted } of tasks.sort((a, b) => a.at - b.at)) {
      const name = `${hosted.job.name}/${key}`;
      if (this.#isStopped || seen.has(name)) continue;
      const due = Math.max(at, this.#notBefore.get(name) ?? 0);
      if (due > Date.now()) next = Math.min(next, due);
      else if (this.#hasRoom(hosted.job)) {
        seen.add(name);
        const done = this.#begin(name, key, hosted);
        if (IS_WORKER) await waitFor(done, HEAD_START_MS);
      }
    }
    // A task that ended meanwhile may be due again.
    return [...seen].every((name) => this.#running.has(name)) ? next : 0;
  }

  #hasRoom({ name }: Job): boolean {
    return [...this.#running.values()].filter(({ job }) => job === name).length < MAX_TASKS;
  }

  async stop(): Promise<void> {
    this.#isStopped = true;
    await waitFor(Promise.all(this.pending), STOP_MS.grace);
    for (const { controller } of this.#running.values()) controller.abort();
    await waitFor(Promise.all(this.pending), STOP_MS.aborted);
  }
}

/** Polls on a timer, and returns the function that ends it. */
function startTimer(runner: Runner, milliseconds: number): () => Promise<unknown> {
  let polling: Promise<unknown> | undefined;
  const timer = setInterval(() => {
    polling ??= runner.poll().finally(() => (polling = undefined));
  }, milliseconds).unref();
  return () => {
    clearInterval(timer);
    return Promise.all([runner.stop(), polling]);
  };
}

export function createScheduler(
  load: LoadJobs,
  { database, log }: Pick<AppOptions, "database" | "log">,
): Scheduler {
  const report: ReportFailure = (path, error) =>
    log?.({ id: "job", method: "JOB", path, status: 500, milliseconds: 0, error });
  let stopTimer: (() => Promise<unknown>) | undefined;
  return {
    load,
    async run({ linger = 0, limit = 600_000 } = {}) {
      const runner = new Runner(load, report);
      const started = Date.now();
      while (Date.now() < started + limit) {
        const next = await runner.poll();
        const { pending } = runner;
        if (pending.length === 0 && next > started + linger) return;
        await waitFor(Promise.race(pending), Math.min(next, started + limit) - Date.now());
      }
      await runner.stop();
    },
    start() {
      if (IS_WORKER) return;
      stopTimer ??= startTimer(new Runner(load, report), database.lookUp ? POLL_MS.local : POLL_MS.remote);
    },
    async stop() {
      const stop = stopTimer;
      stopTimer = undefined;
      await stop?.();
    },
  };
}

function scheduleApp(app: App): Scheduler {
  const state = stateOf.get(app) as AppState;
  const jobs = listJobs(state, app);
  const scheduler = createScheduler(() => app.ready().then(() => jobs), state.options);
  if (state.options.timer !== false) scheduler.start();
  return scheduler;
}

/**
 * A plugin's jobs, for the app's one scheduler.
 *
 * @example const reminders = (): Plugin => ({ schedule: schedule({ name: "reminders", tasks, run }) });
 */
export const schedule = (...jobs: Job[]): JobSchedule => ({ jobs, createScheduler: scheduleApp });
