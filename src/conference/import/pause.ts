import { setImmediate as nextTurn } from "node:timers/promises";

/** How long an import works before it lets the process answer other requests. */
const STEP_MS = 10;

let pauseAt = 0;

/** To be awaited between the steps of long work. */
export type Pause = () => Promise<void> | undefined;

/** Gives way to other requests, unless it has just done so. */
export const pause: Pause = () =>
  performance.now() < pauseAt
    ? undefined
    : nextTurn().then(() => {
        pauseAt = performance.now() + STEP_MS;
      });

export const noPause: Pause = () => undefined;

/** `map`, with a pause after each item. */
export async function mapInSteps<Item, Result>(
  items: readonly Item[],
  between: Pause,
  work: (item: Item) => Result,
): Promise<Result[]> {
  const results: Result[] = [];
  for (const item of items) {
    results.push(work(item));
    await between();
  }
  return results;
}
