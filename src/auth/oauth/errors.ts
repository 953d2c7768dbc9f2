import { type Context, Problem } from "../../index.ts";
import { REALM, SCOPES } from "../config.ts";

/** An error of RFC 6749, 5.2, as a problem. */
export function oauthError(error: string, description: string): Problem {
  const members = { error, error_description: description };
  if (error !== "invalid_client") return new Problem("bad-request", description, { members });
  return new Problem("unauthorized", description, {
    members,
    headers: { "www-authenticate": `Basic realm="${REALM} clients"` },
  });
}

/** The scope to grant: the requested one, which must be within `allowed`, or all of `allowed` if none was requested. */
export function resolveScope(requested: string | undefined, allowed = SCOPES): string {
  const scopes = requested?.split(" ").filter(Boolean) ?? [];
  const unknown = scopes.find((scope) => !allowed.includes(scope));
  if (unknown) throw oauthError("invalid_scope", `The scope must be among: ${allowed.join(" ")}`);
  return allowed.filter((scope) => scopes.length === 0 || scopes.includes(scope)).join(" ");
}

function withOauthMembers(problem: Problem): Problem {
  if (problem.members.error) return problem;
  if (problem.status === 422)
    return oauthError("invalid_request", "Each parameter must be text, and be given once");
  if (problem.status === 400 || problem.status === 415) return oauthError("invalid_request", problem.message);
  const error = problem.status === 413 ? "invalid_request" : "temporarily_unavailable";
  return new Problem(problem.kind, problem.message, {
    ...problem,
    members: { error, error_description: problem.message },
  });
}

/**
 * Adds RFC 6749's members to any problem. OAuth libraries send a form, accept `application/json` and
 * read an error in no other media type, so they get the problem under that type.
 */
export function asOauthError(problem: Problem, { request: { headers } }: Context): Problem {
  const oauthProblem = withOauthMembers(problem);
  if (headers.get("accept") === "application/json" && headers.get("content-type")?.includes("urlencoded"))
    oauthProblem.headers["content-type"] = "application/json";
  return oauthProblem;
}
