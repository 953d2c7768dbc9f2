import { sql } from "drizzle-orm";
import { clients, grants, users } from "../../../db/auth/schema.ts";
import { type Caller, type Context, lookUp, Problem, type Scheme } from "../../index.ts";
import { type Config, REALM, SCOPES, seconds } from "../config.ts";
import { type Claims, readToken } from "../tokens.ts";
import { callerOf, type User } from "../users.ts";

/** The plus keeps SQLite from compiling the statement again for each value. */
const HOLDER = sql`select u.id, u.username, u.record_id, coalesce(u.role, c.role) as role, g.client_id from ${grants} g
  left join ${users} u on u.id = g.user_id left join ${clients} c on c.client_id = g.client_id where g.id = +${sql.placeholder("sid")}`;

export const bearerToken = ({ request }: Context): string | undefined =>
  /^bearer +(\S+)$/i.exec(request.headers.get("authorization") ?? "")?.[1];

export const invalidToken = (detail: string): Problem =>
  new Problem("unauthorized", detail, { members: { error: "invalid_token" } });

/** RFC 6750, 3. Tokens, keys and an outside issuer's tokens all share it. */
export function bearerChallenge(_: Context, { members: { error, scope }, message }: Problem): string[] {
  const known = error === "invalid_token" || error === "insufficient_scope";
  const more = known
    ? { error, error_description: message.replace(/[^ !#-[\]-~]/g, "'"), ...(scope ? { scope } : {}) }
    : {};
  return [
    `Bearer ${Object.entries({ realm: REALM, ...more })
      .map(([name, value]) => `${name}="${value}"`)
      .join(", ")}`,
  ];
}

/** Our own access tokens. */
export function bearer(config: Config): Scheme {
  /** A signature needs checking once. Whether the grant still stands is asked every time. */
  const verified = new Map<string, Claims>();

  async function identify(token: string, { database }: Context): Promise<Caller> {
    const known = verified.get(token);
    const claims = known && known.exp > seconds() ? known : await readToken(config, token);
    if (typeof claims === "string") throw invalidToken(`The token ${claims}`);
    if (claims.use !== "access") throw invalidToken(`This is a ${claims.use} token, not an access token`);
    if (verified.size >= 1000) verified.clear();
    verified.set(token, claims);
    const holder = await lookUp<User & { client_id: string | null }>(database, HOLDER, { sid: claims.sid });
    if (!holder) throw invalidToken("The token has been revoked");
    const more = { scopes: claims.scope?.split(" ") ?? [], client: holder.client_id };
    if (holder.id !== null) return callerOf(config, holder, more);
    // With no scope, a client that has no role may do only what a guest may.
    const scopes = holder.role === null ? [] : more.scopes;
    return { id: `client:${holder.client_id}`, role: holder.role, claims: {}, ...more, scopes };
  }

  return {
    name: "bearer",
    authenticate(context) {
      const token = bearerToken(context);
      return token === undefined ? undefined : identify(token, context);
    },
    challenge: bearerChallenge,
    describe(root) {
      const tokenUrl = root + config.tokenPath;
      const flow = {
        tokenUrl,
        refreshUrl: tokenUrl,
        scopes: Object.fromEntries(
          SCOPES.map((scope) => [scope, `What the role may ${scope === "admin" ? "do to accounts" : scope}`]),
        ),
      };
      return {
        type: "oauth2",
        flows: {
          password: flow,
          clientCredentials: flow,
          authorizationCode: { ...flow, authorizationUrl: `${tokenUrl}/authorize` },
        },
      };
    },
  };
}
