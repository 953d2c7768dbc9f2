import { expect, test } from "bun:test";
import { HTTPException } from "hono/http-exception";
import { action, anyone, Problem } from "../../../../src/index.ts";
import { ADA, notes, noticeboard } from "../noticeboard.ts";

const onNote = (...middleware) => noticeboard({ note: { middleware } });
const raise = (error) => {
  throw error;
};

test("the API's middleware wraps the service's, and neither runs for a refused caller or OPTIONS", async () => {
  const calls = [];
  const trace = (name) => async (c, next) => {
    calls.push(`${name} ${c.var.caller.id} ${c.req.param("note_id")}`);
    await next();
    calls.push(`${name} ${c.res.status}`);
  };
  const { get, send } = await noticeboard({
    api: { middleware: [trace("api")] },
    note: { middleware: [trace("note")] },
  });
  await send("DELETE", "/note/1");
  await send("OPTIONS", "/note/1");
  await get("/note/9", ADA);
  await get("/count");
  expect(calls).toEqual(["api ada 9", "note ada 9", "note 404", "api 404", "api null undefined", "api 200"]);
});

test("it runs for cached replies, and what it adds for one request is not in the next", async () => {
  const stamp = async (c, next) => {
    const name = c.req.header("x-name");
    if (name) c.header("x-before", name);
    await next();
    if (name) c.res = c.json({ ...(await c.res.json()), name });
  };
  const { get, renders } = await noticeboard({ api: { middleware: [stamp] } });
  const tags = new Set();
  for (const name of ["Ivo", undefined, "Una", undefined]) {
    const response = await get("/count", name && { "x-name": name });
    expect([await response.json(), response.headers.get("x-before")]).toEqual([
      { renders: 1, name },
      name ?? null,
    ]);
    tags.add(response.headers.get("etag"));
  }
  expect([renders(), tags.size]).toEqual([1, 3]);
});

test("a changed body is what gets tagged, compressed and measured", async () => {
  let suffix = "a".repeat(9000);
  const { get, send } = await onNote(async (c, next) => {
    await next();
    c.res = c.json({ text: (await c.res.json()).text + suffix });
  });
  const zipped = await get("/note/1", { "accept-encoding": "gzip" });
  const body = Buffer.from(Bun.gunzipSync(await zipped.bytes())).toString();
  expect(JSON.parse(body)).toEqual({ text: `Open${suffix}` });
  expect((await send("HEAD", "/note/1")).headers.get("content-length")).toBe(String(body.length));
  const tag = zipped.headers.get("etag");
  expect((await get("/note/1", { "if-none-match": tag })).status).toBe(304);
  suffix = "!";
  expect((await get("/note/1", { "if-none-match": tag })).status).toBe(200);
  expect((await send("PATCH", "/note/1", { ...ADA, "if-match": tag }, { text: "New" })).status).toBe(200);
});

test("it may set several cookies, and replace a header of the engine's", async () => {
  const { get } = await onNote(async (c, next) => {
    await next();
    for (const cookie of ["a=1", "b=2"]) c.header("set-cookie", cookie, { append: true });
    c.header("cache-control", "max-age=5");
  });
  const { headers } = await get("/note");
  expect([headers.getSetCookie(), headers.get("cache-control")]).toEqual([["a=1", "b=2"], "max-age=5"]);
  expect(headers.get("vary")).toBe("Accept, Accept-Encoding, Authorization");
});

test.each([
  ["answers", 202, async (c) => c.text("Queued", 202)],
  ["throws a Problem", 402, async () => raise(new Problem(402, "Pay first"))],
  ["throws an HTTPException", 429, async () => raise(new HTTPException(429))],
  ["throws an Error", 500, async () => raise(new Error("Broken"))],
  ["forgets next()", 500, async () => {}],
])("one that %s stops the write, and the reply has the common headers", async (_, status, stop) => {
  const { send, texts, logged } = await onNote((c, next) => (c.req.method === "POST" ? stop(c) : next()));
  const response = await send("POST", "/note", ADA, { text: "New" });
  expect([response.status, response.headers.get("access-control-allow-origin")]).toEqual([status, "*"]);
  expect(logged).toMatchObject([{ status, id: response.headers.get("x-request-id") }]);
  expect(await texts()).toEqual(["Open"]);
});

test("an error after next() keeps nothing of the reply", async () => {
  const { get } = await onNote(async (_, next) => {
    await next();
    throw new Problem("forbidden", "Second thoughts");
  });
  const { status, headers } = await get("/note");
  expect([status, ...["cache-control", "etag", "link"].map((name) => headers.get(name))]).toEqual([
    403,
    "no-store",
    null,
    null,
  ]);
});

test("it may read the body and the database before the handler does", async () => {
  const seen = [];
  const { send } = await onNote(async (c, next) => {
    seen.push(await c.req.json(), await c.var.context.db.select({ draft: notes.draft }).from(notes));
    await next();
  });
  expect(await (await send("POST", "/note", ADA, { text: "New" })).json()).toMatchObject({ text: "New" });
  expect(seen).toEqual([{ text: "New" }, [{ draft: false }, { draft: true }]]);
  expect((await send("PATCH", "/note/1", ADA, { text: "Again" })).status).toBe(200);
});

test("an action's middleware sees who logged in, even if the handler runs as a guest", async () => {
  const who = action({
    name: "who",
    middleware: [async (c) => c.json([c.var.caller.id, c.var.context.caller.id])],
    get: { summary: "Who", access: anyone, asGuest: true, handle() {} },
  });
  const { json, get } = await noticeboard({ services: [who] });
  expect(await json("/who", ADA)).toEqual(["ada", null]);
  expect((await get("/who", ADA)).headers.get("cache-control")).toBe("private, no-cache");
});
