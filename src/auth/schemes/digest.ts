import { createHash, createHmac } from "node:crypto";
import { type Caller, type Context, Problem, type Scheme } from "../../index.ts";
import { type Config, REALM, seconds } from "../config.ts";
import { checkLimits, count, spend } from "../limits.ts";
import { FAILED_LOGINS, loginLimits } from "../login.ts";
import { randomSecret, sameSecret } from "../secrets.ts";
import { callerOf, DIGESTS, findUser } from "../users.ts";
import { wrongLogin } from "./basic.ts";
import { isFromScript } from "./browser.ts";

const NONCE_SECONDS = 300;

function parametersIn(header: string): Record<string, string> {
  const pairs = [...header.matchAll(/(?:^|[\s,])([\w*]+)\s*=\s*(?:"((?:\\.|[^"\\])*)"|([^\s,]*))/g)];
  return Object.fromEntries(
    pairs.map(([, name = "", quoted, bare]) => [
      name.toLowerCase(),
      quoted?.replace(/\\(.)/g, "$1") ?? bare ?? "",
    ]),
  );
}

/** RFC 7616, with `qop=auth`. A nonce is signed, so any process can check it; each use is recorded. */
export function digest(config: Config): Scheme {
  const sealed = (text: string): string =>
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
    } = parametersIn(header);
    const { request, url, database, root } = context;
    const name = algorithm.toUpperCase() as keyof typeof DIGESTS;
    if (!Object.hasOwn(DIGESTS, name) || qop !== "auth" || !nc || !cnonce)
      throw new Problem("unauthorized", "Digest needs qop=auth, nc, cnonce, and SHA-256 or MD5");
    // Behind a proxy, the client's path starts with that of the public URL.
    const target = url.pathname + url.search;
    const asked = URL.parse(uri, url.origin);
    if (![target, new URL(root).pathname + target].includes(`${asked?.pathname}${asked?.search}`))
      throw new Problem("unauthorized", "The credentials were made for another URL");

    const limits = loginLimits(config, context, username);
    await checkLimits(database, FAILED_LOGINS, limits);
    const user = await findUser(database, username);
    const secret = (JSON.parse(user?.digest_hashes ?? "{}") as Record<string, string>)[name];
    const hash = (text: string): string => createHash(DIGESTS[name]).update(text).digest("hex");
    const expected = hash([secret, nonce, nc, cnonce, qop, hash(`${request.method}:${uri}`)].join(":"));
    if (!user || !secret || !sameSecret(expected, response.toLowerCase())) {
      await spend(database, FAILED_LOGINS, limits);
      throw wrongLogin();
    }
    const genuine = sameSecret(nonce, sealed(nonce.slice(0, nonce.lastIndexOf("."))));
    if (!genuine || Number.parseInt(nonce, 10) + NONCE_SECONDS < seconds())
      throw stale("The nonce is too old");
    const [uses] = await count(database, [
      { name: `nonce ${nonce} ${nc}`, most: 1, window: 2 * NONCE_SECONDS },
    ]);
    if (uses?.count !== 1) throw stale("These credentials have been used before");
    return callerOf(config, user);
  }

  return {
    name: "digest",
    authenticate(context) {
      const header = context.request.headers.get("authorization") ?? "";
      return /^digest /i.test(header) ? identify(context, header) : undefined;
    },
    challenge({ request }, { status, members }) {
      if (status !== 401 || isFromScript(request)) return [];
      const nonce = sealed(`${seconds()}.${randomSecret(9)}`);
      return Object.keys(DIGESTS).map(
        (name) =>
          `Digest realm="${REALM}", qop="auth", algorithm=${name}, nonce="${nonce}"${members.stale ? ", stale=true" : ""}`,
      );
    },
    describe: () => ({ type: "http", scheme: "digest" }),
  };
}
