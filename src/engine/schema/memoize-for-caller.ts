import { type Caller, GUEST } from "./access.ts";
import { Memo } from "./memo.ts";
import type { Model } from "./model.ts";

type Memos = Map<Model, Memo<unknown>>;

const guestMemos = new WeakMap<Model, Memo<unknown>>();
/** Each request has a new caller object. Equal callers share their memos, which are found by JSON once per object. */
const memosByJson = new Memo<Memos>(64);
const memosByObject = new WeakMap<Caller, Memos>();

function findMemos(caller: Caller): Memos {
  let memos = memosByObject.get(caller);
  if (!memos) {
    memos = memosByJson.get(JSON.stringify(caller), () => new Map());
    memosByObject.set(caller, memos);
  }
  return memos;
}

/**
 * Computes a value once for a model and a caller, which is safe because rules depend on nothing else.
 * All uses share one cache, so each must start its `key` with a word of its own.
 */
export function memoizeForCaller<T>(model: Model, caller: Caller, key: string, compute: () => T): T {
  const memos = caller === GUEST ? guestMemos : findMemos(caller);
  let memo = memos.get(model);
  if (!memo) {
    memo = new Memo(caller === GUEST ? 512 : 48);
    memos.set(model, memo);
  }
  return memo.get(key, compute) as T;
}
