import { beforeAll, expect, test } from "bun:test";
import { expectProblem, PNG } from "../support/client.ts";
import { suite } from "../support/suite.ts";

const or =
  "query[0][type]=eq&query[0][field]=id&query[0][value]=1&query[1][where]=or&query[1][type]=eq&query[1][field]=status&query[1][value]=draft";
const PROBES = [
  ...[
    "",
    "zoom=speakers,room",
    "status=draft",
    "status[neq]=confirmed",
    or,
    "q=secret",
    "q=open",
    "q=hidden",
    "q=秘密",
    "speakers=3",
    "speakers[isnull]=1",
  ].map((query) => `/talk?${query}`),
  ...[
    "speakers.status=draft",
    "speakers.name[like]=H%25",
    "sort=-updated_at",
    "sort=-id&after=3",
    "after=&page_size=1",
    "since=2000-01-01",
  ].map((query) => `/talk?${query}`),
  ...[
    "zoom=talks",
    "talks=3",
    "talks.title=Secret",
    "talks[isnotnull]=1",
    "q=hidden",
    "contact=x",
    "sort=contact",
    "fields=contact",
  ].map((query) => `/speaker?${query}`),
  ...[
    "/room?zoom=talks",
    "/room?talks.status=draft",
    "/room/1/talks",
    "/speaker/1",
    "/speaker/1/talks",
    "/speaker/3",
    "/speaker/3/photo",
  ],
  ...[
    "/talk/1",
    "/talk/2",
    "/talk/2/speakers",
    "/talk/3",
    "/talk/3/speakers",
    "/changes",
    "/schedule",
    "/schedule/talk/1",
    "/schedule/talk/3",
    "/schedule/speaker/1",
    "/schedule/speaker/3",
    "/now?at=2027-05-14T10:40Z",
    "/schedule.json",
    "/schedule.xml",
    "/schedule.ics",
    "/schedule.csv",
  ],
];

suite("privacy", {}, ({ guest, admin }) => {
  beforeAll(async () => {
    await admin.create("/room", { name: "Hall" });
    const time = { day: "2027-05-14", start_time: "10:00", end_time: "11:00", room: 1 };
    await admin.create("/v2/talk", [
      { title: "Open one", ...time, speakers: [{ name: "Ada" }, { name: "Bram" }] },
      { title: "Two", abstract: "open" },
    ]);
  });

  // The extra parameter keeps an answer from coming out of the cache, and is taken out again.
  const look = (round) =>
    Promise.all(
      PROBES.map(async (path) => {
        const { status, text } = await guest.get(path.replace(/\?|$/, `?round=${round}&`));
        return [path, status, text.replaceAll(`round=${round}`, "")];
      }),
    );

  test("nothing that a guest can ask differs for drafts and private fields", async () => {
    const before = await look(1);
    const time = { day: "2027-05-14", start_time: "10:30", end_time: "11:30", room: 1 };
    await admin.create("/v2/talk", {
      title: "Secret 秘密",
      abstract: "open open",
      status: "draft",
      ...time,
      speakers: [1, { name: "Hidden" }],
    });
    await admin.put("/speaker/3/photo", PNG);
    await admin.put("/talk/2/speakers/3");
    await admin.patch("/talk/1", { speakers: [3, 1, 2] });
    await admin.patch("/speaker/1", { contact: { email: "ada@example.org" } });
    await admin.patch("/talk/3", { title: "Secret" });
    expect(await look(2)).toEqual(before);
    await admin.delete("/speaker/3");
    await admin.delete("/talk/3");
    expect(await look(3)).toEqual(before);
  });

  test("a private field is refused just as an unknown one is", async () => {
    const { detail } = expectProblem(await guest.get("/speaker?contact[isnull]=1"), 400);
    expect((await guest.get("/speaker?unknown[isnull]=1")).body.detail).toBe(
      detail.replace("contact", "unknown"),
    );
  });

  test("an organiser's reply is private, and never served to a guest", async () => {
    await admin.patch("/speaker/1", { contact: { email: "ada@example.org" } });
    const own = await admin.get("/speaker/1");
    expect([own.body.contact.email, own.headers.get("cache-control")]).toEqual([
      "ada@example.org",
      "private, no-cache",
    ]);
    const open = await guest.get("/speaker/1", { "if-none-match": own.headers.get("etag") });
    expect([open.status, "contact" in open.body]).toEqual([200, false]);
    expect(open.headers.get("vary")).toContain("Authorization");
  });
});
