import { beforeAll, expect, test } from "bun:test";
import { decode, sign } from "hono/jwt";
import * as oauth from "oauth4webapi";
import { browsing, NEEDS_BROWSER, NO_BROWSER } from "../support/browser.ts";
import { expectProblem, expectStatus, faultsOf, PNG } from "../support/client.ts";
import { PASSWORD, SECRET } from "../support/processes.ts";
import { suite } from "../support/suite.ts";

const PLAIN = { [oauth.allowInsecureRequests]: true };

suite("OAuth", {}, ({ server, guest, admin }) => {
  let as;
  let secretive;
  let open;
  let redirect;
  const visit = browsing();
  const token = (parameters) => guest.post("/oauth", new URLSearchParams(parameters));
  const login = async () =>
    (await token({ grant_type: "password", username: "admin", password: PASSWORD })).body;
  const refusal = (reply) => [reply.status, expectProblem(reply, reply.status).error];

  beforeAll(async () => {
    redirect = `${server.url}/health`;
    as = await oauth.processDiscoveryResponse(
      new URL(server.url),
      await oauth.discoveryRequest(new URL(server.url), { algorithm: "oauth2", ...PLAIN }),
    );
    secretive = await admin.create("/client", { name: "Script", role: "organiser" });
    open = await admin.create("/client", { name: "<b>App</b>", public: true, redirect_uris: [redirect] });
  });

  async function authorizeUrl(more = {}) {
    const verifier = oauth.generateRandomCodeVerifier();
    const challenge = {
      code_challenge: await oauth.calculatePKCECodeChallenge(verifier),
      code_challenge_method: "S256",
    };
    const query = new URLSearchParams({
      response_type: "code",
      client_id: open.client_id,
      redirect_uri: redirect,
      scope: "read",
      state: '"><x',
      ...challenge,
      ...more,
    });
    return { verifier, url: `${as.authorization_endpoint}?${query}` };
  }
  async function exchange(callback, verifier) {
    const parameters = oauth.validateAuthResponse(as, open, new URL(callback), '"><x');
    return oauth.processAuthorizationCodeResponse(
      as,
      open,
      await oauth.authorizationCodeGrantRequest(
        as,
        open,
        oauth.None(),
        parameters,
        redirect,
        verifier,
        PLAIN,
      ),
    );
  }
  const consent = async (url, answer = {}) =>
    guest.post(url, new URLSearchParams({ username: "admin", password: PASSWORD, ...answer }));

  test("client credentials", async () => {
    for (const proof of [oauth.ClientSecretBasic, oauth.ClientSecretPost]) {
      const response = await oauth.clientCredentialsGrantRequest(
        as,
        secretive,
        proof(secretive.client_secret),
        { scope: "read" },
        PLAIN,
      );
      const tokens = await oauth.processClientCredentialsResponse(as, secretive, response);
      expect(tokens).toMatchObject({ expires_in: 3600, scope: "read" });
      expect(await guest.bearing(tokens.access_token).read("/me")).toMatchObject({
        role: "organiser",
        client: secretive.client_id,
        scopes: ["read"],
      });
    }
    expect(
      refusal(
        await token({
          grant_type: "client_credentials",
          client_id: secretive.client_id,
          client_secret: "no",
        }),
      ),
    ).toEqual([401, "invalid_client"]);
    expect(refusal(await token({ grant_type: "client_credentials", client_id: open.client_id }))).toEqual([
      400,
      "unauthorized_client",
    ]);
    expect((await admin.get(`/client/${secretive.id}`)).text).not.toMatch(/secret/);
  });

  test("password, refresh with rotation, and revocation", async () => {
    const proof = oauth.ClientSecretBasic(secretive.client_secret);
    const start = async () =>
      oauth.processGenericTokenEndpointResponse(
        as,
        secretive,
        await oauth.genericTokenEndpointRequest(
          as,
          secretive,
          proof,
          "password",
          { username: "admin", password: PASSWORD },
          PLAIN,
        ),
      );
    const refresh = async ({ refresh_token }) =>
      oauth.processRefreshTokenResponse(
        as,
        secretive,
        await oauth.refreshTokenGrantRequest(as, secretive, proof, refresh_token, PLAIN),
      );
    const first = await start();
    expect(refusal(await token({ grant_type: "refresh_token", refresh_token: first.refresh_token }))).toEqual(
      [400, "invalid_grant"],
    );
    const second = await refresh(first);
    expectStatus(await guest.bearing(second.access_token).get("/user"), 200);
    await expect(refresh(first)).rejects.toMatchObject({ error: "invalid_grant" });
    await expect(refresh(second)).rejects.toMatchObject({ error: "invalid_grant" });
    expectProblem(await guest.bearing(second.access_token).get("/talk"), 401, /revoked/);

    const third = await start();
    await oauth.processRevocationResponse(
      await oauth.revocationRequest(as, secretive, proof, third.access_token, PLAIN),
    );
    expectProblem(await guest.bearing(third.access_token).get("/talk"), 401, /revoked/);
  });

  test("a refresh cannot widen a scope, and of racing ones at most one works", async () => {
    const { refresh_token } = (
      await token({ grant_type: "password", username: "admin", password: PASSWORD, scope: "read" })
    ).body;
    expect(refusal(await token({ grant_type: "refresh_token", refresh_token, scope: "admin" }))).toEqual([
      400,
      "invalid_scope",
    ]);
    const raced = await Promise.all(
      [1, 2, 3].map(() => token({ grant_type: "refresh_token", refresh_token })),
    );
    expect(raced.map(({ status }) => status).sort()).toEqual([200, 400, 400]);
  });

  test("authorization code with PKCE, which works once", async () => {
    const { url, verifier } = await authorizeUrl();
    expect((await guest.get(url)).text).not.toMatch(/<b>App|"><x/);
    expect((await consent(url, { password: "wrong" })).text).toContain("is wrong");
    const callback = (await consent(url)).headers.get("location");
    await expect(exchange(callback, oauth.generateRandomCodeVerifier())).rejects.toMatchObject({
      error: "invalid_grant",
    });
    const caller = guest.bearing((await exchange(callback, verifier)).access_token);
    expect(await caller.read("/me")).toMatchObject({
      username: "admin",
      scopes: ["read"],
      client: open.client_id,
    });
    await expect(exchange(callback, verifier)).rejects.toMatchObject({
      error: "invalid_grant",
      error_description: expect.stringContaining("used already"),
    });
    expectProblem(await caller.get("/me"), 401);
  });

  test("only an exact redirect is followed, and it carries the errors", async () => {
    for (const wrong of [
      { redirect_uri: `${redirect}/` },
      { redirect_uri: `${redirect}?x` },
      { client_id: "nobody" },
    ])
      expectProblem(await guest.get((await authorizeUrl(wrong)).url), 400);
    const errorOf = (reply) => new URL(reply.headers.get("location")).searchParams.get("error");
    expect(errorOf(await guest.get((await authorizeUrl({ code_challenge_method: "plain" })).url))).toBe(
      "invalid_request",
    );
    expect(errorOf(await guest.get((await authorizeUrl({ response_type: "token" })).url))).toBe(
      "unsupported_response_type",
    );
    expect(errorOf(await consent((await authorizeUrl()).url, { decision: "deny" }))).toBe("access_denied");
    expect(
      faultsOf(
        await admin.post("/client", {
          name: "X",
          redirect_uris: ["javascript:x", "/relative", "app://back"],
        }),
      ),
    ).toEqual(["redirect_uris.0 notUri", "redirect_uris.1 notUri"]);
  });

  test.skipIf(NO_BROWSER)(`a person logs in and consents in a browser${NEEDS_BROWSER}`, async () => {
    const { url, verifier } = await authorizeUrl();
    const page = await visit(url);
    await page.getByLabel("Username").fill("admin");
    await page.getByLabel("Password").fill(PASSWORD);
    await page.keyboard.press("Enter");
    await page.waitForURL(/code=/);
    expect((await exchange(page.url(), verifier)).scope).toBe("read");
    expect(page.faults).toEqual([]);
  });

  test("a bad token is refused with its cause, on a public route too", async () => {
    const { access_token, refresh_token } = await login();
    const { payload } = decode(access_token);
    const unsigned = `${Buffer.from('{"alg":"none","typ":"JWT"}').toString("base64url")}.${access_token.split(".")[1]}.`;
    expectStatus(await guest.bearing(await sign(payload, SECRET, "HS256")).get("/user"), 200);
    for (const [bad, cause] of [
      [await sign({ ...payload, exp: payload.iat - 1 }, SECRET, "HS256"), /expired/],
      [await sign({ ...payload, aud: "other" }, SECRET, "HS256"), /audience/],
      [await sign(payload, SECRET, "HS512"), /not one of this server's/],
      [await sign(payload, "another secret altogether", "HS256"), /not one of this server's/],
      [unsigned, /not one of this server's/],
      ["a.b.c", /not one of this server's/],
      [refresh_token, /refresh token/],
      ["hw_unknown", /key is not known/],
    ]) {
      const reply = await guest.bearing(bad).get("/talk");
      expect(expectProblem(reply, 401, cause).error).toBe("invalid_token");
      expect(reply.headers.get("www-authenticate")).toMatch(/^Bearer realm="hallway", error="invalid_token"/);
    }
    expect(refusal(await token({ grant_type: "refresh_token", refresh_token: access_token }))).toEqual([
      400,
      "invalid_grant",
    ]);
    expectProblem(await guest.get("/talk", { authorization: `Basic ${btoa(`admin:${PASSWORD}`)}` }), 401);
  });

  test.each([
    [{}, "invalid_request"],
    [{ grant_type: "implicit" }, "unsupported_grant_type"],
    [{ grant_type: "password", username: "admin" }, "invalid_request"],
    [{ grant_type: "password", username: ["admin"], password: 1 }, "invalid_request"],
    [{ grant_type: "password", username: "nobody", password: "x" }, "invalid_grant"],
    ["{", "invalid_request"],
  ])("%j is %s", async (body, error) =>
    expect(refusal(await guest.post("/oauth", body, { "content-type": "application/json" }))).toEqual([
      400,
      error,
    ]),
  );
});

const site = () =>
  Bun.serve({
    hostname: "127.0.0.1",
    port: 0,
    fetch: () => new Response("<title>App</title>", { headers: { "content-type": "text/html" } }),
  });
const [allowed, stranger] = [site(), site()];

suite("pages on other origins", {
  env: { HALLWAY_CORS_ORIGINS: allowed.url.origin, HALLWAY_AUTH: "bearer,basic" },
}, ({ server, admin }) => {
  const visit = browsing();

  async function upload([api, password, bytes]) {
    const login = await fetch(`${api}/oauth`, {
      method: "POST",
      body: new URLSearchParams({ grant_type: "password", username: "admin", password }),
    });
    const body = new FormData();
    body.append("name", "From a page");
    body.append("photo", new File([new Uint8Array(bytes)], "me.png"));
    const made = await fetch(`${api}/v2/speaker`, {
      method: "POST",
      body,
      credentials: "include",
      headers: { authorization: `Bearer ${(await login.json()).access_token}` },
    });
    return [made.headers.get("location"), (await fetch(`${api}/user`)).headers.get("www-authenticate")];
  }

  test.skipIf(NO_BROWSER)(
    `a listed one logs in, uploads and reads Location, and no other can${NEEDS_BROWSER}`,
    async () => {
      const given = [server.url, PASSWORD, [...PNG]];
      expect(await (await visit(allowed.url.href)).evaluate(upload, given)).toEqual([
        `${server.url}/v2/speaker/1`,
        'Bearer realm="hallway"',
      ]);
      await expect((await visit(stranger.url.href)).evaluate(upload, given)).rejects.toThrow(
        /Failed to fetch/,
      );
      expect(await admin.list("/speaker")).toMatchObject([{ photo: { type: "image/png" } }]);
    },
  );
});
