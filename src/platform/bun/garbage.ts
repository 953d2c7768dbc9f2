import { edenGC, heapSize } from "bun:jsc";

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

/** A server collects after this many requests, unless they took less than this long. */
const REQUESTS = 64;
const REST_MS = 30;
/** A full collection waits until the objects that survived have grown by this factor. */
const OLD_GROWTH = 1.25;
/** That stops the server for a millisecond or two a megabyte, so a larger heap is left to the runtime, which does not. */
const MAX_OBJECT_BYTES = 20e6;

/** Leaves out what objects hold outside the heap. Until a full collection, that counts even the replies long sent. */
const objectBytes = (heapBytes: number): number => heapBytes - process.memoryUsage().external;

/**
 * Does the same for a busy server. Call the result as each request arrives. It prefers a moment when no other
 * is under way, because whatever those hold would survive, and then stay until a full collection.
 */
export function collectGarbageBetweenRequests(): (server: { pendingRequests: number }) => void {
  let requests = 0;
  let due = 0;
  let inUse = 0;
  return (server) => {
    if (++requests < REQUESTS) return;
    const overdue = performance.now() - due;
    // Reading the clock for every request would show in the quickest replies.
    if (overdue < 0) requests -= REQUESTS / 4;
    if (overdue < (server.pendingRequests > 1 ? REST_MS : 0)) return;
    const size = objectBytes(edenGC());
    const isLarge = size > MAX_OBJECT_BYTES;
    if (size > inUse * OLD_GROWTH && !isLarge) {
      // Unlike `fullGC`, this also hands the freed memory back, which a busy server otherwise keeps.
      Bun.gc(true);
      inUse = objectBytes(heapSize());
    } else inUse = Math.min(inUse, size);
    requests = 0;
    due = performance.now() + (isLarge ? 100 : 1) * REST_MS;
  };
}
