import { expect, test } from "bun:test";
import { expectProblem, expectStatus, faultsOf, pluck } from "../support/client.ts";
import { hallway, PASSWORD } from "../support/processes.ts";
import { STORES, suite } from "../support/suite.ts";

suite("accounts", { targets: STORES, prepared: false, env: { HALLWAY_TRUST_PROXY: "on" } }, ({
  server,
  guest,
  admin,
  target,
  runtime,
}) => {
  const attempt = (username, password, address) =>
    guest.post(
      "/oauth",
      { grant_type: "password", username, password },
      { "x-forwarded-for": `198.51.100.9, ${address}`, "cf-connecting-ip": address },
    );

  test("a user is validated, and no hash is ever shown or filtered by", async () => {
    expect(
      faultsOf(await admin.post("/user", { username: "admin", password: "short", role: "king" })),
    ).toEqual(["password stringLengthTooShort", "role notInArray", "username recordFound"]);
    expect(
      faultsOf(await admin.post("/user", { username: "s", password: PASSWORD, role: "speaker" })),
    ).toEqual(["speaker_id isEmpty"]);
    expect(
      faultsOf(
        await admin.post("/user", { username: "s", password: PASSWORD, role: "speaker", speaker_id: 9 }),
      ),
    ).toEqual(["speaker_id noRecordFound"]);
    expect(
      JSON.stringify(
        await admin.create("/user", { username: "olga", password: PASSWORD, role: "organiser" }),
      ),
    ).not.toMatch(/password|scrypt/);
    expectProblem(await admin.get("/v2/user?password_hash[like]=s%25"), 400);
  });

  test("a lost role, a new password and a removal each hold from the next request", async () => {
    await admin.create("/user", { username: "olga", password: PASSWORD, role: "organiser" });
    let olga = await guest.logIn("olga", PASSWORD);
    await admin.patch("/user/2", { role: "admin" });
    expectStatus(await olga.get("/user"), 200);
    await admin.put("/user/2", { username: "olga", role: "organiser" });
    expectProblem(await olga.get("/user"), 403);
    expect(
      faultsOf(await olga.patch("/me", { current_password: "wrong", password: "a new password" })),
    ).toEqual(["current_password notSame"]);
    expectStatus(await olga.patch("/me", { current_password: PASSWORD, password: "a new password" }), 200);
    expectProblem(await olga.get("/me"), 401);
    olga = await guest.logIn("olga", "a new password");
    await admin.delete("/user/2");
    expectProblem(await olga.get("/me"), 401);
  });

  test("a key is shown once, is narrowed by its scope, and expires or is revoked", async () => {
    const { id, key } = await admin.create("/key", { name: "Signage", role: "organiser", scope: "read" });
    const script = guest.bearing(key);
    expect((await admin.get(`/key/${id}`)).text).not.toContain(key);
    expect(expectProblem(await script.post("/room", { name: "A" }), 403).error).toBe("insufficient_scope");
    await admin.patch(`/key/${id}`, { scope: null });
    expectStatus(await script.post("/room", { name: "A" }), 201);
    await admin.patch(`/key/${id}`, { expires_at: "2020-01-01T00:00:00+01:00" });
    expectProblem(await script.get("/room"), 401, /expired/);
    await admin.delete(`/key/${id}`);
    expectProblem(await script.get("/room"), 401, /revoked/);
  });

  test("failed logins are limited, but not for the owner elsewhere, and reads never are", async () => {
    const replies = await Promise.all(
      Array.from({ length: 13 }, (_, index) => attempt("admin", `guess ${index}`, "192.0.2.1")),
    );
    expect(pluck(replies, "status").sort()).toEqual([...Array(10).fill(400), 429, 429, 429]);
    const locked = await attempt("admin", PASSWORD, "192.0.2.1");
    expect([locked.status, Number(locked.headers.get("retry-after")) > 800]).toEqual([429, true]);
    expectStatus(await attempt("admin", PASSWORD, "192.0.2.2"), 200);
    expectStatus(
      await guest.get("/talk", { "x-forwarded-for": "192.0.2.1", "cf-connecting-ip": "192.0.2.1" }),
      200,
    );
  });

  test("links follow a trusted proxy, but a Worker takes no address from it", async () => {
    for (let count = 0; count < 10; count++) await attempt("admin", "a guess", "192.0.2.1");
    const forwarded = { "x-forwarded-host": "talks.example", "x-forwarded-proto": "https" };
    expect((await guest.get("/", forwarded)).body._links.talk.href).toBe("https://talks.example/talk");
    const disguised = await guest.post(
      "/oauth",
      { grant_type: "password", username: "admin", password: PASSWORD },
      { "x-forwarded-for": "192.0.2.3", "cf-connecting-ip": "192.0.2.1" },
    );
    expectStatus(disguised, runtime === "worker" ? 429 : 200);
  });

  if (target === "bun")
    test("the command line recovers a password, and manages users and keys", async () => {
      const cli = (...args) => hallway([...args, "--data", server.folder]);
      expect((await cli("user", "add", "lost", "--role", "admin", "--password", "forgotten")).code).toBe(0);
      const recovered = await guest.logIn(
        "lost",
        /once: (\S+)/.exec((await cli("user", "password", "lost")).out)[1],
      );
      expect((await cli("user", "list")).out).toMatch(/lost +admin/);
      expect(await cli("user", "add", "x", "--role", "king")).toMatchObject({
        code: 1,
        err: expect.stringContaining("role: Must be one of"),
      });
      const script = guest.bearing((await cli("key", "add", "CI", "--role", "organiser")).out.trim());
      await cli("key", "remove", (await script.read("/me")).subject.slice(4));
      await cli("user", "remove", "lost");
      expect([(await script.get("/me")).status, (await recovered.get("/me")).status]).toEqual([401, 401]);
    });

  test("the last admin stays, even when two are removed at once", async () => {
    expectProblem(await admin.patch("/user/1", { role: "organiser" }), 409, /last admin/);
    const second = await admin.create("/user", { username: "second", password: PASSWORD, role: "admin" });
    const script = guest.bearing((await admin.create("/key", { name: "K", role: "admin" })).key);
    const raced = await Promise.all([1, second.id].map((id) => script.delete(`/user/${id}`)));
    expect(pluck(raced, "status").sort()).toEqual([204, 409]);
  });
});
