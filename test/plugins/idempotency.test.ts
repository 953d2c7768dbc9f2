import { Database } from "bun:sqlite";
import { expect, test } from "bun:test";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expectProblem, expectStatus, form, PDF } from "../support/client.ts";
import { PASSWORD } from "../support/processes.ts";
import { start, suite } from "../support/suite.ts";

const key = (value = crypto.randomUUID()) => ({ "idempotency-key": value });
const gist = ({ status, text, headers }) => [
  status,
  text,
  ...["location", "etag", "content-type"].map((name) => headers.get(name)),
];
const JOB = { title: "Engineer", company: "Example" };
const TALK = { title: "T", day: "2027-05-14" };
const SHEET = "title,speaker,room,day,start,end\nOpening,Ada,Aula,2027-05-14,09:00,09:30\n";
const env = { HALLWAY_TRUST_PROXY: "on", HALLWAY_PRIVATE_URLS: "on" };

suite("Idempotency-Key", { env }, ({ server, admin, guest, runtime }) => {
  function query(text) {
    const isDatabase = (name) => /^[^/]+\.db$|^v3\/d1\/.*[\da-f]{20}\.sqlite$/.test(name);
    using database = new Database(
      join(server.folder, readdirSync(server.folder, { recursive: true }).find(isDatabase)),
    );
    database.run("pragma busy_timeout = 10000");
    return database.query(text).all();
  }
  const count = async (path) => (await admin.read(path)).total_items;

  async function twice(send) {
    const headers = key();
    const [first, second] = [await send(headers), await send(headers)];
    expect(first.status, first.text).toBeLessThan(300);
    expect(gist(second)).toEqual(gist(first));
    expect([first, second].map((reply) => reply.headers.get("idempotent-replayed"))).toEqual([null, "true"]);
    return first.body;
  }

  test("a create, a list, a change and an import are each written once", async () => {
    const { id } = await twice((headers) => admin.post("/speaker", { ...JOB, name: "Zoë" }, headers));
    await twice((headers) =>
      admin.post(
        "/speaker",
        [
          { ...JOB, name: "A" },
          { ...JOB, name: "B" },
        ],
        headers,
      ),
    );
    const tag = (await admin.get(`/speaker/${id}`)).headers.get("etag");
    await twice((headers) => admin.patch(`/speaker/${id}`, { name: "Z" }, { ...headers, "if-match": tag }));
    expect((await twice((headers) => admin.post("/import", SHEET, headers))).talks.created).toBe(1);
    expect(await count("/speaker")).toBe(4);
  });

  test("a retry does not overwrite a later edit", async () => {
    const { id } = await admin.create("/speaker", { ...JOB, name: "A" });
    await admin.patch(`/speaker/${id}`, { name: "B" }, key("one"));
    await admin.patch(`/speaker/${id}`, { name: "C" });
    expect((await admin.patch(`/speaker/${id}`, { name: "B" }, key('"one"'))).body.name).toBe("B");
    expect((await admin.read(`/speaker/${id}`)).name).toBe("C");
  });

  test("an upload is stored once, whatever its boundary, and its last byte counts", async () => {
    const path = `/talk/${(await admin.create("/talk", TALK)).id}/attachments`;
    const large = Buffer.concat([PDF, Buffer.alloc(1.5 * 2 ** 20, "x")]);
    await twice((headers) =>
      admin.post(path, form({ title: "S", file: new File([large], "s.pdf") }), headers),
    );
    expectStatus(await admin.post(`${path}?title=R`, large, key("raw")), 201);
    expectStatus(await admin.post(`${path}?title=R`, large, key("raw")), 201);
    large[large.length - 1] = 0x79;
    expectProblem(await admin.post(`${path}?title=R`, large, key("raw")), 422, /another request/);
    expect(await count(path)).toBe(2);
  });

  test("a reply larger than a row of D1 is kept", async () => {
    const list = Array.from({ length: 40 }, (_, index) => ({
      ...JOB,
      name: `S${index}`,
      bio: "x".repeat(45_000),
    }));
    await twice((headers) => admin.post("/speaker", list, headers));
  });

  test("requests that race get one reply, also where a value must be unique", async () => {
    for (const path of ["/speaker", "/room"]) {
      const headers = key();
      const replies = await Promise.all(
        Array.from({ length: 6 }, () => admin.post(path, { ...JOB, name: "A" }, headers)),
      );
      for (const reply of replies) expect(gist(expectStatus(reply, 201))).toEqual(gist(replies[0]));
      expect(await count(path)).toBe(1);
    }
    const rivals = await Promise.all(["B", "C"].map((name) => admin.post("/room", { name }, key("k"))));
    expect(rivals.map(({ status }) => status).sort()).toEqual([201, 422]);
  });

  test("another request is a 422, a failure is forgotten, and a key expires", async () => {
    expectProblem(await admin.post("/speaker", {}, key("k")), 422, /Failed Validation/);
    expectStatus(await admin.post("/speaker", { ...JOB, name: "A" }, key("k")), 201);
    expectProblem(await admin.post("/speaker", { ...JOB, name: "B" }, key("k")), 422, /another request/);
    expectProblem(await admin.post("/room", { name: "A" }, key("k")), 422, /another request/);
    await admin.post("/room", { name: "A" }, key());
    query("update hallway_idempotency set at = at - 24 * 3600 * 1000");
    expectStatus(await admin.post("/speaker", { ...JOB, name: "B" }, key("k")), 201);
    expect(query("select id from hallway_idempotency_replies")).toHaveLength(1);
    for (const bad of ["", '""', '"open', "é", "x".repeat(256)])
      expectProblem(await admin.post("/speaker", { ...JOB, name: "C" }, key(bad)), 400, /Idempotency-Key/);
  });

  test("a reply that a crash lost is made again", async () => {
    const { id } = await admin.create("/speaker", { ...JOB, name: "A" });
    const requests = [
      ["POST", "/talk", { ...TALK, speakers: [id, { ...JOB, name: "New" }], surplus: 1 }],
      [
        "POST",
        "/speaker",
        [
          { ...JOB, name: "B" },
          { ...JOB, name: "C" },
        ],
      ],
      ["PATCH", `/speaker/${id}`, { company: "D" }],
      ["POST", "/import", SHEET],
    ];
    for (const [method, path, body] of requests) {
      const headers = key();
      query(
        "create trigger crash before insert on hallway_idempotency_replies begin select raise(abort, 'stopped'); end",
      );
      const first = await admin.send(method, path, body, headers).finally(() => query("drop trigger crash"));
      expect(first.status, first.text).toBeLessThan(300);
      query("update hallway_idempotency set at = at - 10000");
      expect(gist(await admin.send(method, path, body, headers))).toEqual(gist(first));
    }
    expect(await count("/speaker")).toBe(5);
  });

  test("each caller has keys of their own", async () => {
    const other = guest.bearing((await admin.create("/key", { name: "k", role: "organiser" })).key);
    for (const caller of [admin, other]) await caller.post("/speaker", { ...JOB, name: "A" }, key("k"));
    expect(await count("/speaker")).toBe(2);
    const path = `/talk/${(await admin.create("/talk", TALK)).id}/ratings`;
    expectStatus(await admin.patch("/conference", { ratings_open: true }), 200);
    const header = runtime === "worker" ? "cf-connecting-ip" : "x-forwarded-for";
    for (const address of ["192.0.2.1", "192.0.2.2", "192.0.2.1"])
      expectStatus(await guest.post(path, { score: 5 }, { ...key("k"), [header]: address }), 201);
    expect(await count(path)).toBe(2);
  });

  test("no secret is kept", async () => {
    const hook = await admin.create("/webhook", { url: `${server.url}/nowhere` });
    const secrets = [];
    for (const [path, body, name] of [
      ["/key", { name: "k", role: "organiser" }, "key"],
      ["/client", { name: "c", client_id: "c" }, "client_secret"],
      ["/webhook", { url: `${server.url}/elsewhere` }, "secret"],
      [`/webhook/${hook.id}/secret`, undefined, "secret"],
    ]) {
      const first = await admin.post(path, body, key(path));
      const again = expectStatus(await admin.post(path, body, key(path)), first.status);
      secrets.push(first.body[name]);
      expect(again.body[name]).toBeUndefined();
      expect(again.body.id).toBe(first.body.id);
      expect(again.body.warnings).toContainEqual({
        where: name,
        message: expect.stringContaining("shown once"),
      });
    }
    const login = await guest.post(
      "/oauth",
      { grant_type: "password", username: "admin", password: PASSWORD },
      key(),
    );
    expect(login.headers.get("idempotency-ignored")).toBe("true");
    const kept = query("select data from hallway_idempotency_replies").map(({ data }) => atob(data));
    expect(kept).toHaveLength(4);
    for (const secret of secrets) expect(kept.join()).not.toContain(secret);
  });

  test.if(runtime === "bun")("two processes write once", async () => {
    const second = await start("bun", { env, folder: server.folder });
    try {
      const headers = key();
      const replies = await Promise.all(
        [server, second, server, second].map(({ url }) => admin.post(`${url}/talk`, TALK, headers)),
      );
      for (const reply of replies) expect(gist(expectStatus(reply, 201))).toEqual(gist(replies[0]));
      expect(await count("/talk")).toBe(1);
    } finally {
      await second.stop();
    }
  });

  test("OpenAPI names the header, and a browser may send it", async () => {
    const { paths } = await guest.read("/openapi.json");
    const takes = (operation) => operation.parameters.some(({ name }) => name === "Idempotency-Key");
    const operations = [paths["/talk"].post, paths["/import"].post, paths["/talk"].get, paths["/oauth"].post];
    expect(operations.map(takes)).toEqual([true, true, false, false]);
    const { headers } = await guest.send("OPTIONS", "/talk", undefined, {
      origin: "https://example.org",
      "access-control-request-method": "POST",
      "access-control-request-headers": "idempotency-key",
    });
    expect(headers.get("access-control-allow-headers")).toBe("idempotency-key");
  });
});
