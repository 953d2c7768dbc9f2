import { edenGC } from "bun:jsc";

const CHECK_MS = 25;
/** A process smaller than this is left to the runtime. */
const SMALL_BYTES = 130e6;
/** A full collection is slow, so it waits for this size, and then for this much growth. */
const LARGE_BYTES = 230e6;
const GROWTH_BYTES = 30e6;

/**
 * Collects garbage often, for as long as some work runs that gives way to timers. Left alone, the runtime lets
 * its heap grow to several times what is in use, and the few objects that survive then pin all of that memory.
 */
export function collectGarbageDuring(work: Promise<unknown>): void {
  let ceiling = LARGE_BYTES;
  function collect(): void {
    const size = process.memoryUsage.rss();
    if (size >= ceiling) {
      Bun.gc(true);
      ceiling = Math.max(LARGE_BYTES, process.memoryUsage.rss() + GROWTH_BYTES);
    } else if (size >= SMALL_BYTES) edenGC();
  }
  const timer = setInterval(collect, CHECK_MS);
  function finish(): void {
    clearInterval(timer);
    // All that the work held is garbage now, which an idle server would keep.
    ceiling = LARGE_BYTES;
    setTimeout(collect, CHECK_MS).unref();
  }
  work.then(finish, finish);
}
