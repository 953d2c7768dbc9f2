import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { Client, expectProblem, expectStatus } from "../support/client.ts";
import { PASSWORD } from "../support/processes.ts";
import { RUNTIMES, start, startPrepared } from "../support/suite.ts";
import { applyAs, BLANK, builderSuite, DEFINITION, OPEN } from "./support.ts";

const notes = (...fields) => ({ services: [{ name: "note", fields, access: OPEN }] });
const text = (name, more = {}) => ({ name, type: "text", ...more });

builderSuite("the definition's routes", {}, ({ guest, admin, apply }) => {
  test("a blank server has no conference, and only admins see the definition", async () => {
    expectProblem(await guest.get("/talk"), 404);
    expect(await admin.read(DEFINITION)).toEqual({ services: [] });
    expectProblem(await guest.get(DEFINITION), 401);
    expectProblem(await guest.put(DEFINITION, notes()), 401);
    expectProblem(await guest.get("/api-tools/options"), 401);
    expect((await admin.read("/"))._links.definition.href).toEndWith(DEFINITION);
    expect((await guest.read("/"))._links.definition).toBeUndefined();
    expect((await guest.read(`${DEFINITION}/schema`)).type).toBe("object");
    expect((await admin.read("/api-tools/options")).reserved).toContain("user");
  });

  test("a dry run gives the real reply and changes nothing, and a mistyped one is refused", async () => {
    const dry = await apply(notes(text("title")), "?dry_run=true");
    for (const query of ["?dry_run=yes", "?dryrun=true"])
      expectProblem(await admin.put(DEFINITION + query, notes()), 400);
    expectProblem(await guest.get("/note"), 404);
    expect(await apply(notes(text("title")))).toEqual(dry);
    expect(await admin.read(DEFINITION)).toEqual(notes(text("title")));
  });

  test("a loss is refused until it is named", async () => {
    await apply(notes(text("title"), text("body")));
    await guest.create("/note", { title: "T", body: "B" });
    const { losses } = expectProblem(
      await admin.put(DEFINITION, notes(text("title"))),
      409,
      /\?drop=note\.body/,
    );
    expect(losses).toMatchObject([{ name: "note.body", count: 1 }]);
    await apply(notes(text("title")), "?drop=note.body");
    expect(await guest.read("/note/1")).not.toHaveProperty("body");
  });

  test("of racing PUTs with one tag, one wins", async () => {
    const etag = (await admin.get(DEFINITION)).headers.get("etag");
    expectStatus(await admin.get(DEFINITION, { "if-none-match": etag }), 304);
    const names = ["a", "b", "c", "d"];
    const replies = await Promise.all(
      names.map((name) => admin.put(DEFINITION, notes(text(name)), { "if-match": etag })),
    );
    const winner = replies.findIndex(({ status }) => status === 200);
    expect(replies.map(({ status }) => status).sort()).toEqual([200, 412, 412, 412]);
    const stored = await admin.get(DEFINITION);
    expect(stored.body).toEqual(notes(text(names[winner])));
    expect(stored.headers.get("etag")).toBe(replies[winner].headers.get("etag"));
  });

  test("a definition whose triggers D1 could not hold is refused before it is stored", async () => {
    const fields = Array.from({ length: 70 }, (_, index) => ({
      name: `to${index}`,
      type: "relation",
      to: "note",
    }));
    const referrers = ["a", "b", "c", "d", "e", "f"].map((name) => ({ name, fields, access: OPEN }));
    const services = [...notes().services, ...referrers];
    expectProblem(await admin.put(DEFINITION, { services }), 422, /Too many relations/);
    expect(await admin.read(DEFINITION)).toEqual({ services: [] });
  });

  test("accounts take the document's roles", async () => {
    const user = { username: "ed", password: "a long password", role: "editor" };
    expectProblem(await admin.post("/user", user), 422);
    await apply({ roles: ["editor"], services: [{ name: "note", fields: [], access: { read: "editor" } }] });
    const { id } = await admin.create("/user", user);
    const editor = await guest.logIn(user.username, user.password);
    await editor.read("/note");
    expectProblem(await editor.get(DEFINITION), 403);
    expect(await apply({ services: [] })).toContain(
      "1 user, key or client keeps the role editor, which no longer grants anything.",
    );
    await admin.delete(`/user/${id}`);
  });
});

