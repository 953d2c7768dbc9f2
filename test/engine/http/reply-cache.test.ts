import { expect, test } from "bun:test";
import { RenderedReply } from "../../../src/engine/http/rendered-reply.ts";
import { ReplyCache } from "../../../src/engine/http/reply-cache.ts";

const reply = (body, status = 200) => RenderedReply.from({ body, status }, "text/plain", true);

/** A request that saw one mark, of a log that ends at another and cannot say what changed. */
const at = (mark, render, end = mark) => ({
  mark,
  render,
  readChangesSince: async () => ({ mark: end, changed: undefined }),
});

test("concurrent misses share one render", async () => {
  const cache = new ReplyCache();
  const source = at("1", async () => reply("x"));
  const [first, second] = await Promise.all([cache.get("a", source), cache.get("a", source)]);
  expect(second).toBe(first);
});

test("a render that an edit overtakes is not kept", async () => {
  const cache = new ReplyCache();
  const slow = Promise.withResolvers<RenderedReply>();
  const overtaken = cache.get(
    "a",
    at("1", () => slow.promise),
  );
  const fresh = await cache.get(
    "a",
    at("2", async () => reply("new")),
  );
  slow.resolve(reply("old"));
  await overtaken;
  expect(
    await cache.get(
      "a",
      at("2", async () => reply("again")),
    ),
  ).toBe(fresh);
});

test("a request whose query finished late does not move the cache back", async () => {
  const cache = new ReplyCache();
  await cache.get(
    "a",
    at("1", async () => reply("1")),
  );
  const ends = [Promise.withResolvers<string>(), { promise: "3" }];
  const readChangesSince = async () => ({ mark: await ends.shift().promise, changed: undefined });
  const [end] = ends;
  const late = cache.get("a", { ...at("2", async () => reply("2")), readChangesSince });
  const fresh = await cache.get(
    "a",
    at("3", async () => reply("3")),
  );
  end.resolve("2");
  expect(await late).toBe(fresh);
  expect(
    await cache.get(
      "a",
      at("2", async () => reply("again"), "3"),
    ),
  ).toBe(fresh);
});

test.each([
  ["a failure", () => Promise.reject(new Error("Down"))],
  ["a redirect", async () => reply("moved", 302)],
  ["a Response", async () => new Response("once")],
  ["a reply that would fill half of the cache", async () => reply("x".repeat(4000))],
])("%s is not kept", async (_, render) => {
  const cache = new ReplyCache(10_000);
  await Promise.allSettled([cache.get("a", at("1", render))]);
  const next = reply("next");
  expect(
    await cache.get(
      "a",
      at("1", async () => next),
    ),
  ).toBe(next);
});

test.each([
  ["drops its oldest reply", "abcbca", "abca"],
  ["keeps a reply that is in use, however many others pass through", "aabacadaeab", "abcdeb"],
])("a full cache %s", async (_, requests, renders) => {
  const cache = new ReplyCache(10_000);
  let rendered = "";
  for (const key of requests) {
    const render = async () => {
      rendered += key;
      return reply("x".repeat(2000));
    };
    await cache.get(key, at("1", render));
  }
  expect(rendered).toBe(renders);
});
