import { type Caller, GUEST } from "./access.ts";
import { Memo, memoizeByObject } from "./memo.ts";
import type { Model } from "./model.ts";

const guestMemos = memoizeByObject((_: Model) => new Memo(512));
const memosByJson = new Memo<typeof guestMemos>(64);
/** Each request has a new caller object. Equal callers share their memos, which are found by JSON once per object. */
const callerMemos = memoizeByObject((caller: Caller) =>
  memosByJson.get(JSON.stringify(caller), () => memoizeByObject(() => new Memo(48))),
);

/**
 * Computes a value once for a model and a caller, which is safe because rules depend on nothing else.
 * All uses share one cache, so each must start its `key` with a word of its own.
 */
export function memoizeForCaller<T>(model: Model, caller: Caller, key: string, compute: () => T): T {
  const memoFor = caller === GUEST ? guestMemos : callerMemos(caller);
  return memoFor(model).get(key, compute) as T;
}
