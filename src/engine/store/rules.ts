import { Column, is, SQL, sql } from "drizzle-orm";
import { type Caller, GUEST, type Rule, type Verdict } from "../declare/access.ts";
import { type Field, type Link, type Model, soleKey } from "../declare/model.ts";
import { Memo } from "../memo.ts";
import { list } from "./statement.ts";

export type Deed = keyof Model["resource"]["access"];

export const asSql = (verdict: Verdict): SQL =>
  typeof verdict === "boolean" ? sql.raw(verdict ? "1" : "0") : sql`(${verdict})`;

/** Each part keeps its own brackets, so an `or` inside one cannot widen another. */
export function all(...verdicts: Verdict[]): Verdict {
  if (verdicts.includes(false)) return false;
  const conditions = verdicts.filter((verdict) => verdict !== true);
  return conditions.length === 0 || list(conditions.map(asSql), " and ");
}

export const judge = (rule: Rule | undefined, caller: Caller): Verdict => rule?.(caller) ?? false;

/** Which rows a caller may read, or do a deed to. Those under a hidden parent are never among them. */
export function verdictOn(model: Model, deed: Deed, caller: Caller): Verdict {
  return prepared(model, caller, `rule ${deed}`, () => {
    const { access, scope } = model.resource;
    // A scope holds through relations too, where no route of this resource has checked it.
    const outOfScope = scope !== undefined && caller.scopes?.includes(scope) === false;
    const own = judge(access[deed], outOfScope ? GUEST : caller);
    if (!model.parent) return own;
    const parent = model.parent.model;
    const both = all(verdictOn(parent, "read", caller), own);
    if (typeof both === "boolean") return both;
    return sql`exists (select 1 from ${parent.table} where ${soleKey(parent).column} = ${model.parent.column} and ${both})`;
  });
}

export const mayRead = (member: Field | Link, caller: Caller): Verdict =>
  all(
    member.read ? judge(member.read, caller) : true,
    "model" in member ? judge(member.model.resource.access.read, caller) !== false : true,
  );

export const mayWrite = (member: Pick<Field, "read" | "write">, caller: Caller): Verdict => {
  const rule = member.write ?? member.read;
  return rule ? judge(rule, caller) : true;
};

/** Whether a condition speaks of a model's own columns. */
export function mentions(chunk: unknown, model: Model): boolean {
  if (is(chunk, Column)) return chunk.table === model.table;
  const parts = is(chunk, SQL) ? chunk.queryChunks : Array.isArray(chunk) ? chunk : [];
  return parts.some((part) => mentions(part, model));
}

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
export function prepared<T>(model: Model, caller: Caller, what: string, make: () => T): T {
  const plans = caller === GUEST ? guestPlans : plansOf(caller);
  let memo = plans.get(model);
  if (!memo) {
    memo = new Memo(caller === GUEST ? 512 : 48);
    plans.set(model, memo);
  }
  return memo.get(what, make) as T;
}
