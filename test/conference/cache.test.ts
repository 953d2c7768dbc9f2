import { expect, test } from "bun:test";
import { sqliteTable, text } from "drizzle-orm/sqlite-core";
import { action, anyone, api, createApp, ensureTables, resource } from "../../src/index.ts";
import { sqlite } from "../../src/platform/bun/index.ts";
import { scratch } from "../support/processes.ts";

const notes = sqliteTable("notes", { id: text().primaryKey() });

function counting(options = {}) {
  const seen = { renders: 0 };
  const handle = async ({ url, root }) => {
    seen.renders++;
    await Bun.sleep(5);
    return root + "x".repeat(Number(url.searchParams.get("size")));
  };
  const slow = action({
    name: "slow",
    get: {
      summary: "Slow",
      access: anyone,
      cache: true,
      parameters: "any",
      produces: ["text/plain"],
      handle,
    },
  });
  const services = [slow, resource({ name: "note", table: notes, access: { read: anyone } })];
  const app = createApp({
    database: sqlite(`${scratch()}/a.db`),
    trustProxy: true,
    apis: [api({ name: "a", services, use: [ensureTables(notes)] })],
    ...options,
  });
  return {
    seen,
    app,
    get: async (query = "", headers = {}) => (await app.request(`/slow?${query}`, { headers })).text(),
  };
}

test("concurrent misses render once, unless the cache is off", async () => {
  for (const [cache, renders] of [
    [true, 1],
    [false, 20],
  ]) {
    const { seen, get } = counting({ cache });
    await Promise.all(Array.from({ length: 20 }, () => get()));
    expect(seen.renders).toBe(renders);
  }
});

test("a reply is kept by the origin in its links", async () => {
  const { get } = counting();
  expect([
    await get("", { "x-forwarded-host": "a.example" }),
    await get("", { "x-forwarded-host": "b.example" }),
  ]).toEqual(["http://a.example", "http://b.example"]);
});

test("the cache is bounded in bytes: the oldest replies make room", async () => {
  const { seen, get } = counting();
  for (let index = 0; index < 40; index++) await get(`size=1000000&n=${index}`);
  await get("size=1000000&n=39");
  expect(seen.renders).toBe(40);
  await get("size=1000000&n=0");
  expect(seen.renders).toBe(41);
});

test("a reply too large for the cache is kept compressed, and still served to every client", async () => {
  const { seen, app } = counting();
  const ask = (headers = {}, method = "GET") => app.request("/slow?size=20000000", { method, headers });
  const body = `http://localhost${"x".repeat(20_000_000)}`;
  const first = await ask({ "accept-encoding": "gzip" });
  expect(Buffer.from(Bun.gunzipSync(await first.bytes())).toString() === body).toBe(true);
  expect((await (await ask()).text()) === body).toBe(true);
  expect((await ask({}, "HEAD")).headers.get("content-length")).toBe(String(body.length));
  expect((await ask({ "if-none-match": first.headers.get("etag") })).status).toBe(304);
  expect(seen.renders).toBe(1);
});
