import { afterAll, expect, spyOn, test } from "bun:test";
import { exportJWK, generateKeyPair, SignJWT } from "jose";
import { accounts } from "../../src/auth/index.ts";
import { browsing, NEEDS_BROWSER, NO_BROWSER } from "../support/browser.ts";
import { expectProblem, expectStatus, pluck } from "../support/client.ts";
import { PASSWORD } from "../support/processes.ts";
import { suite } from "../support/suite.ts";

test("a short admin password is warned of, and not printed", () => {
  using warn = spyOn(console, "warn").mockImplementation(() => {});
  accounts({ adminPassword: "long enough" });
  accounts();
  expect(warn).not.toHaveBeenCalled();
  accounts({ adminPassword: "zq7" });
  expect(warn.mock.calls).toEqual([[expect.stringContaining("fewer than 8 characters")]]);
  expect(warn.mock.calls[0][0]).not.toContain("zq7");
});

const pair = await generateKeyPair("ES256");
let fetches = 0;
const jwks = Bun.serve({
  hostname: "127.0.0.1",
  port: 0,
  async fetch() {
    fetches++;
    await Bun.sleep(300);
    return Response.json({ keys: [await exportJWK(pair.publicKey)] });
  },
});
afterAll(() => jwks.stop(true));

const env = {
  HALLWAY_AUTH: "bearer,key,basic,digest",
  HALLWAY_JWT_ISSUER: "id",
  HALLWAY_JWT_AUDIENCE: "api",
  HALLWAY_JWKS_URL: jwks.url.href,
};

suite("logins", { env }, ({ server, guest, admin }) => {
  const visit = browsing();

  test("concurrent requests share one fetch of an issuer's keys, though the first caller leaves", async () => {
    const token = await new SignJWT({ iss: "id", aud: "api", sub: "ada" })
      .setProtectedHeader({ alg: "ES256", typ: "at+jwt" })
      .setExpirationTime("5m")
      .sign(pair.privateKey);
    const client = guest.bearing(token);
    const leaving = new AbortController();
    fetches = 0;
    fetch(`${server.url}/me`, { headers: client.headers, signal: leaving.signal }).catch(() => {});
    while (fetches === 0) await Bun.sleep(5);
    leaving.abort();
    const replies = await Promise.all(Array.from({ length: 8 }, () => client.get("/me")));
    expect([pluck(replies, "status"), fetches]).toEqual([Array(8).fill(200), 1]);
  });

  test.skipIf(NO_BROWSER)(`Chromium answers the challenge${NEEDS_BROWSER}`, async () => {
    const page = await visit(`${server.url}/me`, {
      httpCredentials: { username: "admin", password: PASSWORD },
    });
    expect(await page.content()).toContain("user:1");
  });

  test("a loopback redirect may have any port, and differ in nothing else", async () => {
    const redirect_uris = ["http://127.0.0.1/done", "http://[::1]:4000/done", "https://app.example/done"];
    const { client_id } = await admin.create("/client", { name: "Desktop", public: true, redirect_uris });
    const code_verifier = "v".repeat(43);
    const request = {
      client_id,
      response_type: "code",
      code_challenge: Bun.SHA256.hash(code_verifier, "base64url"),
      code_challenge_method: "S256",
    };
    const authorize = (redirect_uri) =>
      `/oauth/authorize?${new URLSearchParams({ ...request, redirect_uri })}`;
    for (const uri of ["http://127.0.0.1:51004/done", "http://[::1]:51004/done", "http://[::1]/done"])
      expectStatus(await guest.get(authorize(uri)), 200);
    for (const uri of [
      "http://127.0.0.1:51004/other",
      "http://127.0.0.1:51004/done?more",
      "http://127.0.0.1:99999/done",
      "http://127.0.0.1:1@app.example/done",
      "http://localhost:51004/done",
      "https://app.example:8443/done",
    ])
      expectProblem(await guest.get(authorize(uri)), 400, /redirect_uri/);

    const uri = "http://127.0.0.1:51004/done";
    const consent = await guest.post(
      authorize(uri),
      new URLSearchParams({ username: "admin", password: PASSWORD }),
    );
    const back = new URL(consent.headers.get("location"));
    expect(back.port).toBe("51004");
    const grant = {
      grant_type: "authorization_code",
      client_id,
      code_verifier,
      code: back.searchParams.get("code"),
    };
    expectStatus(await guest.post("/oauth", { ...grant, redirect_uri: "http://127.0.0.1:51005/done" }), 400);
    expectStatus(await guest.post("/oauth", { ...grant, redirect_uri: uri }), 200);
  });

  test("a password that an admin sets lifts that account's lockout, and no other's", async () => {
    const attempt = (username, password) =>
      guest.post("/oauth", { grant_type: "password", username, password });
    const { id } = await admin.create("/user", {
      username: "noor",
      password: "forgotten",
      role: "organiser",
    });
    for (const name of ["noor", "noor two"])
      await Promise.all(Array.from({ length: 10 }, () => attempt(name, "wrong")));
    expectStatus(await attempt("noor", "forgotten"), 429);
    await admin.patch(`/user/${id}`, { password: "remembered" });
    expectStatus(await attempt("noor", "remembered"), 200);
    expectStatus(await attempt("noor two", "wrong"), 429);
  });
});
