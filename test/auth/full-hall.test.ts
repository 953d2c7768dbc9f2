import { expect, test } from "bun:test";
import { expectProblem } from "../support/client.ts";
import { RUNTIMES, suite } from "../support/suite.ts";

// The local Workers runtime is too slow for this many. The limit itself is tested on it with a lower setting.
suite("a full hall", { targets: RUNTIMES.filter((target) => target === "bun") }, ({
  server,
  guest,
  admin,
}) => {
  test("3,000 guests behind one address can rate, and no more in that minute", async () => {
    await admin.patch("/conference", { ratings_open: true });
    const path = `/talk/${(await admin.create("/v2/talk", { title: "Keynote" })).id}/ratings`;
    const rate = () =>
      fetch(server.url + path, { method: "POST", body: new URLSearchParams({ score: "5" }) });
    const began = Date.now();
    for (let sent = 0; sent < 3000; sent += 50) await Promise.all(Array.from({ length: 50 }, rate));
    expect((await admin.read(path)).total).toBe(3000);
    // On a machine this slow, the count has begun again.
    if (Date.now() - began < 55_000) expectProblem(await guest.post(path, { score: 5 }), 429);
  });
});
