import { afterEach, expect, setSystemTime, test } from "bun:test";
import { exportJWK, generateKeyPair, SignJWT } from "jose";
import { issuer } from "../../src/auth/index.ts";

const [first, second] = [await generateKeyPair("ES256"), await generateKeyPair("ES256")];
const published = async ({ publicKey }, more = {}) => ({ ...(await exportJWK(publicKey)), ...more });
const now = () => Math.floor(Date.now() / 1000);
const servers = [];

afterEach(() => {
  setSystemTime();
  for (const server of servers.splice(0)) server.stop(true);
});

/** A scheme with an issuer of its own, which is down while it has no keys. */
function provider(keys) {
  const state = { keys, fetches: 0 };
  const fetch = () => {
    state.fetches++;
    return Response.json({ keys: state.keys }, { status: state.keys ? 200 : 500 });
  };
  servers.push(Bun.serve({ hostname: "127.0.0.1", port: 0, fetch }));
  const scheme = issuer({ issuer: "id", audience: "api", jwksUrl: servers.at(-1).url.href, roles: [] });
  const present = async (header = {}, claims = {}, pair = first) => {
    const token = await new SignJWT({ iss: "id", aud: "api", sub: "ada", exp: now() + 60, ...claims })
      .setProtectedHeader({ alg: "ES256", ...header })
      .sign(pair.privateKey);
    const request = new Request("http://127.0.0.1/", { headers: { authorization: `Bearer ${token}` } });
    return Promise.resolve(scheme.authenticate({ request } as never)).then(
      ({ id }) => id,
      ({ status, message }) => `${status} ${message}`,
    );
  };
  return Object.assign(state, { present });
}

test("access tokens and plain JWTs pass, and tokens of another type do not", async () => {
  const { present } = provider([await published(first)]);
  for (const typ of ["at+jwt", "application/at+jwt", "at+JWT", "JWT", undefined])
    expect(await present({ typ })).toBe("issuer:ada");
  expect(await present({ typ: "logout+jwt" })).toMatch(/^401 .*not an access token/);
});

test("either side may leave out kid", async () => {
  expect(await provider([await published(first, { kid: "a" })]).present()).toBe("issuer:ada");
  expect(await provider([await published(first)]).present({ kid: "a" })).toBe("issuer:ada");
  expect(await provider([await published(second), await published(first)]).present()).toBe("issuer:ada");
  expect(await provider([await published(second)]).present()).toMatch(/^401 .*not signed/);
});

test("a key for encryption or another algorithm signs nothing", async () => {
  for (const more of [{ use: "enc" }, { alg: "ES384" }])
    expect(await provider([await published(first, more)]).present()).toMatch(/^401 .*not signed/);
});

test.each(["RS256", "PS256", "EdDSA"])("%s", async (alg) => {
  const pair = await generateKeyPair(alg);
  const { present } = provider([await published(first), await published(pair)]);
  expect(await present({ alg }, {}, pair)).toBe("issuer:ada");
});

test("the clocks may differ a little", async () => {
  const { present } = provider([await published(first)]);
  expect(await present({}, { nbf: now() + 20, iat: now() + 20 })).toBe("issuer:ada");
  expect(await present({}, { exp: now() - 10 })).toBe("issuer:ada");
  expect(await present({}, { nbf: now() + 90 })).toMatch(/^401 .*not yet valid/);
  expect(await present({}, { exp: now() - 90 })).toMatch(/^401 .*expired/);
});

test("a new key is fetched, but unknown keys cause one fetch in ten seconds", async () => {
  const idp = provider([await published(first, { kid: "a" })]);
  await idp.present({ kid: "a" });
  idp.keys = [await published(second, { kid: "b" })];
  expect(await idp.present({ kid: "b" }, {}, second)).toMatch(/^401/);
  setSystemTime(Date.now() + 11_000);
  expect(await idp.present({ kid: "b" }, {}, second)).toBe("issuer:ada");
  expect(await idp.present({ kid: "a" })).toMatch(/^401/);
  expect(idp.fetches).toBe(2);
});

test("while the issuer is down its last keys serve, and with none the reply is 503", async () => {
  const idp = provider(undefined);
  expect(await idp.present()).toMatch(/^503/);
  idp.keys = [await published(first)];
  expect(await idp.present()).toBe("issuer:ada");
  idp.keys = undefined;
  setSystemTime(Date.now() + 3_600_000);
  expect([await idp.present(), idp.fetches]).toEqual(["issuer:ada", 3]);
});
