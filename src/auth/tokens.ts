import { eq, lt } from "drizzle-orm";
import { sign, verify } from "hono/jwt";
import { grants } from "../../db/auth/schema.ts";
import { type DrizzleDatabase, type Statement, statement } from "../index.ts";
import { type Config, REALM, unixNow } from "./config.ts";
import { randomSecret } from "./secrets.ts";

/** Seconds that each kind of token lasts. */
export const LIFETIMES = { access: 3600, refresh: 30 * 24 * 3600, code: 120 };

/** Every token is a JWT that names its grant. What it may do is read from the database at each use. */
export interface Claims {
  use: keyof typeof LIFETIMES;
  sid: string;
  exp: number;
  /** The grant's generation, in a token that can be used only once. */
  gen?: number;
  sub?: string;
  scope?: string;
  redirect_uri?: string | undefined;
  challenge?: string | undefined;
}

export type Grant = typeof grants.$inferSelect;

/** Given the secret as text, `hono/jwt` would take one that contains PRIVATE or PUBLIC for a PEM key. */
const hmacKey = ({ signingKey }: Config): Promise<CryptoKey> =>
  crypto.subtle.importKey(
    "raw",
    new TextEncoder().encode(signingKey),
    { name: "HMAC", hash: "SHA-256" },
    false,
    ["sign", "verify"],
  );

export async function signToken(config: Config, claims: Omit<Claims, "exp">): Promise<string> {
  const iat = unixNow();
  return sign(
    { iss: REALM, aud: REALM, jti: randomSecret(9), iat, exp: iat + LIFETIMES[claims.use], ...claims },
    await hmacKey(config),
    "HS256",
  );
}

const NOT_OURS = "is not one of this server's";

function describeFailure({ name }: Error): string {
  if (name === "JwtTokenExpired") return "has expired";
  return name.includes("Audience") ? "is for another audience" : NOT_OURS;
}

/** A token's claims, or a phrase that says what is wrong with it, such as "has expired". */
export async function verifyToken(config: Config, token: string): Promise<Claims | string> {
  try {
    // `iat` is not checked, since the clock of the server that signed the token may be ahead of this one's.
    const options = { alg: "HS256", iss: REALM, aud: REALM, iat: false } as const;
    const claims = (await verify(token, await hmacKey(config), options)) as unknown as Claims;
    return typeof claims.sid === "string" && typeof claims.exp === "number" ? claims : NOT_OURS;
  } catch (error) {
    return describeFailure(error as Error);
  }
}

/** Starts a grant that lasts as long as its first token, and deletes the grants that have expired. */
export async function createGrant(
  db: DrizzleDatabase,
  holder: Pick<Grant, "user_id" | "client_id" | "scope">,
  firstToken: Claims["use"],
  ...guards: Statement[]
): Promise<Grant> {
  const grant = {
    ...holder,
    id: randomSecret(16),
    generation: 0,
    expires: unixNow() + LIFETIMES[firstToken],
  };
  await db.batch([
    ...guards,
    db.delete(grants).where(lt(grants.expires, unixNow())),
    db.insert(grants).values(grant),
  ]);
  return grant;
}

export const revokeUserGrants = (db: DrizzleDatabase, userId: number): Statement =>
  statement(db.delete(grants).where(eq(grants.user_id, userId)));

/** RFC 6749, 5.1. A client that acts for itself needs no refresh token. */
export async function tokenResponse(
  config: Config,
  { id, user_id, client_id, generation, scope: grantedScope }: Grant,
  scope = grantedScope,
): Promise<object> {
  const sub = user_id === null ? `client:${client_id}` : `user:${user_id}`;
  return {
    access_token: await signToken(config, { use: "access", sid: id, sub, scope }),
    token_type: "Bearer",
    expires_in: LIFETIMES.access,
    scope,
    refresh_token:
      user_id === null ? undefined : await signToken(config, { use: "refresh", sid: id, gen: generation }),
  };
}
