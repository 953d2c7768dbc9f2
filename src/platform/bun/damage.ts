import { Database as Sqlite } from "bun:sqlite";
import { statSync } from "node:fs";

/** SQLite's smallest page size. SQLite would mistake a file of zero or one bytes for a new database. */
const SMALLEST_DATABASE = 512;

export const isEmptied = (path: string): boolean =>
  (statSync(path, { throwIfNoEntry: false })?.size ?? SMALLEST_DATABASE) < SMALLEST_DATABASE;

/** Whether an error, or one of its causes, is SQLite reporting a damaged file. */
export const isCorruption = (error: unknown): boolean =>
  error instanceof Error &&
  (("code" in error && /^SQLITE_(CORRUPT|NOTADB)/.test(String(error.code))) || isCorruption(error.cause));

/**
 * What is wrong with a SQLite file, if anything. It reads every page, on a connection of its own,
 * since one that is in use would answer from its cache.
 */
export function findDamage(path: string, check: "quick_check" | "integrity_check"): string | undefined {
  if (isEmptied(path)) return "the file is empty or cut off";
  try {
    using database = new Sqlite(path, { readwrite: true, create: false });
    const verdict = String(database.query(`pragma ${check}(1)`).values()[0]?.[0]);
    return verdict === "ok" ? undefined : verdict.split("\n").at(-1);
  } catch (error) {
    // A file that is absent or locked is not damaged, and whoever opens it next reports that.
    return isCorruption(error) ? (error as Error).message : undefined;
  }
}

/** A throttled `findDamage`, which caches its answer so that checking takes at most 1% of the time. */
export function damageMonitor(path: string): () => string | undefined {
  let damage: string | undefined;
  let nextCheck = 0;
  return () => {
    const started = performance.now();
    if (started < nextCheck) return damage;
    damage = findDamage(path, "quick_check");
    nextCheck = started + 100 * (performance.now() - started);
    return damage;
  };
}
