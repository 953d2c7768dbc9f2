import { expect, test } from "bun:test";
import { Hono } from "hono";
import { Problem } from "../../../src/index.ts";
import { ADA, getAction, noticeboard } from "./noticeboard.ts";

const BASIC = { authorization: "Basic ada" };
const LONG_AGO = "Mon, 01 Jan 2001 00:00:00 GMT";
const ALLOW = "GET, HEAD, PUT, PATCH, DELETE, OPTIONS";

test.each([
  ["an unknown route", "GET /nothing", {}, 404, { "cache-control": "no-store" }],
  ["an unknown version", "GET /note", { accept: "application/vnd.board.v3+json" }, 404, {}],
  ["an unknown parameter", "GET /note/1?colour=red", {}, 400, {}],
  ["an unknown method", "POST /note/1", ADA, 405, { allow: ALLOW }],
  ["a type that is not served", "GET /note", { accept: "image/png" }, 406, {}],
  ["a type of weight 0", "GET /count", { accept: "application/json;q=0, */*" }, 406, {}],
  ["a plain OPTIONS", "OPTIONS /note/1", {}, 200, { allow: ALLOW }],
  [
    "a preflight",
    "OPTIONS /note/1",
    { origin: "http://a.test", "access-control-request-method": "PUT" },
    204,
    { "access-control-allow-methods": ALLOW },
  ],
  ["a guest's write", "PATCH /note/1", {}, 401, { "www-authenticate": "Key" }],
  ["unknown credentials", "GET /note", { authorization: "Magic word" }, 401, {}],
  [
    "a write with a read scope",
    "PATCH /note/1",
    { authorization: "Key reader" },
    403,
    { "www-authenticate": "Key" },
  ],
  ["a draft read without the scope", "GET /note/2", { authorization: "Key other" }, 404, {}],
  ["stored credentials from another origin", "PATCH /note/1", { ...BASIC, origin: "http://a.test" }, 403, {}],
  [
    "stored credentials from another site",
    "PATCH /note/1",
    { ...BASIC, "sec-fetch-site": "cross-site" },
    403,
    {},
  ],
  ["a stale If-Match on a write", "PATCH /note/1", { ...ADA, "if-match": '"stale"' }, 412, {}],
  ["a stale If-Match on a read", "GET /note/1", { "if-match": '"stale"' }, 412, {}],
  ["If-Match on a collection", "POST /note", { ...ADA, "if-match": '"stale"' }, 412, {}],
  ["If-None-Match: * on a write", "PUT /note/1", { ...ADA, "if-none-match": "*" }, 412, {}],
  ["an old If-Unmodified-Since", "PATCH /note/1", { ...ADA, "if-unmodified-since": LONG_AGO }, 412, {}],
  ["a body of an unknown type", "PATCH /note/1", { ...ADA, "content-type": "text/plain" }, 415, {}],
  ["a body over the limit", "PATCH /note/1", { ...ADA, "content-length": "3000000" }, 413, {}],
])("%s is answered and logged, and writes nothing", async (_, line, headers, status, expected) => {
  const { send, texts, logged } = await noticeboard();
  const [method, path] = line.split(" ");
  const bodies = { POST: [{ text: "New" }], PUT: { text: "New" }, PATCH: { text: "New" } };
  const response = await send(method, path, headers, bodies[method]);
  expect(response.status).toBe(status);
  const common = { "access-control-allow-origin": "*", "x-content-type-options": "nosniff" };
  expect(Object.fromEntries(response.headers)).toMatchObject({ ...common, ...expected });
  expect(logged).toMatchObject([{ method, path: path.split("?")[0], status, error: undefined }]);
  expect(await texts(ADA)).toEqual(["Open", "Secret"]);
});

test("a tag gives a 304, and lets in one write", async () => {
  const { get, send } = await noticeboard();
  const tag = (await get("/note/1")).headers.get("etag");
  expect((await get("/note/1", { "if-none-match": `W/${tag}` })).status).toBe(304);
  const write = async (text) =>
    (await send("PATCH", "/note/1", { ...ADA, "if-match": tag }, { text })).status;
  expect([await write("First"), await write("Second")]).toEqual([200, 412]);
  expect((await get("/note/1", { "if-none-match": tag })).status).toBe(200);
});

