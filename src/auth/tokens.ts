import { sql } from "drizzle-orm";
import { sign, verify } from "hono/jwt";
import { grants } from "../../db/auth/schema.ts";
import { type Database, type Statement, statement } from "../index.ts";
import { type Config, REALM, seconds } from "./config.ts";
import { randomSecret } from "./secrets.ts";

/** Seconds that each kind of token lasts. */
export const LIFETIMES = { access: 3600, refresh: 30 * 24 * 3600, code: 120 };

/** Every token is a JWT that names its grant. What it may do is read from the database at each use. */
export interface Claims {
  use: keyof typeof LIFETIMES;
  sid: string;
  exp: number;
  /** The grant's generation, for a token that can be spent once. */
  gen?: number;
  sub?: string;
  scope?: string;
  redirect_uri?: string;
  challenge?: string;
}

export interface Grant {
  id: string;
  user_id: number | null;
  client_id: string | null;
  scope: string;
  generation: number;
}

export function signToken(config: Config, claims: Omit<Claims, "exp">): Promise<string> {
  const iat = seconds();
  return sign(
    { iss: REALM, aud: REALM, jti: randomSecret(9), iat, exp: iat + LIFETIMES[claims.use], ...claims },
    config.signingKey,
    "HS256",
  );
}

/** A token's claims, or the words that say what is wrong with it. */
export async function readToken(config: Config, token: string): Promise<Claims | string> {
  try {
    // The clocks of two isolates may differ, so a token may seem to be from the future.
    const claims = (await verify(token, config.signingKey, {
      alg: "HS256",
      iss: REALM,
      aud: REALM,
      iat: false,
    })) as unknown as Claims;
    return typeof claims.sid === "string" && typeof claims.exp === "number"
      ? claims
      : "is not one of this server's";
  } catch (error) {
    const name = (error as Error).name;
    return name === "JwtTokenExpired"
      ? "has expired"
      : name.includes("Audience")
        ? "is for another audience"
        : "is not one of this server's";
  }
}

/** Starts a grant that lasts as long as a token of one kind, and clears away those that have lapsed. */
export async function openGrant(
  database: Database,
  grant: Pick<Grant, "user_id" | "client_id" | "scope">,
  first: Claims["use"],
  ...guards: Statement[]
): Promise<Grant> {
  const id = randomSecret(16);
  await database.write([
    ...guards,
    statement(sql`delete from ${grants} where expires < ${seconds()}`),
    statement(sql`insert into ${grants} (id, user_id, client_id, scope, expires)
      values (${id}, ${grant.user_id}, ${grant.client_id}, ${grant.scope}, ${seconds() + LIFETIMES[first]})`),
  ]);
  return { id, generation: 0, ...grant };
}

export const endGrant = (id: string): Statement => statement(sql`delete from ${grants} where id = ${id}`);

/** RFC 6749, 5.1. A client that acts for itself needs no refresh token. */
export async function tokenReply(
  config: Config,
  { id, user_id, client_id, generation, scope: whole }: Grant,
  scope = whole,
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
