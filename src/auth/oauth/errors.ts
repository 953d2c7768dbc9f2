import { Problem } from "../../index.ts";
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
