import { beforeAll, expect, test } from "bun:test";
import { storesOf } from "../support/checkpoint.ts";
import { expectProblem, expectStatus, faultsOf, pluck } from "../support/client.ts";
import { PASSWORD } from "../support/processes.ts";
import { suite } from "../support/suite.ts";

suite("invitations", {}, ({ server, guest, admin }) => {
  let organiser;
  beforeAll(async () => {
    await admin.create("/v2/speaker", [{ name: "Ada", status: "draft" }, { name: "Bram" }]);
    await admin.create("/user", { username: "olga", password: PASSWORD, role: "organiser" });
    organiser = await guest.logIn("olga", PASSWORD);
  });
  const ADA = { role: "speaker", speaker_id: 1 };
  const join = ({ token }, username = "ada", more = {}) =>
    guest.post("/join", { token, username, password: PASSWORD, ...more });
  const usernames = async () => pluck(await admin.list("/user"), "username");

  test("a link makes one account, with the invitation's role and the invitee's own password", async () => {
    const made = await organiser.create("/v2/invitation", { ...ADA, name: "Ada" });
    expect(made.secret_url).toBe(`${server.url}/admin#join=${made.token}`);
    expect(Math.round((Date.parse(made.expires_at) - Date.now()) / 86_400_000)).toBe(7);
    const { body } = await guest.post("/join/check", { token: made.token });
    expect(body).toEqual({ name: "Ada", role: "speaker", expires_at: made.expires_at });

    expect(faultsOf(await join(made, "olga"))).toEqual(["username recordFound"]);
    expect(faultsOf(await join(made, "ada", { password: "short" }))).toEqual([
      "password stringLengthTooShort",
    ]);
    expectStatus(await join(made, "ada", { role: "admin", speaker_id: 2 }), 200);
    expect(await (await guest.logIn("ada", PASSWORD)).read("/me")).toMatchObject(ADA);
    expectProblem(await join(made, "again"), 404, /used or revoked/);
    expect(await admin.list("/invitation")).toEqual([]);
    expect((await admin.create("/invitation", ADA)).warnings[0].message).toMatch(/has an account already/);
  });

  test("of several who use one link at once, one gets an account", async () => {
    const made = await admin.create("/invitation", { role: "organiser" });
    const replies = await Promise.all(["a", "b", "c", "d"].map((name) => join(made, name)));
    expect(pluck(replies, "status").sort()).toEqual([200, 404, 404, 404]);
    expect(await usernames()).toHaveLength(3);
  });

  test("the token is in the first reply and nowhere else", async () => {
    const headers = { "idempotency-key": "once" };
    const { token, id } = (await admin.post("/invitation", ADA, headers)).body;
    const again = await admin.post("/invitation", ADA, headers);
    expect([again.body.id, again.text.includes(token)]).toEqual([id, false]);
    expect(Object.keys(await admin.read(`/invitation/${id}`)).join()).not.toMatch(/token|secret|maker/);
    const [store] = storesOf(server);
    const tables = await store.select(
      "select name from sqlite_schema where name glob 'hallway_[hi]*' and type = 'table'",
    );
    expect(pluck(tables, "name")).toContain("hallway_invitations");
    for (const { name } of tables) {
      const rows = await store.select(`select * from ${name}`);
      const decoded = rows.map(({ data }) => Buffer.from(String(data), "base64").toString());
      expect(JSON.stringify([rows, decoded]), name).not.toContain(token);
    }
    const accept = () => guest.post("/join", { token, username: "ada", password: PASSWORD }, headers);
    expect([(await accept()).status, (await accept()).status]).toEqual([200, 404]);
    expect((await admin.get("/history")).text).not.toContain("nvitation");
  });

  test("nobody gives more than they may", async () => {
    expectProblem(await guest.post("/invitation", ADA), 401);
    for (const role of ["admin", "organiser"])
      expectProblem(await organiser.post("/invitation", { role }), 403, /Only the role admin/);
    const narrowed = await guest.logIn("admin", PASSWORD, { scope: "read write" });
    expectProblem(await narrowed.post("/invitation", ADA), 403);
    const colleague = await admin.create("/invitation", { role: "admin" });
    const speaker = await organiser.create("/invitation", ADA);
    expect(pluck(await organiser.list("/invitation"))).toEqual([speaker.id]);
    expectProblem(await organiser.delete(`/invitation/${colleague.id}`), 404);
    expectProblem(await admin.patch(`/invitation/${speaker.id}`, { role: "admin" }), 405);
    await join(speaker);
    expectProblem(await (await guest.logIn("ada", PASSWORD)).post("/invitation", ADA), 403);
  });

  test("what could not be honoured is refused", async () => {
    for (const [body, fault] of [
      [{ role: "speaker" }, "speaker_id isEmpty"],
      [{ role: "speaker", speaker_id: 9 }, "speaker_id noRecordFound"],
      [{ role: "organiser", speaker_id: 1 }, "speaker_id callbackValue"],
      [{ ...ADA, expires_at: "2020-01-01" }, "expires_at notBetween"],
      [{ ...ADA, expires_at: "2999-01-01" }, "expires_at notBetween"],
    ])
      expect(faultsOf(await admin.post("/invitation", body))).toEqual([fault]);
  });

  test("it ends when it is revoked or expires, or when its speaker or its maker's right is gone", async () => {
    const revoked = await organiser.create("/invitation", ADA);
    expectStatus(await organiser.delete(`/invitation/${revoked.id}`), 204);
    expectProblem(await join(revoked), 404, /revoked/);

    const expired = await admin.create("/invitation", ADA);
    await storesOf(server)[0].run(["update hallway_invitations set expires_at = '2020-01-01T00:00:00.000Z'"]);
    expectProblem(await join(expired), 404, /expired/);

    const { key, id } = await admin.create("/key", { name: "Mailer", role: "admin" });
    for (const [maker, body, end] of [
      [organiser, ADA, () => admin.patch("/user/2", { role: "speaker", speaker_id: 2 })],
      [guest.bearing(key), { role: "admin" }, () => admin.patch(`/key/${id}`, { role: "organiser" })],
      [guest.bearing(key), ADA, () => admin.delete(`/key/${id}`)],
      [admin, ADA, () => admin.delete("/speaker/1")],
    ]) {
      const made = await maker.create("/invitation", body);
      expectStatus(await guest.post("/join/check", { token: made.token }), 200);
      await end();
      expectProblem(await join(made), 404, /no longer valid/);
    }
    expect(await usernames()).toEqual(["admin", "olga"]);
  });

  test("a restore ends it", async () => {
    const made = await admin.create("/invitation", ADA);
    expectStatus(await admin.put("/backup?force=true", await admin.read("/backup")), 200);
    expectProblem(await join(made), 404);
  });

  test("its routes give way to services of the same names, and it gives a role that was built", async () => {
    const services = ["invitation", "join"].map((name) => ({
      name,
      fields: [{ name: "text", type: "text" }],
      access: { read: "anyone" },
    }));
    expectStatus(await admin.put("/api-tools/definition", { roles: ["usher"], services }), 200);
    const { token } = await admin.create("/api-tools/invitation", { role: "usher" });
    const { href } = (await guest.read("/"))._links["api-tools:join"];
    expect(href).toBe(`${server.url}/api-tools/join`);
    expect((await guest.post(href, { token, username: "una", password: PASSWORD })).body.role).toBe("usher");
    expect((await admin.read("/invitation")).total).toBe(0);
  });
});
