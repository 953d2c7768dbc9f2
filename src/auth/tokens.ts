import { createHmac } from "node:crypto";
import { eq, lt } from "drizzle-orm";

import { grants } from "../../db/auth/schema.ts";
import { type DrizzleDatabase, type Statement, statement } from "../index.ts";
import { type Config, REALM, unixNow } from "./config.ts";
import { isSameSecret, randomSecret } from "./secrets.ts";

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

const encodePart = (part: object): string => Buffer.from(JSON.stringify(part)).toString("base64url");

/** Only this server reads its tokens, so one HMAC does the work of a JWT library, which every app would bundle. */
function withSignature({ signingKey }: Config, content: string): string {
  if (!signingKey) throw new Error("The secret that signs tokens is empty");
  return `${content}.${createHmac("sha256", signingKey).update(content).digest("base64url")}`;
}

export function signToken(config: Config, claims: Omit<Claims, "exp">): string {
  const iat = unixNow();
  const payload = {
    iss: REALM,
    aud: REALM,
    jti: randomSecret(9),
    iat,
    exp: iat + LIFETIMES[claims.use],
    ...claims,
  };
  return withSignature(config, `${encodePart({ alg: "HS256", typ: "JWT" })}.${encodePart(payload)}`);
}

const NOT_OURS = "is not one of this server's";

/** A token's claims, or a phrase that says what is wrong with it, such as "has expired". */
export function verifyToken(config: Config, token: string): Claims | string {
  const [header, payload = ""] = token.split(".");
  // Nothing is parsed until the signature holds, so a token cannot choose its own algorithm.
  if (!isSameSecret(token, withSignature(config, `${header}.${payload}`))) return NOT_OURS;
  const claims: Claims & { iss: unknown; aud: unknown } = JSON.parse(
    Buffer.from(payload, "base64url").toString(),
  );
  if (claims.exp <= unixNow()) return "has expired";
  if (claims.iss !== REALM || typeof claims.sid !== "string" || typeof claims.exp !== "number")
    return NOT_OURS;
  return claims.aud === REALM ? claims : "is for another audience";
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
export function tokenResponse(
  config: Config,
  { id, user_id, client_id, generation, scope: grantedScope }: Grant,
  scope = grantedScope,
): object {
  const sub = user_id === null ? `client:${client_id}` : `user:${user_id}`;
  return {
    access_token: signToken(config, { use: "access", sid: id, sub, scope }),
    token_type: "Bearer",
    expires_in: LIFETIMES.access,
    scope,
    refresh_token:
      user_id === null ? undefined : signToken(config, { use: "refresh", sid: id, gen: generation }),
  };
}
