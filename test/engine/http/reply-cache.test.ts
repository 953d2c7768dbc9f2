import { expect, test } from "bun:test";
import { RenderedReply } from "../../../src/engine/http/rendered-reply.ts";
import { ReplyCache } from "../../../src/engine/http/reply-cache.ts";

const reply = (body, status = 200) => RenderedReply.from({ body, status }, "text/plain", true);

test("concurrent misses share one render", async () => {
  const cache = new ReplyCache();
  const [first, second] = await Promise.all([1, 2].map(() => cache.get("a", "1", async () => reply("x"))));
  expect(second).toBe(first);
});

test("a render that an edit overtakes is not kept", async () => {
  const cache = new ReplyCache();
  const slow = Promise.withResolvers<RenderedReply>();
  const overtaken = cache.get("a", "1", () => slow.promise);
  const fresh = await cache.get("a", "2", async () => reply("new"));
  slow.resolve(reply("old"));
  await overtaken;
  expect(await cache.get("a", "2", async () => reply("again"))).toBe(fresh);
});

test.each([
  ["a failure", () => Promise.reject(new Error("Down"))],
  ["a redirect", async () => reply("moved", 302)],
  ["a Response", async () => new Response("once")],
  ["a reply that would fill half of the cache", async () => reply("x".repeat(4000))],
])("%s is not kept", async (_, render) => {
  const cache = new ReplyCache(10_000);
  await Promise.allSettled([cache.get("a", "1", render)]);
  const next = reply("next");
  expect(await cache.get("a", "1", async () => next)).toBe(next);
});

test("a full cache drops its oldest reply", async () => {
  const cache = new ReplyCache(10_000);
  const rendered = [];
  for (const key of "abcbca")
    await cache.get(key, "1", async () => {
      rendered.push(key);
      return reply("x".repeat(2000));
    });
  expect(rendered.join("")).toBe("abca");
});
