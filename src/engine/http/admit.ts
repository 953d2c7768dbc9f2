import { type Caller, GUEST } from "../declare/access.ts";
import { denial } from "./denial.ts";
import { admitted, type Handler } from "./endpoint.ts";
import type { Exchange } from "./exchange.ts";
import type { ProblemDetails } from "./http-exception.ts";
import { Problem } from "./problem.ts";

/** Browsers send these credentials by themselves, even with a form on another site. */
const AMBIENT = /^(basic|digest) /i;

function isCrossSite({ request, root, site }: Exchange): boolean {
  const origin = request.headers.get("origin");
  const fetchSite = request.headers.get("sec-fetch-site");
  if (site.cors.lists(origin)) return false;
  if (fetchSite) return fetchSite !== "same-origin" && fetchSite !== "none";
  return origin !== null && origin !== new URL(root).origin;
}

/** The first scheme's answer that is not "none of mine". It waits only for a scheme that has to. */
function identify(exchange: Exchange, from = 0): Caller | Promise<Caller> {
  const { schemes } = exchange.edition.api;
  const scheme = schemes[from];
  if (!scheme) {
    if (schemes.length === 0 || !exchange.request.headers.has("authorization")) return GUEST;
    throw new Problem("unauthorized", "The credentials are not of a kind that this API accepts");
  }
  const answer = scheme.authenticate(exchange);
  return answer instanceof Promise
    ? answer.then((caller) => caller ?? identify(exchange, from + 1))
    : (answer ?? identify(exchange, from + 1));
}

export function authenticate(exchange: Exchange, reading: boolean): Caller | Promise<Caller> {
  if (
    !reading &&
    AMBIENT.test(exchange.request.headers.get("authorization") ?? "") &&
    isCrossSite(exchange)
  ) {
    throw new Problem(
      "forbidden",
      "A page on another site may not write with the browser's stored credentials",
    );
  }
  return identify(exchange);
}

/** Refuses a caller if who they are settles it. */
export function authorise(exchange: Exchange, caller: Caller, handler: Handler): void {
  const acting = admitted(caller, handler);
  if (acting) {
    exchange.caller = acting;
    return;
  }
  exchange.caller = caller;
  const onlyLacksScope = caller.scopes?.length !== 0 && handler.allows({ ...caller, scopes: null });
  if (!onlyLacksScope)
    throw denial(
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
export async function challenges(exchange: Exchange, problem: ProblemDetails): Promise<string[]> {
  const due = problem.status === 401 || problem.members.error === "insufficient_scope";
  if (!due || "www-authenticate" in problem.headers) return [];
  const refusal = problem instanceof Problem ? problem : new Problem("unauthorized", problem.message);
  const each = exchange.edition.api.schemes.map((scheme) => scheme.challenge?.(exchange, refusal) ?? []);
  return [...new Set((await Promise.all(each)).flat())].sort(browserFirst);
}
