import { beforeAll, expect, test } from "bun:test";
import { expectProblem, expectStatus, PNG, pluck } from "../../support/client.ts";
import { eventually, suite } from "../../support/suite.ts";

const LONG_AGO = "Sun, 06 Nov 1994 08:49:37 GMT";
/** These belong to one reply or one connection. */
const TRANSIENT = ["date", "x-request-id", "transfer-encoding", "connection", "keep-alive"];

suite("HEAD and dates", {}, ({ server, guest, admin }) => {
  const lastModified = (path, client = admin) =>
    eventually(async () => {
      const date = (await client.get(path)).headers.get("last-modified");
      expect(date).toMatch(/GMT$/);
      return date;
    });
  const since = (date) => ({ "if-unmodified-since": date });
  const newTalk = async () => `/v2/talk/${(await admin.create("/v2/talk", { title: "First" })).id}`;

  beforeAll(async () => {
    await admin.create("/v2/talk", {
      title: "Long",
      abstract: "Wörds. ".repeat(2000),
      speakers: [{ name: "Ilse" }],
    });
    expectStatus(await admin.put("/speaker/1/photo", PNG, { "content-type": "image/png" }), 200);
  });

  test.each(["identity", "gzip"])("HEAD has the headers of GET on every route, with %s", async (encoding) => {
    await lastModified("/talk");
    const described = Object.keys((await guest.read("/openapi.json")).paths);
    const paths = [
      ...described,
      "/schedule",
      "/schedule/talk/999",
      "/admin",
      "/docs",
      "/oauth/authorize",
      "/nowhere",
    ];
    for (const path of paths.map((each) => each.replace(/\{\w+\}/g, "1"))) {
      for (const client of [guest, admin]) {
        const headers = { ...client.headers, "accept-encoding": encoding };
        const ask = async (method) => {
          const reply = await fetch(server.url + path, {
            method,
            headers,
            redirect: "manual",
            decompress: false,
          });
          const size = (await reply.bytes()).length;
          const kept = [...reply.headers].filter(([name]) => !TRANSIENT.includes(name));
          return { size, status: reply.status, headers: Object.fromEntries(kept) };
        };
        const [got, head] = [await ask("GET"), await ask("HEAD")];
        // A runtime may send GET's body in chunks, and then only HEAD gives the length.
        if (head.headers["content-length"]) got.headers["content-length"] ??= String(got.size);
        expect([head.status, head.size, head.headers], path).toEqual([got.status, 0, got.headers]);
      }
    }
  });

  test("a write needs a date that is no older than the record", async () => {
    const path = await newTalk();
    for (const date of [LONG_AGO, "Sunday, 06-Nov-94 08:49:37 GMT", "Sun Nov  6 08:49:37 1994"])
      expectProblem(await admin.patch(path, { title: "Lost" }, since(date)), 412, /Nothing was written/);
    expectProblem(await admin.put(path, { title: "Lost" }, since(LONG_AGO)), 412);
    expectProblem(await admin.put(`${path}/speakers/1`, undefined, since(LONG_AGO)), 412);
    expectProblem(await admin.delete(path, since(LONG_AGO)), 412);
    expectProblem(await admin.post("/v2/talk", { title: "Lost" }, since(LONG_AGO)), 412);
    expect(await admin.list("/talk?title=Lost")).toEqual([]);
    const date = await lastModified(path);
    await admin.create("/room", { name: "Written meanwhile" });
    expectStatus(await admin.patch(path, { title: "Second" }, since(date)), 200);
    expectProblem(await admin.patch(path, { title: "Lost" }, since(date)), 412);
  });

  test("a change that guests cannot see outdates a date too", async () => {
    const date = await lastModified("/v2/speaker/1");
    expectStatus(
      await admin.patch("/v2/speaker/1", { contact: { email: "ilse@example.org" } }, since(date)),
      200,
    );
    expectProblem(
      await admin.patch("/v2/speaker/1", { contact: { email: "lost@example.org" } }, since(date)),
      412,
    );
  });

  test("a plan outdates the date of its talk, and so does discarding it", async () => {
    const path = await newTalk();
    const planned = { day: "2027-05-14" };
    const before = await lastModified(path);
    expectStatus(await admin.patch(path, { planned }), 200);
    expectProblem(await admin.delete(path, since(before)), 412);
    const during = await lastModified(path);
    expectStatus(await admin.patch(path, { planned: null }), 200);
    expectProblem(await admin.patch(path, { planned }, since(during)), 412);
  });

  test("the date is ignored beside If-Match, or when it is not a date", async () => {
    const path = await newTalk();
    for (const headers of [{ ...since(LONG_AGO), "if-match": "*" }, since("1"), since("yesterday")])
      expectStatus(await admin.patch(path, { title: "Kept" }, headers), 200);
  });

  test("a read obeys the same conditions", async () => {
    expectStatus(await guest.get("/talk/1", since(await lastModified("/talk/1", guest))), 200);
    expectProblem(await guest.get("/talk/1", since(LONG_AGO)), 412);
    expectStatus(
      await guest.get("/talk/1", { "if-match": (await guest.get("/talk/1")).headers.get("etag") }),
      200,
    );
    expectProblem(await guest.get("/talk/1", { "if-match": '"other"' }), 412);
  });

  test.each([
    ["a field", (number) => ({ title: `Title ${number}` })],
    ["nothing", () => ({})],
  ])("of 12 writers with one date racing to change %s, one wins", async (_, body) => {
    const path = await newTalk();
    const headers = since(await lastModified(path));
    const replies = await Promise.all(
      Array.from({ length: 12 }, (_, number) => admin.patch(path, body(number), headers)),
    );
    expect(pluck(replies, "status").sort()).toEqual([200, ...Array(11).fill(412)]);
  });
});
