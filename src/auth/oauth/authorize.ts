import { type Action, action, anyone, type Context, Problem } from "../../index.ts";
import type { Config } from "../config.ts";
import { logIn, passwordUnchanged } from "../login.ts";
import { createGrant, signToken } from "../tokens.ts";
import { type Client, findClient, type Parameters } from "./client.ts";
import { consentPage } from "./consent-page.ts";
import { oauthError, resolveScope } from "./errors.ts";
import { issuerUrl, parametersSchema } from "./token.ts";

const REQUEST_PARAMETERS = [
  "response_type",
  "client_id",
  "redirect_uri",
  "scope",
  "state",
  "code_challenge",
  "code_challenge_method",
];

const LOOPBACK_PORT = /^(http:\/\/(?:127\.0\.0\.1|\[::1\]|localhost)):\d+(?=[/?]|$)/;

/** A native app listens on whichever loopback port is free (RFC 8252, 7.3). The rest of the URI must match exactly. */
const isSameRedirect = (registered: string, given: string): boolean =>
  URL.canParse(given) && registered.replace(LOOPBACK_PORT, "$1") === given.replace(LOOPBACK_PORT, "$1");

function checkRequest({ response_type, code_challenge = "", code_challenge_method }: Parameters): void {
  if (response_type !== "code") throw oauthError("unsupported_response_type", "response_type must be code");
  if (code_challenge_method !== "S256" || !/^[\w-]{43}$/.test(code_challenge))
    throw oauthError(
      "invalid_request",
      "PKCE is needed: give a code_challenge, and code_challenge_method=S256",
    );
}

/** An error found here is shown to the person, since the address is not yet known to be the client's. */
function resolveRedirect({ redirect_uris: registered }: Client, requested: string | undefined): URL {
  const uri = requested ?? (registered.length === 1 ? registered[0] : undefined);
  if (uri && registered.some((candidate) => isSameRedirect(candidate, uri))) return new URL(uri);
  throw oauthError(
    "invalid_request",
    "redirect_uri is not exactly one of those that the client has registered",
  );
}

/** RFC 6749, 4.1, with RFC 7636's PKCE for every client. `answer` is the form that the person submitted. */
async function authorize(config: Config, context: Context, answer?: Parameters): Promise<Response> {
  const parameters = { ...Object.fromEntries(context.url.searchParams), ...answer };
  const client = await findClient(context.db, parameters.client_id ?? "");
  if (!client) throw oauthError("invalid_request", "client_id is not that of a known client");
  const redirect = resolveRedirect(client, parameters.redirect_uri);
  const redirectWith = (values: object): Response => {
    for (const [name, value] of Object.entries({
      ...values,
      state: parameters.state,
      iss: issuerUrl(context),
    }))
      if (value) redirect.searchParams.set(name, value);
    return new Response(null, {
      status: answer ? 303 : 302,
      headers: { location: redirect.href, "cache-control": "no-store" },
    });
  };
  const hiddenFields = Object.fromEntries(
    Object.entries(parameters).filter(([name, value]) => REQUEST_PARAMETERS.includes(name) && value),
  );
  const consent = { client: client.name, scope: "", redirect, hiddenFields, username: answer?.username };
  try {
    checkRequest(parameters);
    consent.scope = resolveScope(parameters.scope);
    if (!answer) return consentPage(consent);
    if (answer.decision === "deny") throw oauthError("access_denied", "The user said no");
    const user = await logIn(config, context, answer.username ?? "", answer.password ?? "");
    if (!user) return consentPage({ ...consent, error: "The username or the password is wrong." });
    const { id } = await createGrant(
      context.db,
      { user_id: user.id, client_id: client.client_id, scope: consent.scope },
      "code",
      passwordUnchanged(context.db, user),
    );
    return redirectWith({
      code: await signToken(config, {
        use: "code",
        sid: id,
        gen: 0,
        redirect_uri: parameters.redirect_uri,
        challenge: parameters.code_challenge,
      }),
    });
  } catch (error) {
    if (error instanceof Problem && error.status === 429)
      return consentPage({ ...consent, error: `${error.message}.` }, 429, error.headers);
    if (error instanceof Problem && error.members.error) return redirectWith(error.members);
    throw error;
  }
}

export function authorizeAction(config: Config): Action {
  const common = { access: anyone, produces: [], parameters: "any" } as const;
  return action({
    name: "oauth-authorize",
    path: `${config.tokenPath}/authorize`,
    listed: false,
    authenticate: false,
    get: {
      ...common,
      summary: "Ask a person to log in and consent",
      handle: (context) => authorize(config, context),
    },
    post: {
      ...common,
      summary: "Log in and consent",
      input: parametersSchema(),
      handle: (context, answer) => authorize(config, context, answer),
    },
  });
}
