import { type Action, action, anyone, type Context, Problem } from "../../index.ts";
import type { Config } from "../config.ts";
import { logIn, samePassword } from "../login.ts";
import { openGrant, signToken } from "../tokens.ts";
import { findClient, type Parameters } from "./client.ts";
import { consentPage } from "./consent-page.ts";
import { narrowed, oauthError } from "./errors.ts";
import { issuerOf, parametersSchema } from "./token.ts";

const CARRIED = [
  "response_type",
  "client_id",
  "redirect_uri",
  "scope",
  "state",
  "code_challenge",
  "code_challenge_method",
];

const LOOPBACK_PORT = /^(http:\/\/(?:127\.0\.0\.1|\[::1\]|localhost)):\d+(?=[/?]|$)/;

/** A native app listens on whichever loopback port is free (RFC 8252, 7.3). The rest must be the same text. */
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

/** RFC 6749, 4.1, with RFC 7636's PKCE for every client. `answer` is what the person filled in. */
async function authorize(config: Config, context: Context, answer?: Parameters): Promise<Response> {
  const parameters = { ...Object.fromEntries(context.url.searchParams), ...answer };
  // Until the address is known to be the client's, an error must not be sent to it.
  const client = await findClient(context.database, parameters.client_id ?? "");
  if (!client) throw oauthError("invalid_request", "client_id is not that of a known client");
  const registered = JSON.parse(client.redirect_uris) as string[];
  const uri = parameters.redirect_uri ?? (registered.length === 1 ? registered[0] : undefined);
  if (!uri || !registered.some((each) => isSameRedirect(each, uri)))
    throw oauthError(
      "invalid_request",
      "redirect_uri is not exactly one of those that the client has registered",
    );

  const redirect = new URL(uri);
  const back = (values: object): Response => {
    for (const [name, value] of Object.entries({
      ...values,
      state: parameters.state,
      iss: issuerOf(context),
    }))
      if (value) redirect.searchParams.set(name, value);
    return new Response(null, {
      status: answer ? 303 : 302,
      headers: { location: redirect.href, "cache-control": "no-store" },
    });
  };
  const carried = Object.fromEntries(
    Object.entries(parameters).filter(([name, value]) => CARRIED.includes(name) && value),
  );
  const consent = { client: client.name, scope: "", redirect, carried, username: answer?.username };
  try {
    checkRequest(parameters);
    consent.scope = narrowed(parameters.scope);
    if (!answer) return consentPage(consent);
    if (answer.decision === "deny") throw oauthError("access_denied", "The user said no");
    const user = await logIn(config, context, answer.username ?? "", answer.password ?? "");
    if (!user) return consentPage({ ...consent, error: "The username or the password is wrong." });
    const { id } = await openGrant(
      context.database,
      { user_id: user.id, client_id: client.client_id, scope: consent.scope },
      "code",
      samePassword(user),
    );
    return back({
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
    if (error instanceof Problem && error.members.error) return back(error.members);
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