test.each(["/note", "/note/9", "/nothing"])("HEAD %s has the status and length of GET", async (path) => {
  const { get, send } = await noticeboard();
  const [full, head] = [await get(path), await send("HEAD", path)];
  const length = String((await full.bytes()).length);
  expect([head.status, head.headers.get("content-length"), await head.text()]).toEqual([
    full.status,
    length,
    "",
  ]);
});

test("Accept's version wins over the path's, and a fixed path over a key", async () => {
  const latest = { ...getAction("latest", ({ version }) => version), path: "/note/latest" };
  const { json } = await noticeboard({ services: [latest] });
  const accept = "application/vnd.board.v1+json";
  expect([
    await json("/note/latest/"),
    await json("/v2/note/latest"),
    await json("/v2/note/latest", { accept }),
  ]).toEqual([1, 2, 1]);
});

test("only a listed origin is allowed, and forwarded headers are ignored unless trusted", async () => {
  const { get, json } = await noticeboard({ app: { cors: { origins: ["http://a.test"] } } });
  const allowed = async (origin) =>
    (await get("/note", { origin })).headers.get("access-control-allow-origin");
  expect([await allowed("http://a.test"), await allowed("http://b.test")]).toEqual(["http://a.test", null]);
  expect((await get("/note")).headers.get("vary")).toEndWith(", Origin");
  expect((await json("/note/1", { "x-forwarded-host": "b.test" }))._links.self.href).toBe(
    "http://localhost/note/1",
  );
});

test.each([
  [
    new Problem(402, "Unpaid", { type: "https://a.test/unpaid", title: "Pay" }),
    { status: 402, type: "https://a.test/unpaid", title: "Pay", detail: "Unpaid" },
  ],
  [new Problem(410, "Over"), { status: 410, type: "about:blank", title: "Gone" }],
  [new Problem(409, "Full"), { status: 409, type: "http://localhost/problems/conflict" }],
  [new Error("The password is tulip"), { status: 500, type: "http://localhost/problems/internal" }],
])("%p is sent as problem details", async (error, expected) => {
  const { get, logged } = await noticeboard({ services: [getAction("fail", () => Promise.reject(error))] });
  const response = await get("/fail");
  const text = await response.text();
  expect([response.status, JSON.parse(text)]).toMatchObject([expected.status, expected]);
  expect(text).not.toContain("tulip");
  expect(logged[0].error).toBe(expected.status === 500 ? error : undefined);
});

test("a host's onError, or one set on the app, gets only the errors of its own routes", async () => {
  const fail = () => Promise.reject(new Error("Mine"));
  const onError = (error, c) => c.text(error.message, 503);
  const { app } = await noticeboard();
  const host = new Hono().onError(onError).route("/api", app).get("/api/mine", fail);
  app.onError(onError).get("/mine", fail);
  for (const [server, root] of [
    [host, "/api"],
    [app, ""],
  ] as const) {
    expect(await (await server.request(`${root}/mine`)).text()).toBe("Mine");
    const missing = await (await server.request(`${root}/note/9`)).json();
    expect(missing).toMatchObject({ status: 404, type: `http://localhost${root}/problems/not-found` });
    expect((await server.request(`${root}/note/1`, { method: "DELETE" })).status).toBe(401);
    expect((await server.request(`${root}/note/1`)).status).toBe(200);
  }
});

test("the documentation's HTML can be replaced", async () => {
  const descriptions = { "text/html": ({ tags }) => `<h1>${tags.length > 1 ? "All" : tags[0].name}</h1>` };
  const { get, json } = await noticeboard({ app: { descriptions } });
  const page = async (path) => (await get(`/api-tools/documentation${path}`, { accept: "text/html" })).text();
  expect([await page(""), await page("/Board-v2/Note")]).toEqual(["<h1>All</h1>", "<h1>Note</h1>"]);
  expect(await json("/api-tools/documentation")).toEqual([{ name: "Board", versions: ["1", "2"] }]);
});
