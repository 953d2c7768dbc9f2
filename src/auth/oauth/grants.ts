import { and, eq, sql } from "drizzle-orm";
import { grants } from "../../../db/auth/schema.ts";
import type { Context } from "../../index.ts";
import { type Config, unixNow } from "../config.ts";
import { logIn, passwordUnchanged, upsertExternalUser } from "../login.ts";
import { sha256 } from "../secrets.ts";
import { type Claims, createGrant, type Grant, LIFETIMES, tokenResponse, verifyToken } from "../tokens.ts";
import { hasAdmin, type User } from "../users.ts";
import type { Client, Parameters } from "./client.ts";
import { oauthError, resolveScope } from "./errors.ts";

export interface TokenRequest {
  config: Config;
  context: Context;
  parameters: Parameters;
  client: Client | undefined;
}

type Handler = (request: TokenRequest) => Promise<object>;

function requireParameter(parameters: Parameters, name: string): string {
  if (!parameters[name]) throw oauthError("invalid_request", `${name} is needed`);
  return parameters[name];
}

async function grantTo(user: User, { config, context, parameters, client }: TokenRequest): Promise<object> {
  const grant = {
    user_id: user.id,
    client_id: client?.client_id ?? null,
    scope: resolveScope(parameters.scope),
  };
  return tokenResponse(
    config,
    await createGrant(context.db, grant, "refresh", passwordUnchanged(context.db, user)),
  );
}

const password: Handler = async (request) => {
  const { config, context, parameters } = request;
  const user = await logIn(
    config,
    context,
    requireParameter(parameters, "username"),
    requireParameter(parameters, "password"),
  );
  if (user) return grantTo(user, request);
  const lacksAdmin = !config.checkPassword && !(await hasAdmin(context.db, config));
  throw oauthError(
    "invalid_grant",
    lacksAdmin
      ? "There is no admin yet. Set HALLWAY_ADMIN_PASSWORD, and log in as admin"
      : "The username or the password is wrong",
  );
};

const clientCredentials: Handler = async ({ config, context, parameters, client }) => {
  if (!client) throw oauthError("invalid_client", "client_id and client_secret are needed");
  if (client.secret_hash === null)
    throw oauthError("unauthorized_client", "A public client cannot use client_credentials");
  const grant = { user_id: null, client_id: client.client_id, scope: resolveScope(parameters.scope) };
  return tokenResponse(config, await createGrant(context.db, grant, "access"));
};

/** Checks that a code or a refresh token is valid and was issued to this client, and returns it with its grant. */
async function verifyGrantToken(
  { config, context, parameters, client }: TokenRequest,
  use: Claims["use"],
  name: string,
): Promise<[Claims, Grant]> {
  const claims = await verifyToken(config, requireParameter(parameters, name));
  if (typeof claims === "string") throw oauthError("invalid_grant", `The ${name} ${claims}`);
  if (claims.use !== use) throw oauthError("invalid_grant", `The ${name} is a token of another kind`);
  const grant = await context.db.select().from(grants).where(eq(grants.id, claims.sid)).get();
  if (!grant) throw oauthError("invalid_grant", `The ${name} has been revoked`);
  if (grant.client_id !== (client?.client_id ?? null))
    throw oauthError("invalid_grant", `The ${name} was given to another client`);
  return [claims, grant];
}

/** Uses up a code or a refresh token. A second use suggests theft, and revokes the whole grant (RFC 9700, 4.14). */
async function redeem({ db }: Context, { sid, gen = -1 }: Claims, name: string): Promise<Grant> {
  const [grant] = await db
    .update(grants)
    .set({ generation: sql`${grants.generation} + 1`, expires: unixNow() + LIFETIMES.refresh })
    .where(and(eq(grants.id, sid), eq(grants.generation, gen)))
    .returning();
  if (grant) return grant;
  await db.delete(grants).where(eq(grants.id, sid));
  throw oauthError(
    "invalid_grant",
    `The ${name} has been used already, so the tokens that came from it are revoked`,
  );
}

const refreshToken: Handler = async (request) => {
  const [claims, grant] = await verifyGrantToken(request, "refresh", "refresh_token");
  const scope = resolveScope(request.parameters.scope, grant.scope.split(" "));
  return tokenResponse(request.config, await redeem(request.context, claims, "refresh_token"), scope);
};

const authorizationCode: Handler = async (request) => {
  const { config, context, parameters } = request;
  const [claims] = await verifyGrantToken(request, "code", "code");
  if (claims.redirect_uri && claims.redirect_uri !== parameters.redirect_uri)
    throw oauthError("invalid_grant", "redirect_uri is not the one that the code was sent to");
  if (sha256(parameters.code_verifier ?? "") !== claims.challenge)
    throw oauthError("invalid_grant", "code_verifier does not fit the code's challenge");
  return tokenResponse(config, await redeem(context, claims, "code"));
};

/** The handlers by `grant_type`: four of RFC 6749, and those that the application adds. */
export function grantHandlers(config: Config): Map<string, Handler> {
  const custom = Object.entries(config.grants ?? {}).map(([name, identify]): [string, Handler] => [
    name,
    async (request) => {
      const identity = await identify(request.parameters, request.context);
      const user = identity && (await upsertExternalUser(request.context.db, identity));
      if (!user) throw oauthError("invalid_grant", "The grant was refused");
      return grantTo(user, request);
    },
  ]);
  return new Map([
    ...Object.entries({
      password,
      client_credentials: clientCredentials,
      refresh_token: refreshToken,
      authorization_code: authorizationCode,
    }),
    ...custom,
  ]);
}
