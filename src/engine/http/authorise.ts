import { effectiveCaller, type Handler } from "../formats/endpoint.ts";
import { type Caller, GUEST } from "../schema/access.ts";
import { accessDenied } from "../schema/denial.ts";
import { Problem } from "../schema/problem.ts";
import type { ProblemDetails } from "./http-exception.ts";
import type { RequestContext } from "./request-context.ts";

/** Browsers send these credentials by themselves, even with a form on another site. */
const AMBIENT = /^(basic|digest) /i;

function isCrossSite({ request, root, app: site }: RequestContext): boolean {
  const origin = request.headers.get("origin");
  const fetchSite = request.headers.get("sec-fetch-site");
  if (site.cors.lists(origin)) return false;
  if (fetchSite) return fetchSite !== "same-origin" && fetchSite !== "none";
  return origin !== null && origin !== new URL(root).origin;
}

/** The first scheme's answer that is not "none of mine". It waits only for a scheme that has to. */
function identify(context: RequestContext, from = 0): Caller | Promise<Caller> {
  const { schemes } = context.apiVersion.api;
  const scheme = schemes[from];
  if (!scheme) {
    if (schemes.length === 0 || !context.request.headers.has("authorization")) return GUEST;
    throw new Problem("unauthorized", "The credentials are not of a kind that this API accepts");
  }
  const answer = scheme.authenticate(context);
  return answer instanceof Promise
    ? answer.then((caller) => caller ?? identify(context, from + 1))
    : (answer ?? identify(context, from + 1));
}

export function authenticate(context: RequestContext, reading: boolean): Caller | Promise<Caller> {
  if (!reading && AMBIENT.test(context.request.headers.get("authorization") ?? "") && isCrossSite(context)) {
    throw new Problem(
      "forbidden",
      "A page on another site may not write with the browser's stored credentials",
    );
  }
  return identify(context);
}

/** Refuses a caller if who they are settles it. */
export function authorise(context: RequestContext, caller: Caller, handler: Handler): void {
  const acting = effectiveCaller(caller, handler);
  if (acting) {
    context.caller = acting;
    return;
  }
  context.caller = caller;
  const onlyLacksScope = caller.scopes?.length !== 0 && handler.allows({ ...caller, scopes: null });
  if (!onlyLacksScope)
    throw accessDenied(
      caller,
      handler.summary.replace(/^./, (first) => first.toLowerCase()),
    );
  throw new Problem("forbidden", `This needs the scope "${handler.scope}"`, {
    members: { error: "insufficient_scope", scope: handler.scope },
  });
}

/** Header lines get joined into one, of which Chromium reads the first challenge alone. */
const browserFirst = (a: string, b: string): number => Number(AMBIENT.test(b)) - Number(AMBIENT.test(a));

/** The `WWW-Authenticate` values that a refusal carries. */
export async function challenges(context: RequestContext, problem: ProblemDetails): Promise<string[]> {
  const due = problem.status === 401 || problem.members.error === "insufficient_scope";
  if (!due || "www-authenticate" in problem.headers) return [];
  const refusal = problem instanceof Problem ? problem : new Problem("unauthorized", problem.message);
  const each = context.apiVersion.api.schemes.map((scheme) => scheme.challenge?.(context, refusal) ?? []);
  return [...new Set((await Promise.all(each)).flat())].sort(browserFirst);
}