/** Two processes on one folder, or two apps in one Worker, which share only D1 as two isolates do. */
async function startPair(target) {
  if (target === "worker") {
    const server = await start(target, { env: BLANK, app: "counted" });
    return { servers: [server], guests: [server.guest, server.guest.with({ "x-isolate": "second" })] };
  }
  const first = await startPrepared(target, { env: BLANK });
  const second = await start(target, { env: BLANK, folder: first.folder });
  return { servers: [first, second], guests: [new Client(first), new Client(second)] };
}

for (const target of RUNTIMES) {
  describe(`another process [${target}]`, () => {
    let servers, admin, other;
    beforeAll(async () => {
      const pair = await startPair(target);
      servers = pair.servers;
      admin = await pair.guests[0].logIn("admin", PASSWORD);
      other = pair.guests[1];
    });
    afterAll(() => Promise.all(servers.map((server) => server.stop())));

    test("follows from its next request, whatever that is", async () => {
      expectProblem(await other.get("/note"), 404);
      await applyAs(admin, notes(text("a")));
      await other.read("/note");
      await other.create("/note", { a: "kept" });
      const firstRequests = [
        async (name) => expect((await other.read("/note/1"))[name]).toBe("kept"),
        async (name) => expect(JSON.stringify(await other.read("/openapi.json"))).toContain(`"${name}"`),
        async (name) => expect((await other.read("/")).description).toBe(name),
        async (name) => expectStatus(await other.get(`/note?${name}=kept`), 200),
        async (name) => expect((await other.create("/note", { [name]: "new" }))[name]).toBe("new"),
        async (name) => expectStatus(await other.post("/note", { [name]: "x".repeat(300_000) }), 201),
      ];
      let was = "a";
      for (const [index, check] of firstRequests.entries()) {
        await other.read("/note/1");
        const name = `field${index}`;
        await applyAs(admin, { description: name, ...notes(text(name, { was, max: 300_000 })) });
        await check(name);
        was = name;
      }
      await applyAs(admin, { services: [] }, "?drop=note");
      expectProblem(await other.get("/note/1"), 404);
    });

    test("gives no 500, shows no hidden value and loses no write while two fields swap names", async () => {
      const secret = { read: "admin", default: "secret" };
      // A `was` counts once, so each swap is followed by a document that has none.
      const layouts = ["ab", "ba"].flatMap(([shown, hidden]) => [
        notes(text(shown, { was: hidden }), text(hidden, { was: shown, ...secret })),
        notes(text(shown), text(hidden, secret)),
      ]);
      await applyAs(admin, layouts[3]);
      let isDone = false;
      let created = 0;
      const statuses = new Set();
      async function keepAsking(client, index) {
        for (let turn = 0; !isDone; turn++) {
          const reply = await (index % 2
            ? client.post("/note", {})
            : client.get(`/note?page_size=${1 + (turn % 90)}`));
          statuses.add(reply.status);
          if (reply.status === 201) created++;
          expect(reply.text).not.toContain("secret");
        }
      }
      const clients = [other, other, new Client(servers[0]), other].map((client, index) =>
        keepAsking(client, index),
      );
      for (const layout of [...layouts, ...layouts]) await applyAs(admin, layout);
      isDone = true;
      await Promise.all(clients);
      expect([...statuses].filter((status) => status !== 503).sort()).toEqual([200, 201]);
      expect((await other.read("/note")).total_items).toBe(created);
      await applyAs(admin, { services: [] }, "?drop=note");
    });

    test.if(target === "worker")("spends no round trip on following", async () => {
      const cost = (reply) => reply.headers.get("x-queries").split(",").map(Number);
      await applyAs(admin, notes(text("a")));
      await other.get("/note");
      expect(cost(await other.get("/note"))).toEqual([1, 1]);
      expect(cost(await other.get("/note?page_size=99"))[0]).toBe(2);
      expect(cost(await admin.post("/note", {}))[0]).toBe(2);
      await applyAs(admin, { services: [] }, "?drop=note");
    });
  });
}
