import { and, eq } from "drizzle-orm";
import * as v from "valibot";
import { grants } from "../../../db/auth/schema.ts";
import { type Action, action, anyone, type Context } from "../../index.ts";
import { type Config, SCOPES } from "../config.ts";
import { verifyToken } from "../tokens.ts";
import { authenticateClient, type Parameters } from "./client.ts";
import { asOauthError, oauthError } from "./errors.ts";
import { grantHandlers } from "./grants.ts";

const untrimmed = v.pipe(v.string(), v.metadata({ trim: false }));

/** Any text parameters, since OAuth requires unknown ones to be ignored. `names` appear in the API descriptions. */
export const parametersSchema = (...names: string[]): v.GenericSchema<unknown, Parameters> =>
  v.objectWithRest(
    Object.fromEntries(names.map((name) => [name, v.optional(untrimmed)])),
    v.optional(untrimmed),
  ) as v.GenericSchema<unknown, Parameters>;

export const issuerUrl = ({ base }: Context): string => base.replace(/\/v\d+$/, "");

const NO_STORE = { "cache-control": "no-store", pragma: "no-cache" };
const Tokens = v.object({
  access_token: v.string(),
  token_type: v.string(),
  expires_in: v.number(),
  scope: v.string(),
  refresh_token: v.optional(v.string()),
});

/** The token endpoint, revocation (RFC 7009) and the metadata (RFC 8414). */
export function tokenActions(config: Config): Action[] {
  const { tokenPath } = config;
  const handlers = grantHandlers(config);
  const common = { access: anyone, headers: NO_STORE, parameters: "any", rephrase: asOauthError } as const;
  const token = action({
    name: "oauth",
    path: tokenPath,
    description: "OAuth 2 tokens",
    authenticate: false,
    post: {
      ...common,
      summary: "Get an access token",
      input: parametersSchema(
        "grant_type",
        "username",
        "password",
        "scope",
        "client_id",
        "client_secret",
        "refresh_token",
        "code",
        "code_verifier",
        "redirect_uri",
      ),
      output: Tokens,
      async handle(context, parameters) {
        const type = parameters.grant_type;
        const handler = handlers.get(type ?? "");
        if (!handler)
          throw oauthError(
            type ? "unsupported_grant_type" : "invalid_request",
            `grant_type must be one of: ${[...handlers.keys()].join(", ")}`,
          );
        return handler({
          config,
          context,
          parameters,
          client: await authenticateClient(context, parameters),
        });
      },
    },
  });
  const revoke = action({
    name: "oauth-revoke",
    path: `${tokenPath}/revoke`,
    description: "Ends a login",
    authenticate: false,
    post: {
      ...common,
      summary: "Revoke a token, and the others of its login",
      input: parametersSchema("token", "client_id", "client_secret"),
      async handle(context, parameters) {
        const client = await authenticateClient(context, parameters);
        if (!parameters.token) throw oauthError("invalid_request", "token is needed");
        const claims = await verifyToken(config, parameters.token);
        if (typeof claims === "string") return {};
        // Whoever holds a token may give it up, but one client may not end another's.
        const belongsToClient = client && eq(grants.client_id, client.client_id);
        await context.db.delete(grants).where(and(eq(grants.id, claims.sid), belongsToClient));
        return {};
      },
    },
  });
  const metadata = action({
    name: "oauth-metadata",
    path: "/.well-known/oauth-authorization-server",
    description: "What an OAuth client needs to know",
    authenticate: false,
    get: {
      summary: "Read the OAuth metadata",
      access: anyone,
      handle(context) {
        const issuer = issuerUrl(context);
        const methods = ["client_secret_basic", "client_secret_post", "none"];
        return {
          issuer,
          token_endpoint: issuer + tokenPath,
          authorization_endpoint: `${issuer}${tokenPath}/authorize`,
          revocation_endpoint: `${issuer}${tokenPath}/revoke`,
          grant_types_supported: [...handlers.keys()],
          response_types_supported: ["code"],
          response_modes_supported: ["query"],
          code_challenge_methods_supported: ["S256"],
          scopes_supported: SCOPES,
          token_endpoint_auth_methods_supported: methods,
          revocation_endpoint_auth_methods_supported: methods,
          authorization_response_iss_parameter_supported: true,
        };
      },
    },
  });
  return [token, revoke, metadata];
}
