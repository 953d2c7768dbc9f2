import { GUEST } from "../declare/access.ts";
import { denial } from "./denial.ts";
import { admitted, type Endpoint, type Handler } from "./endpoint.ts";
import type { Exchange } from "./exchange.ts";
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

/** Learns who is calling, and refuses them if that alone settles it. */
export async function admit(
  exchange: Exchange,
  endpoint: Endpoint,
  handler: Handler,
  reading: boolean,
): Promise<void> {
  let caller = GUEST;
  if (endpoint.authenticate) {
    const authorization = exchange.request.headers.get("authorization");
    if (!reading && authorization && AMBIENT.test(authorization) && isCrossSite(exchange)) {
      throw new Problem(
        "forbidden",
        "A page on another site may not write with the browser's stored credentials",
      );
    }
    for (const scheme of exchange.edition.api.schemes) {
      const answer = scheme.authenticate(exchange);
      caller = (answer instanceof Promise ? await answer : answer) ?? GUEST;
      if (caller !== GUEST) break;
    }
    if (caller === GUEST && authorization && exchange.edition.api.schemes.length > 0) {
      throw new Problem("unauthorized", "The credentials are not of a kind that this API accepts");
    }
  }
  const acting = admitted(caller, handler);
  if (acting) {
    exchange.caller = acting;
    return;
  }
  exchange.caller = caller;
  if (!handler.allows({ ...caller, scopes: null }))
    throw denial(
      caller,
      handler.summary.replace(/^./, (first) => first.toLowerCase()),
    );
  throw new Problem("forbidden", `This needs the scope "${handler.scope}"`, {
    members: { error: "insufficient_scope", scope: handler.scope },
  });
}

/** The `WWW-Authenticate` values that a refusal carries. */
export async function challenges(exchange: Exchange, problem: Problem): Promise<string[]> {
  const due = problem.status === 401 || problem.members.error === "insufficient_scope";
  if (!due || "www-authenticate" in problem.headers) return [];
  const each = exchange.edition.api.schemes.map((scheme) => scheme.challenge?.(exchange, problem) ?? []);
  return [...new Set((await Promise.all(each)).flat())];
}
