import { beforeAll, expect, test } from "bun:test";
import { expectProblem, expectStatus } from "../support/client.ts";
import { eventually, suite } from "../support/suite.ts";

const V2 = "application/vnd.conference.v2+json";

// These go through `wrangler dev` itself, as a user runs it. Bare Miniflare would believe X-Forwarded-Proto.
suite("HTTP", { viaWrangler: true, fromSource: true }, ({ server, guest, admin, target }) => {
  beforeAll(async () => {
    await admin.create("/v2/talk", { title: "One", speakers: [{ name: "Ada" }] });
    await admin.create(
      "/v2/talk",
      Array.from({ length: 6 }, (_, index) => ({ title: `More ${index}`, abstract: "word ".repeat(500) })),
    );
  });

  test("the entry point links to what the caller may use", async () => {
    const { body, headers } = await guest.get("/");
    expect(body._links.talk.href).toBe(`${server.url}/talk`);
    expect(headers.get("link")).toContain(`<${server.url}/speaker>; rel="speaker"`);
    expect(body._links.import).toBeUndefined();
    expect((await admin.read("/"))._links.import.href).toBe(`${server.url}/import`);
    for (const rel of ["conference", "room", "timezone", "health"])
      expectStatus(await guest.get(body._links[rel].href), 200);
  });

  test.each([
    ["", "application/hal+json"],
    ["*/*", "application/hal+json"],
    ["application/json", "application/hal+json"],
    ["APPLICATION/HAL+JSON; charset=utf-8", "application/hal+json"],
    ["application/vnd.conference+json", "application/hal+json"],
    ["text/html,application/xml;q=0.9,*/*;q=0.8", "application/hal+json"],
    ["application/hal+json;q=0.5, application/vnd.collection+json", "application/vnd.collection+json"],
    ["application/hal+json;q=0, */*", "application/prs.hal-forms+json"],
    ["text/html", "application/problem+json"],
    ["application/json;q=0", "application/problem+json"],
    ["application/vnd.other.v1+json", "application/problem+json"],
  ])("Accept: %s gives %s", async (accept, type) => {
    const reply = await guest.get("/talk/1", { accept });
    expect([reply.status, reply.type]).toEqual([type.includes("problem") ? 406 : 200, type]);
  });

  test("a write that cannot be answered is not made", async () => {
    expectProblem(await admin.post("/room", { name: "Never" }, { accept: "text/csv" }), 406);
    expect(await guest.list("/room")).toEqual([]);
  });

  test("a version is chosen by path or media type, and links keep it", async () => {
    const key = async (path, accept = "*/*") =>
      Object.keys((await guest.get(path, { accept })).body._embedded);
    expect([await key("/talk"), await key("/v1/talk"), await key("/v2/talk")]).toEqual([
      ["talk"],
      ["talk"],
      ["talks"],
    ]);
    expect(await key("/v1/talk", V2)).toEqual(["talks"]);
    expect(await key("/v2/talk", "application/vnd.conference+json")).toEqual(["talks"]);
    expect((await guest.get("/talk/1", { accept: V2 })).body._links.speakers.href).toBe(
      `${server.url}/v2/talk/1/speakers`,
    );
    expectStatus(await admin.post("/speaker", '{"name":"Only a name"}', { "content-type": V2 }), 201);
    expectProblem(await guest.get("/v9/talk"), 404);
    expectProblem(
      await guest.get("/talk", { accept: "application/vnd.conference.v9+json" }),
      404,
      /no version 9/,
    );
  });

  test("pages link to each other and keep the query", async () => {
    const { body, headers } = await guest.get("/talk?page_size=3&page=2&sort=-id");
    expect(body).toMatchObject({ page: 2, page_count: 3, page_size: 3, total_items: 7, count: 3, total: 7 });
    const at = (more) => `${server.url}/talk?page_size=3&sort=-id${more}`;
    const hrefs = ["self", "first", "prev", "next", "last"].map((rel) => body._links[rel].href);
    expect(hrefs).toEqual([at("&page=2"), at(""), at("&page=1"), at("&page=3"), at("&page=3")]);
    expect(headers.get("link")).toContain(`<${at("&page=3")}>; rel="next"`);
    expect((await guest.read("/talk?per_page=3&page=3"))._links.next).toBeUndefined();
    expectProblem(await guest.get("/talk?page=2"), 409);
    expect(await guest.list("/v2/talk?page=2")).toEqual([]);
  });

  test.each([
    "page=0",
    "page=abc",
    "page=",
    "page=1.5",
    "page_size=-1",
    "page_size=1001",
    "page=1&page=2",
    "zoom=nope",
    `page=${"9".repeat(30)}`,
  ])("?%s is a 400", async (query) => void expectProblem(await guest.get(`/talk?${query}`), 400));

  test("an unknown parameter is ignored in version 1 and refused in version 2", async () => {
    for (const path of ["/talk", "/talk/1", "/timezone"]) {
      expectStatus(await guest.get(`${path}?nope=1`), 200);
      expectProblem(await guest.get(`/v2${path}?nope=1`), 400, /nope/);
    }
  });

  test("HEAD, OPTIONS, other methods and a trailing slash", async () => {
    const [got, head] = [await guest.get("/talk/1/"), await guest.send("HEAD", "/talk/1")];
    expect([head.status, head.text, head.type, head.headers.get("etag")]).toEqual([
      200,
      "",
      got.type,
      got.headers.get("etag"),
    ]);
    expect((await guest.send("OPTIONS", "/talk")).headers.get("allow")).toBe(
      "GET, HEAD, POST, PATCH, OPTIONS",
    );
    const refused = await admin.delete("/conference");
    expectProblem(refused, 405);
    expect(refused.headers.get("allow")).toBe("GET, HEAD, PUT, PATCH, OPTIONS");
  });

  test("any origin may read, and see errors and the headers that matter", async () => {
    const origin = { origin: "https://app.example" };
    const preflight = await guest.send("OPTIONS", "/talk/1", undefined, {
      ...origin,
      "access-control-request-method": "PATCH",
      "access-control-request-headers": "if-match",
    });
    expect(preflight.status).toBe(204);
    expect(preflight.headers.get("access-control-allow-methods")).toContain("PATCH");
    expect(preflight.headers.get("access-control-allow-headers")).toBe("if-match");
    for (const { headers } of [
      await guest.get("/talk", origin),
      await guest.get("/nope", origin),
      await guest.post("/talk", {}, origin),
    ]) {
      expect(headers.get("access-control-allow-origin")).toBe("*");
      expect(headers.get("access-control-allow-credentials")).toBeNull();
      expect(headers.get("access-control-expose-headers")).toMatch(/Location, Link, ETag/);
    }
  });

  test("a large reply is compressed when that is accepted", async () => {
    const plain = await guest.get("/talk", { "accept-encoding": "identity" });
    const packed = await guest.get("/talk", { "accept-encoding": "gzip" });
    expect([plain.headers.get("content-encoding"), packed.headers.get("content-encoding")]).toEqual([
      null,
      "gzip",
    ]);
    expect(packed.text).toBe(plain.text);
  });

  test.each([
    "0",
    "-1",
    "1.0",
    "01",
    "abc",
    "99999999999999999999",
    "%00",
    "%E0%A4%A",
    "1%20or%201",
    "__proto__",
  ])("the id %s is a 404", async (id) => {
    expectProblem(await guest.get(`/talk/${id}`), 404);
    expectProblem(await guest.get(`/talk/${id}/speakers`), 404);
    expectProblem(await admin.patch(`/talk/${id}`, { title: "x" }), 404);
  });

  test.each([
    ['{"title":', "application/json", 400, /Malformed JSON/],
    ["42", "application/json", 400, /object/],
    ["null", "application/json", 400, /object/],
    [`{"details":${"[".repeat(40)}${"]".repeat(40)}}`, "application/json", 400, /depth of 32/],
    ["[".repeat(500_000), "application/json", 400, /JSON/],
    [new Uint8Array([0x7b, 0xff, 0x7d]), "application/json", 400, /UTF-8/],
    ["title", "text/plain", 415, /Content-Type/],
    ['{"title":"x"}', "application/x-www-form-urlencoded", 415, /looks like JSON/],
    ["--x\r\nbroken", "multipart/form-data; boundary=x", 400, /multipart/],
    [`a${"[a]".repeat(40)}=1`, "application/x-www-form-urlencoded", 400, /32 levels/],
    [JSON.stringify({ title: "x".repeat(2 ** 21) }), "application/json", 413, /2 MiB/],
    [JSON.stringify(Array(1001).fill({ title: "x" })), "application/json", 413, /1000 items/],
  ])("bad body %# is refused, and writes nothing", async (body, type, status, detail) => {
    expectProblem(await admin.post("/v2/talk", body, { "content-type": type }), status, detail);
    expect((await admin.read("/talk")).total).toBe(7);
  });

  test("a chunked body is held to the limit too", async () => {
    const body = new Blob([JSON.stringify({ title: "x".repeat(2 ** 21) })])
      .stream()
      .pipeThrough(new TransformStream());
    expectProblem(await admin.post("/v2/talk", body, { "content-type": "application/json" }), 413, /2 MiB/);
  });

  test("forwarded headers are not believed by default", async () => {
    const { body } = await guest.get("/talk/1", {
      "x-forwarded-host": "other.example",
      "x-forwarded-proto": "https",
    });
    expect(body._links.self.href).toBe(`${server.url}/talk/1`);
  });

  test("each request logs one line, without its query or credentials", async () => {
    await admin.get(`/room/404?access_token=hush-${target}`);
    await eventually(() => expect(server.output()).toMatch(/Z GET \/room\/404 404 [\d.]+ms/));
    expect(server.output()).not.toContain("hush");
    expect(server.output()).not.toContain(admin.headers.authorization.slice(-20));
  });
});

const env = { HALLWAY_CORS_ORIGINS: "https://app.example", HALLWAY_PUBLIC_URL: "https://conf.example/api/" };

suite("HTTP with an origin list and a public URL", { env }, ({ guest, admin }) => {
  test("a listed origin is echoed with credentials, and no other is", async () => {
    const listed = (await guest.get("/talk", { origin: "https://app.example" })).headers;
    expect([
      listed.get("access-control-allow-origin"),
      listed.get("access-control-allow-credentials"),
    ]).toEqual(["https://app.example", "true"]);
    expect(listed.get("vary")).toContain("Origin");
    expect(
      (await guest.get("/talk", { origin: "https://app.example.org" })).headers.get(
        "access-control-allow-origin",
      ),
    ).toBeNull();
  });

  test("links start with the public URL", async () => {
    expect((await admin.post("/v2/room", { name: "A" })).headers.get("location")).toBe(
      "https://conf.example/api/v2/room/1",
    );
    expect((await guest.get("/nope")).body.type).toBe("https://conf.example/api/problems/not-found");
  });
});
