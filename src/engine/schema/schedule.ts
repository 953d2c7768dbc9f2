export interface Scheduler {
  /** Prepares the app, and gives its jobs, whose form is the scheduler's own affair. */
  load(): Promise<unknown[]>;
  /** Does the tasks that are due, and waits for those that fall due within `linger` milliseconds. */
  run(options?: { linger?: number; limit?: number }): Promise<void>;
  /** Looks for tasks on a timer, which keeps no process alive. */
  start(): void;
  /** Ends the timer, and aborts the tasks that do not end within a second. */
  stop(): Promise<void>;
}

/** A plugin's jobs. They bring the scheduler along, so that an app without jobs does not bundle it. */
export interface Schedule {
  /** Makes the one scheduler for the jobs of all the app's plugins. */
  createScheduler(app: { ready(): Promise<void> }): Scheduler;
}
