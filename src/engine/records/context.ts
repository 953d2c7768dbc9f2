import type { Context } from "../schema/context.ts";

/** What a write needs of its surroundings, beyond the context that hooks get. */
export interface WriteContext extends Context {
  /** Whether the app has a file store. */
  readonly hasFiles: boolean;
  /** An error that belongs in the log, although the write succeeded. */
  failure: unknown;
  /** Makes `once` load again, so that a retry does not act on what the failed attempt read. */
  forget(): void;
}
