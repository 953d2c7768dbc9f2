import { Problem } from "../schema/problem.ts";

/** Says that what a write was based on has changed since it was read, so that `retrying` starts again. */
export class StaleReadError extends Problem {
  constructor() {
    super("conflict", "Other writers kept changing this data. Nothing was written; try again.");
  }
}

const MAX_ATTEMPTS = 40;

/**
 * Runs a read and its guarded write, and repeats both whenever another writer gets in between.
 *
 * @example await retrying(async () => database.write(plan(await load())));
 */
export async function retrying<T>(attempt: () => Promise<T>): Promise<T> {
  for (let tries = 1; ; tries++) {
    try {
      return await attempt();
    } catch (error) {
      if (!(error instanceof StaleReadError) || tries === MAX_ATTEMPTS) throw error;
      await new Promise((resolve) => setTimeout(resolve, Math.random() * tries * tries));
    }
  }
}
