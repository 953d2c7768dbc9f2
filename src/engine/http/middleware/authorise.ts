import { effectiveCaller, type Handler } from "../../formats/endpoint.ts";
import type { Caller } from "../../schema/access.ts";
import { Problem } from "../../schema/problem.ts";
import { accessDenied } from "../../schema/refusals.ts";
import type { Middleware } from "../request-context.ts";

function refusal(caller: Caller, { allows, scope, summary }: Handler): Problem {
  const onlyLacksScope = caller.scopes?.length !== 0 && allows({ ...caller, scopes: null });
  if (!onlyLacksScope) return accessDenied(caller, summary.charAt(0).toLowerCase() + summary.slice(1));
  const members = { error: "insufficient_scope", scope };
  return new Problem("forbidden", `This needs the scope "${scope}"`, { members });
}

/** Refuses a caller who may not use the handler at all. Rules about single rows are applied later, in the SQL. */
export const authorise: Middleware = (c, next) => {
  const context = c.get("requestContext");
  const { authenticated, handler } = context;
  const caller = effectiveCaller(authenticated, handler);
  context.caller = caller ?? authenticated;
  if (!caller) throw refusal(authenticated, handler);
  return next();
};
