import { expect, test } from "bun:test";
import { sql } from "drizzle-orm";
import { ADA, getAction, notes, noticeboard } from "../noticeboard.ts";

test("guests share a reply until a change that they could see", async () => {
  const { json, run } = await noticeboard();
  expect([await json("/count"), await json("/count")]).toEqual([{ renders: 1 }, { renders: 1 }]);
  await run("update notes set text = 'Still secret' where id = 2");
  expect(await json("/count")).toEqual({ renders: 1 });
  await run("update notes set text = 'Moved' where id = 1");
  expect(await json("/count")).toEqual({ renders: 2 });
});

test.each([
  ["a user", ADA],
  ["a caller with no id and no Authorization header", { "x-screen": "1" }],
])("%s and a guest never get each other's reply", async (_, headers) => {
  const { texts, get } = await noticeboard();
  for (let round = 0; round < 2; round++) {
    expect(await texts(headers)).toEqual(["Open", "Secret"]);
    expect(await texts()).toEqual(["Open"]);
    expect((await get("/note/2", headers)).headers.get("cache-control")).toBe("private, no-cache");
    expect((await get("/note/2")).status).toBe(404);
  }
});

test.each([
  ["reads the clock", { read: () => sql`${notes.id} < unixepoch()` }],
  ["reads current_timestamp", { read: () => sql`${notes.text} > current_timestamp` }],
  ["has a subquery", { read: () => sql`${notes.id} in (select id from switches)` }],
  ["is fine, but the cache is turned off", { app: { cache: false } }],
])("nothing is cached when the guests' rule %s", async (_, options) => {
  const { json } = await noticeboard(options);
  expect([await json("/count"), await json("/count")]).toEqual([{ renders: 1 }, { renders: 2 }]);
});

test("a change to a table that only a rule reads shows at once", async () => {
  const { texts, run } = await noticeboard({ read: () => sql`${notes.id} in (select id from switches)` });
  expect(await texts()).toEqual([]);
  await run("insert into switches values (1)");
  expect(await texts()).toEqual(["Open"]);
});

test("an action is cached only if it asks to be", async () => {
  let runs = 0;
  const { json } = await noticeboard({ services: [getAction("live", () => ++runs)] });
  expect([await json("/live"), await json("/live")]).toEqual([1, 2]);
});

test("the query, the media type, the version and the host each have their own reply", async () => {
  const { get, json } = await noticeboard({ app: { trustProxy: true } });
  const self = async (headers = {}) => (await json("/note/1", headers))._links.self.href;
  expect(await self()).toBe("http://localhost/note/1");
  expect(await self({ accept: "application/vnd.board.v2+json" })).toBe("http://localhost/v2/note/1");
  expect(await self({ "x-forwarded-host": "board.test" })).toBe("http://board.test/note/1");
  expect(await json("/note/1?fields=id")).not.toHaveProperty("text");
  const accept = "application/vnd.collection+json";
  expect((await get("/note/1", { accept })).headers.get("content-type")).toBe(accept);
});

test("a cached reply is still refused to wrong credentials, and has a request id of its own", async () => {
  const { get } = await noticeboard();
  const ids = [await get("/note"), await get("/note")].map(({ headers }) => headers.get("x-request-id"));
  expect(new Set(ids).size).toBe(2);
  expect((await get("/note", { authorization: "Key wrong" })).status).toBe(401);
});
