import { beforeAll, expect, test } from "bun:test";
import { expectProblem, expectStatus, pluck } from "../support/client.ts";
import { eventually, STORES, suite } from "../support/suite.ts";

suite("conditional requests", { targets: STORES }, ({ guest, admin }) => {
  const TWENTY = Array.from({ length: 20 }, (_, index) => index + 1);
  const tag = async (path, client = guest) => (await client.get(path)).headers.get("etag");
  beforeAll(async () => {
    await admin.create(
      "/v2/speaker",
      [...TWENTY, 21].map((number) => ({ name: `Speaker ${number}` })),
    );
    await admin.create("/v2/talk", { title: "T", speakers: [21] });
  });

  test.each(["/", "/talk", "/talk/1", "/talk/1/speakers", "/timezone", "/openapi.json", "/changes"])(
    "%s answers 304 to its own tag",
    async (path) => {
      const own = await tag(path);
      for (const given of [own, `"other", W/${own}`]) {
        const reply = await guest.get(path, { "if-none-match": given });
        expect([reply.status, reply.text]).toEqual([304, ""]);
      }
      expectStatus(await guest.get(path, { "if-none-match": '"other"' }), 200);
    },
  );

  test("a tag changes with an embed, and differs by format and fields", async () => {
    const before = [await tag("/talk/1"), await tag("/talk?zoom=speakers"), await tag("/talk")];
    await admin.patch("/speaker/21", { name: "Renamed" });
    const after = [await tag("/talk/1"), await tag("/talk?zoom=speakers"), await tag("/talk")];
    expect(after.map((each, index) => each === before[index])).toEqual([false, false, true]);
    const forms = guest.with({ accept: "application/prs.hal-forms+json" });
    expect(new Set([after[0], await tag("/talk/1?fields=title"), await tag("/talk/1", forms)]).size).toBe(3);
    expectProblem(await admin.patch("/talk/1", { title: "Lost" }, { "if-match": before[0] }), 412);
  });

  test("Last-Modified comes once its second is over, and any later write outdates it", async () => {
    for (const client of [guest, admin]) {
      const date = await eventually(async () => {
        const header = (await client.get("/talk")).headers.get("last-modified");
        expect(header).toMatch(/GMT$/);
        return header;
      });
      expectStatus(await client.get("/talk", { "if-modified-since": date }), 304);
      await admin.create("/v2/talk", { title: "More" });
      expectStatus(await client.get("/talk", { "if-modified-since": date }), 200);
    }
  });

  test("If-Match takes a tag from any view of the record, weak or not", async () => {
    for (const get of [
      () => tag("/talk/1"),
      () => tag("/v2/talk/1?fields=title", admin),
      async () => `W/${await tag("/talk/1")}`,
      () => "*",
    ]) {
      const written = expectStatus(
        await admin.patch("/talk/1", { title: crypto.randomUUID() }, { "if-match": await get() }),
        200,
      );
      expect(written.headers.get("etag")).toBe(await tag("/talk/1", admin));
    }
    expectProblem(await admin.delete("/talk/1", { "if-match": '"stale"' }), 412);
    expectStatus(await guest.get("/talk/1"), 200);
  });

  test.each([
    ["a field", (number, headers) => admin.patch("/talk/1", { title: `Title ${number}` }, headers)],
    [
      "a list of relations",
      (number, headers) => admin.patch("/v2/talk/1", { speakers: [number, { name: "Nested" }] }, headers),
    ],
    ["a link", (number, headers) => admin.put(`/talk/1/speakers/${number}`, undefined, headers)],
    ["nothing", (_, headers) => admin.patch("/talk/1", {}, headers)],
  ])("of 20 writers racing to change %s, one wins", async (what, write) => {
    const speakers = (await admin.read("/speaker")).total;
    const headers = { "if-match": await tag("/talk/1", admin) };
    const replies = await Promise.all(TWENTY.map((number) => write(number, headers)));
    expect(pluck(replies, "status").sort()).toEqual([200, ...Array(19).fill(412)]);
    const { _links, ...won } = replies.find(({ status }) => status === 200).body;
    const now = await admin.read("/talk/1");
    expect([now.title, pluck(now._embedded.speakers)]).toEqual([won.title, pluck(won._embedded.speakers)]);
    expect((await admin.read("/speaker")).total).toBe(speakers + Number(what === "a list of relations"));
  });
});
