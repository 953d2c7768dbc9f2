import { sql } from "drizzle-orm";
import { grants } from "../../../db/auth/schema.ts";
import { type Context, rows, statement } from "../../index.ts";
import { type Config, seconds } from "../config.ts";
import { adopt, logIn, samePassword } from "../login.ts";
import { sha256 } from "../secrets.ts";
import { type Claims, endGrant, type Grant, LIFETIMES, openGrant, readToken, tokenReply } from "../tokens.ts";
import { hasAdmin, type User } from "../users.ts";
import type { Client, Parameters } from "./client.ts";
import { narrowed, oauthError } from "./errors.ts";

export interface TokenRequest {
  config: Config;
  context: Context;
  parameters: Parameters;
  client: Client | undefined;
}

type Handler = (request: TokenRequest) => Promise<object>;

function needed(parameters: Parameters, name: string): string {
  if (!parameters[name]) throw oauthError("invalid_request", `${name} is needed`);
  return parameters[name];
}

async function grantTo(user: User, { config, context, parameters, client }: TokenRequest): Promise<object> {
  const grant = { user_id: user.id, client_id: client?.client_id ?? null, scope: narrowed(parameters.scope) };
  return tokenReply(config, await openGrant(context.database, grant, "refresh", samePassword(user)));
}

const password: Handler = async (request) => {
  const { config, context, parameters } = request;
  const user = await logIn(config, context, needed(parameters, "username"), needed(parameters, "password"));
  if (user) return grantTo(user, request);
  const locked = !config.checkPassword && !(await hasAdmin(context.database, config));
  throw oauthError(
    "invalid_grant",
    locked
      ? "There is no admin yet. Set HALLWAY_ADMIN_PASSWORD, and log in as admin"
      : "The username or the password is wrong",
  );
};

const clientCredentials: Handler = async ({ config, context, parameters, client }) => {
  if (!client) throw oauthError("invalid_client", "client_id and client_secret are needed");
  if (client.secret_hash === null)
    throw oauthError("unauthorized_client", "A public client cannot use client_credentials");
  const grant = { user_id: null, client_id: client.client_id, scope: narrowed(parameters.scope) };
  return tokenReply(config, await openGrant(context.database, grant, "access"));
};

/** A code or a refresh token, and its grant, if it is the presenting client's. */
async function presented(
  { config, context, parameters, client }: TokenRequest,
  use: Claims["use"],
  name: string,
): Promise<[Claims, Grant]> {
  const claims = await readToken(config, needed(parameters, name));
  if (typeof claims === "string" || claims.use !== use)
    throw oauthError(
      "invalid_grant",
      `The ${name} ${typeof claims === "string" ? claims : "is a token of another kind"}`,
    );
  const [grant] = await rows<Grant>(context.database, sql`select * from ${grants} where id = ${claims.sid}`);
  if (!grant) throw oauthError("invalid_grant", `The ${name} has been revoked`);
  if (grant.client_id !== (client?.client_id ?? null))
    throw oauthError("invalid_grant", `The ${name} was given to another client`);
  return [claims, grant];
}

/** A second use means that it was stolen, so that ends every token of the grant (RFC 9700, 4.14). */
async function spendOnce({ database }: Context, { sid, gen }: Claims, name: string): Promise<Grant> {
  const next = sql`update ${grants} set generation = generation + 1, expires = ${seconds() + LIFETIMES.refresh} where id = ${sid} and generation = ${gen} returning *`;
  const [[grant] = []] = await database.write([statement(next)]);
  if (grant) return grant as unknown as Grant;
  await database.write([endGrant(sid)]);
  throw oauthError(
    "invalid_grant",
    `The ${name} has been used already, so the tokens that came from it are revoked`,
  );
}

const refreshToken: Handler = async (request) => {
  const [claims, grant] = await presented(request, "refresh", "refresh_token");
  const scope = narrowed(request.parameters.scope, grant.scope.split(" "));
  return tokenReply(request.config, await spendOnce(request.context, claims, "refresh_token"), scope);
};

const authorizationCode: Handler = async (request) => {
  const { config, context, parameters } = request;
  const [claims] = await presented(request, "code", "code");
  if (claims.redirect_uri && claims.redirect_uri !== parameters.redirect_uri)
    throw oauthError("invalid_grant", "redirect_uri is not the one that the code was sent to");
  if (sha256(parameters.code_verifier ?? "") !== claims.challenge)
    throw oauthError("invalid_grant", "code_verifier does not fit the code's challenge");
  return tokenReply(config, await spendOnce(context, claims, "code"));
};

/** The four of RFC 6749 that are safe to offer, and the application's own. */
export function grantHandlers(config: Config): Map<string, Handler> {
  const own = Object.entries(config.grants ?? {}).map(([name, identify]): [string, Handler] => [
    name,
    async (request) => {
      const identity = await identify(request.parameters, request.context);
      const user = identity && (await adopt(request.context, identity));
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
    ...own,
  ]);
}
