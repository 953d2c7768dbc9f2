import { expect, test } from "bun:test";
import { writesInStep } from "../../src/platform/bun/in-step.ts";

test("only a busy server's writes wait, and they start in the order in which they came", async () => {
  const started = [];
  const serve = writesInStep(({ url }) => {
    started.push(url.at(-1));
    return new Response(url.at(-1));
  });
  const send = (method, name, pendingRequests) =>
    serve(new Request(`http://localhost/${name}`, { method }), { pendingRequests });

  const replies = [send("POST", "a", 1), send("PATCH", "b", 2), send("GET", "c", 3), send("DELETE", "d", 3)];
  expect(started).toEqual(["a", "c"]);
  const texts = await Promise.all(replies.map(async (reply) => (await reply).text()));
  expect(texts).toEqual(["a", "b", "c", "d"]);
  expect(started).toEqual(["a", "c", "b", "d"]);

  const first = send("POST", "e", 1);
  expect(started).not.toContain("e");
  await first;
  send("POST", "f", 1);
  expect(started.slice(-2)).toEqual(["e", "f"]);
});
