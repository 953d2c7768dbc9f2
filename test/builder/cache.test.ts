import { expect, test } from "bun:test";
import { builderSuite, OPEN } from "./support.ts";

const STEPS = 40;

const DEFINITION = {
  services: [
    {
      name: "stand",
      fields: [
        { name: "title", type: "text", versions: [2] },
        { name: "talk", type: "relation", to: "talk", inverse: "hosts", versions: [2] },
        { name: "talks", type: "relation", to: "talk", list: true, inverse: "stands" },
        { name: "near", type: "relation", to: "stand", list: true, inverse: "near_to" },
        { name: "lead", type: "relation", to: "lead" },
      ],
      access: OPEN,
    },
    {
      name: "lead",
      fields: [{ name: "stand", type: "relation", to: "stand", inverse: "leads" }],
      access: { ...OPEN, read: "admin" },
    },
  ],
};
const READS = ["/stand?zoom=talks,near,near_to", "/v2/stand?zoom=talk,talks", "/v2/talk?zoom=stands,hosts"];

builderSuite("the cache of built services", { blank: false }, ({ guest, admin, apply, server }) => {
  test("after each random write, a cached page is the same as one that was never asked for", async () => {
    await apply(DEFINITION);
    server.check = undefined;
    await admin.create("/v2/talk", Array(6).fill({ title: "A talk" }));
    await admin.create("/stand", Array(6).fill({}));
    await admin.create("/lead", Array(6).fill({}));
    let seed = 15;
    function below(limit) {
      seed = (seed * 48271) % 2147483647;
      return seed % limit;
    }
    const id = () => below(6) + 1;
    const writes = [
      () => admin.patch(`/v2/stand/${id()}`, { title: `Stand ${id()}` }),
      () => admin.patch(`/v2/stand/${id()}`, { talk: id(), lead: id() }),
      () => admin.patch(`/stand/${id()}`, { talks: [id(), id()] }),
      () => admin.patch(`/stand/${id()}`, { near: [id(), id()] }),
      () => admin.patch(`/lead/${id()}`, { stand: id() }),
      () => admin.patch(`/talk/${id()}`, { status: below(2) ? "draft" : "confirmed" }),
      () => admin.patch(`/v2/talk/${id()}`, { hosts: [id()] }),
      () => admin.delete(`/${["talk", "stand", "lead"][below(3)]}/${below(2) + 1}`),
    ];
    const seen = new Set();
    for (let step = 1; step <= STEPS; step++) {
      expect((await writes[below(writes.length)]()).status).toBeLessThan(500);
      for (const path of READS) {
        const cached = await guest.list(path);
        expect(cached, `${path} at step ${step}`).toEqual(await guest.list(`${path}&page_size=${10 + step}`));
        seen.add(JSON.stringify(cached));
      }
    }
    expect(seen.size).toBeGreaterThan(READS.length * 4);
  });
});
