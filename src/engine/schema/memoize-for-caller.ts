import type { Caller } from "./access.ts";
import { GUEST } from "./access.ts";
import { Memo } from "./memo.ts";
import type { Model } from "./model.ts";

type Plans = Map<Model, Memo<unknown>>;

const guestPlans = new WeakMap<Model, Memo<unknown>>();

const plansByIdentity = new Memo<Plans>(64);

const plansByCaller = new WeakMap<Caller, Plans>();

function plansOf(caller: Caller): Plans {
  let plans = plansByCaller.get(caller);
  if (!plans) {
    plans = plansByIdentity.get(JSON.stringify(caller), () => new Map());
    plansByCaller.set(caller, plans);
  }
  return plans;
}

/**
 * Builds something once for a model and a caller, since rules depend on nothing else. `what` starts
 * with a word that no other use of this function does.
 */
export function memoizeForCaller<T>(model: Model, caller: Caller, what: string, make: () => T): T {
  const plans = caller === GUEST ? guestPlans : plansOf(caller);
  let memo = plans.get(model);
  if (!memo) {
    memo = new Memo(caller === GUEST ? 512 : 48);
    plans.set(model, memo);
  }
  return memo.get(what, make) as T;
}
