import { effectiveCaller, type Handler } from "../../formats/endpoint.ts";
import { type Caller, GUEST } from "../../schema/access.ts";
import { Problem } from "../../schema/problem.ts";
import { accessDenied } from "../../schema/refusals.ts";
import { type Awaitable, andThen } from "../and-then.ts";
import { JobEnv } from "../jobs.ts";
import type { Middleware, RequestContext } from "../request-context.ts";

/** Browsers store these credentials and send them unasked, even with a form on another site. */
const isBrowserScheme = (header: string | null): boolean => /^(basic|digest) /i.test(header ?? "");

function isCrossSite({ request, root, app }: RequestContext): boolean {
  const origin = request.headers.get("origin");
  const fetchSite = request.headers.get("sec-fetch-site");
  if (app.cors.isTrusted(origin)) return false;
  if (fetchSite) return fetchSite !== "same-origin" && fetchSite !== "none";
  return origin !== null && origin !== new URL(root).origin;
}

/** Asks the API's schemes in order, until one recognises the credentials. */
function identify(context: RequestContext, index = 0): Awaitable<Caller> {
  if (context.match.env instanceof JobEnv) return context.match.env.caller;
  const { schemes } = context.apiVersion.api;
  const scheme = schemes[index];
  if (scheme)
    return andThen(scheme.authenticate(context), (caller) => caller ?? identify(context, index + 1));
  if (schemes.length === 0 || !context.request.headers.has("authorization")) return GUEST;
  throw new Problem("unauthorized", "The credentials are not of a kind that this API accepts");
}

/** Finds out who is calling. A request with no credentials is a guest's, and one with wrong ones is refused. */
export const authenticate: Middleware = (c, next) => {
  const context = c.requestContext;
  if (!context.endpoint.authenticate) return next();
  const isForgeable = !context.isRead && isBrowserScheme(context.request.headers.get("authorization"));
  if (isForgeable && isCrossSite(context))
    throw new Problem(
      "forbidden",
      "A page on another site may not write with the browser's stored credentials",
    );
  return andThen(identify(context), (caller) => {
    context.authenticated = caller;
    return next();
  });
};

/** The `WWW-Authenticate` values for a refusal. */
export async function findChallenges(context: RequestContext, problem: Problem): Promise<string[]> {
  const needsChallenge = problem.status === 401 || problem.members.error === "insufficient_scope";
  if (!needsChallenge || "www-authenticate" in problem.headers) return [];
  const { schemes } = context.apiVersion.api;
  const challenges = await Promise.all(schemes.map((scheme) => scheme.challenge?.(context, problem) ?? []));
  // The header's lines get joined into one, of which Chromium reads only the first challenge.
  return [...new Set(challenges.flat())].sort(
    (a, b) => Number(isBrowserScheme(b)) - Number(isBrowserScheme(a)),
  );
}

function refusal(caller: Caller, { allows, scope, summary }: Handler): Problem {
  const onlyLacksScope = caller.scopes?.length !== 0 && allows({ ...caller, scopes: null });
  if (!onlyLacksScope) return accessDenied(caller, summary.charAt(0).toLowerCase() + summary.slice(1));
  const members = { error: "insufficient_scope", scope };
  return new Problem("forbidden", `This needs the scope "${scope}"`, { members });
}

/** Refuses a caller who may not use the handler at all. Rules about single rows are applied later, in the SQL. */
export const authorise: Middleware = (c, next) => {
  const context = c.requestContext;
  const { authenticated, handler } = context;
  const caller = effectiveCaller(authenticated, handler);
  context.caller = caller ?? authenticated;
  if (!caller) throw refusal(authenticated, handler);
  return next();
};
