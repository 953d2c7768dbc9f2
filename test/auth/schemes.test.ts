import { Database } from "bun:sqlite";
import { expect, test } from "bun:test";
import DigestClient from "digest-fetch";
import { sign } from "hono/jwt";
import { expectProblem, expectStatus } from "../support/client.ts";
import { hallway, PASSWORD, run } from "../support/processes.ts";
import { start, suite } from "../support/suite.ts";

async function keyPair(kid) {
  const pair = await crypto.subtle.generateKey({ name: "ECDSA", namedCurve: "P-256" }, true, [
    "sign",
    "verify",
  ]);
  const exported = async (key) => ({ ...(await crypto.subtle.exportKey("jwk", key)), kid, alg: "ES256" });
  return { secret: await exported(pair.privateKey), open: await exported(pair.publicKey) };
}
const [genuine, forged] = [await keyPair("one"), await keyPair("one")];
const jwks = Bun.serve({
  hostname: "127.0.0.1",
  port: 0,
  fetch: () => Response.json({ keys: [genuine.open] }),
});
const env = {
  HALLWAY_AUTH: "bearer,key,basic,digest",
  HALLWAY_JWT_ISSUER: "https://id.example",
  HALLWAY_JWT_AUDIENCE: "programme",
  HALLWAY_JWKS_URL: jwks.url.href,
};
const basic = (name, password) => ({
  authorization: `Basic ${Buffer.from(`${name}:${password}`).toString("base64")}`,
});

suite("schemes", { env }, ({ server, guest, admin }) => {
  test.each(["--basic", "--digest"])("curl %s", async (flag) => {
    const curl = (password) =>
      run([
        "curl",
        "-s",
        "--noproxy",
        "*",
        flag,
        "-u",
        `admin:${password}`,
        "-d",
        `name=${flag}`,
        `${server.url}/room?a=b%20c`,
      ]);
    expect(JSON.parse((await curl(PASSWORD)).out).name).toBe(flag);
    expect(JSON.parse((await curl("wrong")).out).status).toBe(401);
  });

  test.each(["MD5", "SHA-256"])("Digest with %s works once, and for one URL", async (algorithm) => {
    const client = new DigestClient("admin", PASSWORD, { algorithm });
    const challenge = (await guest.get("/me")).headers
      .get("www-authenticate")
      .split(/, (?=[A-Z])/)
      .find((each) => each.includes(algorithm));
    client.parseAuth(challenge);
    const { Authorization: authorization } = client.addAuth(`${server.url}/me`, {}).headers;
    expect(authorization).toContain(algorithm);
    expectProblem(await guest.get("/user", { authorization }), 401, /another URL/);
    expect(expectStatus(await guest.get("/me", { authorization }), 200).body.username).toBe("admin");
    expectProblem(await guest.get("/me", { authorization }), 401, /used before/);
  });

  test("each scheme has a challenge, but a page's script gets no pop-up", async () => {
    const challenge = async (headers) => (await guest.get("/me", headers)).headers.get("www-authenticate");
    expect(await challenge({})).toMatch(/^Digest .*SHA-256.*Digest .*MD5.*Basic .*Bearer /);
    expect(await challenge({ "sec-fetch-dest": "empty" })).toBe('Bearer realm="hallway"');
  });

  test("a form on another site cannot write with stored credentials", async () => {
    const post = (headers) =>
      guest.post("/room", new URLSearchParams({ name: crypto.randomUUID() }), {
        ...basic("admin", PASSWORD),
        ...headers,
      });
    expectProblem(await post({ origin: "https://other.example" }), 403, /another site/);
    expectProblem(await post({ "sec-fetch-site": "cross-site" }), 403, /another site/);
    expectStatus(await post({ "sec-fetch-site": "same-origin" }), 201);
  });

  test("a password with a colon and accents works in Basic, until it is changed", async () => {
    const { id } = await admin.create("/user", {
      username: "zoë",
      password: " pâss:word ",
      role: "organiser",
    });
    expectStatus(await guest.get("/me", basic("zoë", " pâss:word ")), 200);
    await admin.patch(`/user/${id}`, { password: "something else" });
    expectProblem(await guest.get("/me", basic("zoë", " pâss:word ")), 401);
  });

  test("an outside issuer's token is checked against its keys, issuer and audience", async () => {
    const claims = {
      iss: "https://id.example",
      aud: "programme",
      sub: "u1",
      role: ["staff", "organiser"],
      scope: "openid read",
      exp: Math.floor(Date.now() / 1000) + 60,
    };
    const me = async (more, key = genuine.secret, algorithm = "ES256") =>
      guest.bearing(await sign({ ...claims, ...more }, key, algorithm)).get("/me");
    expect((await me({})).body).toMatchObject({ subject: "issuer:u1", role: "organiser", scopes: ["read"] });
    expect((await me({ role: "root" })).body.role).toBeNull();
    expectProblem(await me({ aud: "other" }), 401, /audience/);
    expectProblem(await me({ exp: 1 }), 401, /expired/);
    expectProblem(await me({ exp: undefined }), 401, /exp/);
    expectProblem(await me({ iss: "https://other.example" }), 401);
    expectProblem(await me({}, forged.secret), 401, /not signed/);
    expectProblem(await me({}, JSON.stringify(genuine.open), "HS256"), 401, /not signed/);
  });
});

test("Digest's hashes go when it is turned off", async () => {
  const { folder, stop } = await start("bun", { env });
  const countHashes = () => {
    using database = new Database(`${folder}/hallway.db`);
    return database.query("select count(digest_hashes) as n from auth_users").get().n;
  };
  await hallway(["user", "list", "--data", folder]);
  expect(countHashes()).toBe(1);
  await stop();
  await (await start("bun", { folder })).stop();
  expect(countHashes()).toBe(0);
});
