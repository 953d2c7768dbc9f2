import type { HostedJob, Job, ReportFailure, Schedule, Scheduler } from "../engine/schema/schedule.ts";
import { IS_WORKER } from "./runtime.ts";
import { withLease } from "./scheduler-leases.ts";

export type { Job, JobHost, Task } from "../engine/schema/schedule.ts";

const POLL_MS = 500;
/** How many tasks of one job run at a time. Each job has its own share, so that a slow one holds up no other. */
const MAX_TASKS = 16;

interface Running {
  job: Job;
  controller: AbortController;
  done: Promise<void>;
}

/** The tasks that one timer, or one call of `run`, has begun. On Workers they end with its request. */
class Runner {
  readonly running = new Map<string, Running>();
  readonly #load: Scheduler["load"];
  readonly #report: ReportFailure;
  /** The last failure of each task, so that one that lasts is logged once. */
  readonly #failures = new Map<string, string>();
  /** When another process's lease on a task ends. */
  readonly #heldUntil = new Map<string, number>();
  #isStopped = false;

  constructor(load: Scheduler["load"], report: ReportFailure) {
    this.#load = load;
    this.#report = report;
  }

  async #attempt<T>(name: string, work: () => T | Promise<T>): Promise<T | undefined> {
    try {
      const result = await work();
      this.#failures.delete(name);
      return result;
    } catch (error) {
      if (!this.#isStopped && this.#failures.get(name) !== String(error)) this.#report(name, error);
      this.#failures.set(name, String(error));
      return undefined;
    }
  }

  #begin(name: string, key: string, { job, host }: HostedJob): void {
    const controller = new AbortController();
    const { signal } = controller;
    async function work(): Promise<void> {
      // Another process may have done the task just before this one got the lease.
      const tasks = await job.tasks(host.context());
      const isDue = tasks.some((task) => task.key === key && task.at <= Date.now());
      if (isDue && !signal.aborted) await job.run(key, { ...host, signal });
    }
    const done = withLease(host.context().database, name, work, () => controller.abort())
      .then(
        (until) => void (until && this.#heldUntil.set(name, until)),
        (error: unknown) => void (signal.aborted || this.#report(name, error)),
      )
      .finally(() => this.running.delete(name));
    this.running.set(name, { job, controller, done });
  }

  /** Begins the tasks that are due, and tells when the first of the others will be. */
  async poll(): Promise<number> {
    let next = Number.POSITIVE_INFINITY;
    const jobs = (await this.#attempt("scheduler", this.#load)) ?? [];
    const lists = await Promise.all(
      jobs.map(({ job, host }) => this.#attempt(job.name, () => job.tasks(host.context()))),
    );
    for (const [name, until] of this.#heldUntil) if (until <= Date.now()) this.#heldUntil.delete(name);
    for (const [index, hosted] of jobs.entries()) {
      let places = MAX_TASKS - [...this.running.values()].filter(({ job }) => job === hosted.job).length;
      for (const { key, at } of lists[index]?.toSorted((a, b) => a.at - b.at) ?? []) {
        const name = `${hosted.job.name}/${key}`;
        if (this.#isStopped || this.running.has(name) || this.#heldUntil.has(name)) continue;
        if (at > Date.now()) next = Math.min(next, at);
        else if (places-- > 0) this.#begin(name, key, hosted);
      }
    }
    return next;
  }

  async stop(): Promise<void> {
    this.#isStopped = true;
    for (const { controller } of this.running.values()) controller.abort();
    await Promise.all([...this.running.values()].map(({ done }) => done));
  }
}

/** Waits for the first of the promises, or for the time to pass. */
async function waitFor(promises: Promise<unknown>[], milliseconds: number): Promise<void> {
  const { promise, resolve } = Promise.withResolvers();
  const timer = setTimeout(resolve, milliseconds);
  await Promise.race([promise, ...promises]);
  clearTimeout(timer);
}

interface Timed {
  runner: Runner;
  timer: ReturnType<typeof setInterval>;
  polling?: Promise<unknown> | undefined;
}

export function createScheduler(load: Scheduler["load"], report: ReportFailure): Scheduler {
  let timed: Timed | undefined;
  return {
    load,
    async run({ linger = 0, limit = 600_000 } = {}) {
      const runner = new Runner(load, report);
      const started = Date.now();
      while (Date.now() < started + limit) {
        const next = await runner.poll();
        const running = [...runner.running.values()].map(({ done }) => done);
        if (running.length === 0 && next > started + linger) return;
        await waitFor(running, Math.min(next, started + limit) - Date.now());
      }
      await runner.stop();
    },
    start() {
      if (timed || IS_WORKER) return;
      const own: Timed = {
        runner: new Runner(load, report),
        timer: setInterval(() => {
          own.polling ??= own.runner.poll().finally(() => (own.polling = undefined));
        }, POLL_MS).unref(),
      };
      timed = own;
    },
    async stop() {
      const own = timed;
      timed = undefined;
      clearInterval(own?.timer);
      await Promise.all([own?.runner.stop(), own?.polling]);
    },
  };
}

/**
 * A plugin's jobs, for the app's one scheduler.
 *
 * @example const reminders = (): Plugin => ({ schedule: schedule({ name: "reminders", tasks, run }) });
 */
export const schedule = (...jobs: Job[]): Schedule => ({ jobs, createScheduler });
