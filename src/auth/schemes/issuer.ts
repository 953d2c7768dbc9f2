import {
  decodeJwt,
  decodeProtectedHeader,
  errors,
  type JWK,
  type JWTPayload,
  type JWTVerifyOptions,
  jwtVerify,
} from "jose";
import type { Caller, Scheme } from "../../index.ts";
import { SCOPES } from "../config.ts";
import { bearerChallenge, bearerToken, invalidToken } from "./bearer.ts";
import { KeySet } from "./key-set.ts";
import { needingAuthorization } from "./needing-authorization.ts";

export interface IssuerOptions {
  /** What a token's `iss` must be. */
  issuer: string;
  /** What its `aud` must hold. */
  audience: string;
  jwksUrl: string;
  /** The claim with the caller's role, or a list of roles. `role` unless given. */
  roleClaim?: string;
  /** The roles that it may give, the strongest first. */
  roles: readonly string[];
}

/** Only asymmetric algorithms: with HMAC, anyone could sign a token with a published key. */
const ALGORITHMS = [
  "RS256",
  "RS384",
  "RS512",
  "PS256",
  "PS384",
  "PS512",
  "ES256",
  "ES384",
  "ES512",
  "EdDSA",
  "Ed25519",
];
/** How far the issuer's clock may be from ours. */
const SKEW_SECONDS = 30;
/** Access tokens of RFC 9068, and plain JWTs. Any other type, such as a logout token, has another purpose. */
const TOKEN_TYPE = /^(application\/)?(at\+)?jwt$/i;

function decodeUnverified(token: string): Partial<Record<"iss" | "kid" | "typ", string | undefined>> {
  try {
    const { kid, typ } = decodeProtectedHeader(token);
    return { iss: decodeJwt(token).iss, kid, typ };
  } catch {
    return {};
  }
}

function describeFailure({ claim, reason }: errors.JWTClaimValidationFailed | errors.JWTExpired): string {
  if (claim === "aud") return "is for another audience";
  if (reason !== "check_failed") return `needs a valid claim ${claim}`;
  return claim === "exp" ? "has expired" : "is not yet valid";
}

/** A token's claims, or undefined if none of the keys signed it. A token or a key without a `kid` is tried against all. */
async function verify(
  token: string,
  kid: string | undefined,
  keys: JWK[],
  options: JWTVerifyOptions,
): Promise<JWTPayload | undefined> {
  for (const key of keys.filter((candidate) => !kid || !candidate.kid || candidate.kid === kid)) {
    try {
      return (await jwtVerify(token, key, options)).payload;
    } catch (error) {
      // jose checks the claims only once the signature is good. Any other error means that this is not the key.
      if (error instanceof errors.JWTClaimValidationFailed || error instanceof errors.JWTExpired)
        throw invalidToken(`The token ${describeFailure(error)}`);
    }
  }
  return undefined;
}

/**
 * The JWTs of an outside issuer, checked against its key set. List it before the accounts' schemes.
 *
 * @example issuer({ issuer: "https://id.example", audience: "library", jwksUrl: "https://id.example/jwks", roles: ["admin"] })
 */
export function issuer({
  issuer: iss,
  audience: aud,
  jwksUrl,
  roleClaim = "role",
  roles,
}: IssuerOptions): Scheme {
  const keys = new KeySet(jwksUrl);
  const options = {
    issuer: iss,
    audience: aud,
    algorithms: ALGORITHMS,
    clockTolerance: SKEW_SECONDS,
    requiredClaims: ["exp"],
  };

  async function identify(token: string, kid: string | undefined, type: string): Promise<Caller> {
    if (!TOKEN_TYPE.test(type))
      throw invalidToken("The token is not an access token: its typ must be at+jwt or JWT");
    const payload =
      (await verify(token, kid, await keys.current(), options)) ??
      (await verify(token, kid, await keys.refreshed(), options));
    if (!payload) throw invalidToken("The token is not signed by the issuer");
    if (typeof payload.sub !== "string") throw invalidToken("The token needs a valid claim sub");
    const claimedRoles = [payload[roleClaim]].flat();
    // Scopes such as `openid` mean something only to the issuer, so they are ignored.
    const scopes = String(payload.scope ?? "")
      .split(" ")
      .filter((scope) => SCOPES.includes(scope));
    const client = payload.client_id ?? payload.azp;
    const claims = Object.entries(payload).filter(
      ([name, value]) => typeof value !== "object" && !["iat", "exp", "nbf", "jti"].includes(name),
    );
    return {
      id: `issuer:${payload.sub}`,
      role: roles.find((role) => claimedRoles.includes(role)) ?? null,
      scopes: scopes.length > 0 ? scopes : null,
      client: typeof client === "string" ? client : null,
      claims: Object.fromEntries(claims) as Caller["claims"],
    };
  }

  return needingAuthorization({
    name: "issuer",
    authenticate(context) {
      const token = bearerToken(context);
      if (token === undefined) return undefined;
      const { iss: tokenIssuer, kid, typ = "JWT" } = decodeUnverified(token);
      return tokenIssuer === iss ? identify(token, kid, typ) : undefined;
    },
    challenge: bearerChallenge,
    describe: () => ({
      type: "http",
      scheme: "bearer",
      bearerFormat: "JWT",
      description: `A token from ${iss}`,
    }),
  });
}
