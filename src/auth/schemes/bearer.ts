import { eq, sql } from "drizzle-orm";
import { QueryBuilder } from "drizzle-orm/sqlite-core";
import { clients, grants, users } from "../../../db/auth/schema.ts";
import { type Caller, type Context, lookUp, Problem, type Scheme } from "../../index.ts";
import { type Config, REALM, SCOPES, unixNow } from "../config.ts";
import { type Claims, verifyToken } from "../tokens.ts";
import { toCaller } from "../users.ts";

const MAX_CACHED_TOKENS = 1000;

/** The user or client that holds a grant. It is compiled once, since every logged-in request runs it. */
const GRANT_HOLDER = new QueryBuilder()
  .select({
    name: clients.name,
    id: users.id,
    username: users.username,
    record_id: users.record_id,
    role: sql<string | null>`coalesce(${users.role}, ${clients.role})`.as("role"),
    client_id: grants.client_id,
  })
  .from(grants)
  .leftJoin(users, eq(users.id, grants.user_id))
  .leftJoin(clients, eq(clients.client_id, grants.client_id))
  // The plus keeps SQLite from planning the statement again for each value.
  .where(eq(grants.id, sql`+${sql.placeholder("sid")}`));
type GrantHolder = (typeof GRANT_HOLDER._.result)[number];

export const bearerToken = ({ request }: Context): string | undefined =>
  request.headers.get("authorization")?.match(/^bearer +(\S+)$/i)?.[1];

export const invalidToken = (detail: string): Problem =>
  new Problem("unauthorized", detail, { members: { error: "invalid_token" } });

/** RFC 6750, 3. Tokens, keys and an outside issuer's tokens all share it. */
export function bearerChallenge(_: Context, { members: { error, scope }, message }: Problem): string[] {
  const parameters = [`realm="${REALM}"`];
  if (error === "invalid_token" || error === "insufficient_scope") {
    const description = message.replace(/[^ !#-[\]-~]/g, "'");
    parameters.push(`error="${error}"`, `error_description="${description}"`);
    if (scope) parameters.push(`scope="${scope}"`);
  }
  return [`Bearer ${parameters.join(", ")}`];
}

/** The access tokens that this server issues. */
export function bearer(config: Config): Scheme {
  /** A signature is checked only once. The grant is looked up every time, since it may have been revoked. */
  const verified = new Map<string, Claims>();

  async function identify(token: string, { database }: Context): Promise<Caller> {
    const cached = verified.get(token);
    const claims = cached && cached.exp > unixNow() ? cached : await verifyToken(config, token);
    if (typeof claims === "string") throw invalidToken(`The token ${claims}`);
    if (claims.use !== "access") throw invalidToken(`This is a ${claims.use} token, not an access token`);
    if (verified.size >= MAX_CACHED_TOKENS) verified.clear();
    verified.set(token, claims);
    const holder = await lookUp<GrantHolder>(database, GRANT_HOLDER, { sid: claims.sid });
    if (!holder) throw invalidToken("The token has been revoked");
    const { id, username, record_id, role, name, client_id: client } = holder;
    const scopes = claims.scope?.split(" ") ?? [];
    if (id !== null) return toCaller(config, { id, username, record_id, role }, { scopes, client });
    // A client that has no role gets no scopes, and so may do only what a guest may.
    return { id: `client:${client}`, role, claims: { name }, scopes: role === null ? [] : scopes, client };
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
