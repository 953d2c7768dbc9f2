import { createHash, createHmac } from "node:crypto";
import { type Caller, type Context, Problem, type Scheme } from "../../index.ts";
import { type Config, REALM, unixNow } from "../config.ts";
import { FAILED_LOGINS, loginLimits } from "../login.ts";
import { checkLimits, consume, increment } from "../rate-limits.ts";
import { isSameSecret, randomSecret } from "../secrets.ts";
import { DIGESTS, findUser, toCaller } from "../users.ts";
import { wrongLogin } from "./basic.ts";
import { isFromScript } from "./browser.ts";

const NONCE_SECONDS = 300;

function parseParameters(header: string): Record<string, string> {
  const pairs = [...header.matchAll(/(?:^|[\s,])([\w*]+)\s*=\s*(?:"((?:\\.|[^"\\])*)"|([^\s,]*))/g)];
  return Object.fromEntries(
    pairs.map(([, name = "", quoted, bare]) => [
      name.toLowerCase(),
      quoted?.replace(/\\(.)/g, "$1") ?? bare ?? "",
    ]),
  );
}

/** Behind a proxy, the path that the client asked for starts with the path of the public URL. */
function isRequestTarget(uri: string, { url, root }: Context): boolean {
  const target = url.pathname + url.search;
  const claimed = URL.parse(uri, url.origin);
  return [target, new URL(root).pathname + target].includes(`${claimed?.pathname}${claimed?.search}`);
}

/** RFC 7616, with `qop=auth`. A nonce is signed so that any process can check it, and each use is recorded to stop replays. */
export function digest(config: Config): Scheme {
  const signNonce = (text: string): string =>
    `${text}.${createHmac("sha256", config.signingKey).update(`nonce ${text}`).digest("base64url").slice(0, 22)}`;
  const stale = (detail: string): Problem =>
    new Problem("unauthorized", detail, { members: { stale: true } });

  async function identify(context: Context, header: string): Promise<Caller> {
    const {
      username = "",
      nonce = "",
      uri = "",
      nc = "",
      cnonce = "",
      qop,
      response = "",
      algorithm = "MD5",
    } = parseParameters(header);
    const { request, db } = context;
    const name = algorithm.toUpperCase() as keyof typeof DIGESTS;
    if (!Object.hasOwn(DIGESTS, name) || qop !== "auth" || !nc || !cnonce)
      throw new Problem("unauthorized", "Digest needs qop=auth, nc, cnonce, and SHA-256 or MD5");
    if (!isRequestTarget(uri, context))
      throw new Problem("unauthorized", "The credentials were made for another URL");

    const limits = loginLimits(config, context, username);
    await checkLimits(db, FAILED_LOGINS, limits);
    const user = await findUser(db, username);
    const secret = user?.digest_hashes?.[name];
    const hash = (text: string): string => createHash(DIGESTS[name]).update(text).digest("hex");
    const expected = hash([secret, nonce, nc, cnonce, qop, hash(`${request.method}:${uri}`)].join(":"));
    if (!user || !secret || !isSameSecret(expected, response.toLowerCase())) {
      await consume(db, FAILED_LOGINS, limits);
      throw wrongLogin();
    }
    const isGenuine = isSameSecret(nonce, signNonce(nonce.slice(0, nonce.lastIndexOf("."))));
    const isExpired = Number.parseInt(nonce, 10) + NONCE_SECONDS < unixNow();
    if (!isGenuine || isExpired) throw stale("The nonce is too old");
    const [uses] = await increment(db, [
      { name: `nonce ${nonce} ${nc}`, max: 1, windowSeconds: 2 * NONCE_SECONDS },
    ]);
    if (uses?.count !== 1) throw stale("These credentials have been used before");
    return toCaller(config, user);
  }

  return {
    name: "digest",
    authenticate(context) {
      const header = context.request.headers.get("authorization") ?? "";
      return /^digest /i.test(header) ? identify(context, header) : undefined;
    },
    challenge({ request }, { status, members }) {
      if (status !== 401 || isFromScript(request)) return [];
      const nonce = signNonce(`${unixNow()}.${randomSecret(9)}`);
      return Object.keys(DIGESTS).map(
        (name) =>
          `Digest realm="${REALM}", qop="auth", algorithm=${name}, nonce="${nonce}"${members.stale ? ", stale=true" : ""}`,
      );
    },
    describe: () => ({ type: "http", scheme: "digest" }),
  };
}
