import type { Caller } from "./access.ts";
import type { Context, LogEntry } from "./context.ts";
import type { Database } from "./database.ts";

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

export interface Scheduler {
  /** Prepares the app, and gives its jobs. */
  load(): Promise<HostedJob[]>;
  /** Does the tasks that are due, and waits for those that fall due within `linger` milliseconds. */
  run(options?: { linger?: number; limit?: number }): Promise<void>;
  /** Looks for tasks on a timer, which keeps no process alive. */
  start(): void;
  /** Ends the timer, and aborts the tasks that do not end within a second. */
  stop(): Promise<void>;
}

/** A plugin's jobs. They bring the scheduler along, so that an app without jobs does not bundle it. */
export interface Schedule {
  jobs: readonly Job[];
  /** A job's failure is logged as if it were a request's. */
  createScheduler(
    load: Scheduler["load"],
    app: { database: Database; log?(failure: LogEntry): void },
  ): Scheduler;
}
