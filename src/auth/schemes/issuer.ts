import { decode, verifyWithJwks } from "hono/jwt";
import { type Caller, Problem, type Scheme } from "../../index.ts";
import { SCOPES } from "../config.ts";
import { bearerChallenge, bearerToken, invalidToken } from "./bearer.ts";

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

type Keys = NonNullable<Parameters<typeof verifyWithJwks>[1]["keys"]>;

/** A shared secret has no place in a public key set. */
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
] as const;
const KEEP_MS = 10 * 60_000;
/** An unknown key may be a new one, but must not let a caller make us fetch at will. */
const RETRY_MS = 10_000;

function peek(token: string): ReturnType<typeof decode> | undefined {
  try {
    return decode(token);
  } catch {
    return undefined;
  }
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
  let known: { keys: Keys; at: number } = { keys: [], at: 0 };

  async function keysFor(kid: string | undefined): Promise<Keys> {
    if (Date.now() - known.at < (known.keys.some((each) => each.kid === kid) ? KEEP_MS : RETRY_MS))
      return known.keys;
    try {
      const { keys } = (await (await fetch(jwksUrl, { signal: AbortSignal.timeout(5000) })).json()) as {
        keys: Keys;
      };
      known = { keys: [...keys], at: Date.now() };
    } catch (cause) {
      if (known.keys.length === 0)
        throw new Problem("unavailable", "The issuer's keys cannot be fetched", {
          cause,
          headers: { "retry-after": "10" },
        });
      known.at = Date.now();
    }
    return known.keys;
  }

  async function identify(token: string, kid: string | undefined): Promise<Caller> {
    const options = {
      keys: await keysFor(kid),
      verification: { iss, aud, iat: false },
      allowedAlgorithms: ALGORITHMS,
    };
    const payload = await verifyWithJwks(token, options).catch(({ name }: Error) => {
      throw invalidToken(
        `The token ${name === "JwtTokenExpired" ? "has expired" : /Aud/.test(name) ? "is for another audience" : "is not signed by the issuer, or not yet valid"}`,
      );
    });
    if (!payload.exp || typeof payload.sub !== "string")
      throw invalidToken("The token needs the claims exp and sub");
    const given = [payload[roleClaim]].flat();
    // Scopes such as `openid` are the issuer's own, and narrow nothing here.
    const scopes = String(payload.scope ?? "")
      .split(" ")
      .filter((scope) => SCOPES.includes(scope));
    const client = payload.client_id ?? payload.azp;
    const claims = Object.entries(payload).filter(
      ([name, value]) => typeof value !== "object" && !["iat", "exp", "nbf", "jti"].includes(name),
    );
    return {
      id: `issuer:${payload.sub}`,
      role: roles.find((role) => given.includes(role)) ?? null,
      scopes: scopes.length > 0 ? scopes : null,
      client: typeof client === "string" ? client : null,
      claims: Object.fromEntries(claims) as Caller["claims"],
    };
  }

  return {
    name: "issuer",
    authenticate(context) {
      const token = bearerToken(context);
      const parts = token === undefined ? undefined : peek(token);
      return token && parts?.payload?.iss === iss ? identify(token, parts.header?.kid) : undefined;
    },
    challenge: bearerChallenge,
    describe: () => ({
      type: "http",
      scheme: "bearer",
      bearerFormat: "JWT",
      description: `A token from ${iss}`,
    }),
  };
}
