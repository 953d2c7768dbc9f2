import { type Context, Problem } from "../../index.ts";
import { REALM, SCOPES } from "../config.ts";

/** An error of RFC 6749, 5.2, which is a problem as well. */
export function oauthError(error: string, description: string): Problem {
  const members = { error, error_description: description };
  if (error !== "invalid_client") return new Problem("bad-request", description, { members });
  return new Problem("unauthorized", description, {
    members,
    headers: { "www-authenticate": `Basic realm="${REALM} clients"` },
  });
}

/** The scopes asked for, which must be among those allowed; all of those when none is asked for. */
export function narrowed(asked: string | undefined, allowed = SCOPES): string {
  const scopes = asked?.split(" ").filter(Boolean) ?? [];
  const other = scopes.find((scope) => !allowed.includes(scope));
  if (other) throw oauthError("invalid_scope", `The scope must be among: ${allowed.join(" ")}`);
  return allowed.filter((scope) => scopes.length === 0 || scopes.includes(scope)).join(" ");
}

function withError(problem: Problem): Problem {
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
 * Gives every refusal RFC 6749's members. An OAuth library sends a form, asks for plain JSON and
 * reads an error in no other type, so it gets the same body under that label.
 */
export function asOauthError(problem: Problem, { request: { headers } }: Context): Problem {
  const told = withError(problem);
  if (headers.get("accept") === "application/json" && headers.get("content-type")?.includes("urlencoded"))
    told.headers["content-type"] = "application/json";
  return told;
}
