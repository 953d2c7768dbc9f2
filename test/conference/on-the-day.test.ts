import { beforeAll, expect, test } from "bun:test";
import { expectProblem, expectStatus, faultsOf, pluck } from "../support/client.ts";
import { PASSWORD } from "../support/processes.ts";
import { suite } from "../support/suite.ts";

const at = (start_time, end_time, room, more = {}) => ({
  title: "T",
  day: "2027-05-14",
  start_time,
  end_time,
  room,
  ...more,
});

suite("on the day", { env: { HALLWAY_TRUST_PROXY: "on", HALLWAY_GUEST_WRITES: "60" } }, ({
  guest,
  admin,
}) => {
  beforeAll(async () => {
    await admin.patch("/conference", { timezone: "Europe/Berlin" });
    await admin.create("/room", [{ name: "A" }, { name: "B" }]);
    await admin.create("/v2/speaker", [{ name: "Ada" }, { name: "Bram" }]);
    const made = await admin.create("/talk", [
      at("10:00", "11:00", 1, { speakers: [1], track: "Web" }),
      at("11:00", "12:00", 1, { speakers: [1, 2], track: "Web" }),
      at("10:00", "12:00", 1, { status: "cancelled" }),
      at("23:30", "00:30", 2),
      at("10:45", "11:00", 2, { status: "draft" }),
    ]);
    expect(made.warnings).toBeUndefined();
  });

  test.each([
    ["2027-05-14T10:30:00+02:00", [1], [2, 4]],
    ["2027-05-14T09:00:00Z", [2], [4]],
    ["2027-05-15T00:15", [4], []],
    ["0", [], [1, 4]],
  ])("at %s", async (time, now, next) => {
    const { _embedded } = await guest.read(`/now?at=${time}`);
    expect([pluck(_embedded.now), pluck(_embedded.next)]).toEqual([now, next]);
  });

  test("a time that is none is refused", async () =>
    void expectProblem(await guest.get("/now?at=soon"), 400));

  test("an overlap is stored, named in the reply, and listed", async () => {
    const clash = await admin.create("/talk", at("11:30", "12:30", 2, { speakers: [2] }));
    expect(pluck(clash.warnings, "message")).toEqual([expect.stringMatching(/talk 2.*speaker Bram/)]);
    const long = await admin.create("/talk", at("00:00", "15:00", 2, { day: "2027-05-15" }));
    expect(pluck(long.warnings, "message")).toEqual([expect.stringMatching(/talk 4.*room B/)]);
    const { conflicts } = await admin.read("/conflicts");
    expect(conflicts.map(({ type, talks }) => [type, ...pluck(talks)])).toEqual([
      ["room", 4, long.id],
      ["speaker", 2, clash.id],
      ["duration", long.id],
    ]);
  });

  test("anyone rates while ratings are open, and only those concerned read them", async () => {
    const { href } = (await guest.read("/talk/1"))._links.ratings;
    expectProblem(await guest.post(href, { score: 5 }), 403, /not open/);
    await admin.patch("/conference", { ratings_open: true });
    for (const [talk, score] of [
      [1, 5],
      [1, 4],
      [2, 1],
    ])
      expect(await guest.create(`/talk/${talk}/ratings`, { score, comment: "Hm" })).toMatchObject({
        score,
        talk,
      });
    expect(faultsOf(await guest.post(href, { score: 6 }))).toEqual(["score notBetween"]);
    expectProblem(await guest.post(href, [{ score: 5 }]), 400);
    expectProblem(await guest.post("/talk/5/ratings", { score: 5 }), 404);
    for (const query of ["zoom=ratings", "ratings.score=5"])
      expectProblem(await guest.get(`/talk?${query}`), 400);

    await admin.create("/user", { username: "bram", password: PASSWORD, role: "speaker", speaker_id: 2 });
    const bram = await guest.logIn("bram", PASSWORD);
    expect(pluck(await bram.list("/talk/2/ratings"), "score")).toEqual([1]);
    expect([
      await bram.list("/talk?ratings.score=5"),
      (await bram.read("/talk/1?zoom=ratings"))._embedded.ratings,
    ]).toEqual([[], []]);
  });

  test("the figures", async () => {
    await admin.patch("/conference", { ratings_open: true });
    for (const [talk, score] of [
      [1, 5],
      [1, 4],
      [2, 1],
    ])
      await guest.create(`/talk/${talk}/ratings`, { score });
    const by = async (by) => expectStatus(await admin.post("/stats/ratings", { by }), 200).body;
    expect(await by("talk")).toMatchObject([
      { talk: 1, avg: 4.5, count: 2, min: 4, max: 5 },
      { talk: 2, avg: 1 },
    ]);
    expect(await by("speaker")).toMatchObject([
      { speaker: 1, count: 3 },
      { speaker: 2, count: 1 },
    ]);
    expect(await by("track")).toEqual([{ track: "Web", avg: 10 / 3, count: 3, min: 1, max: 5 }]);
  });

  test("one address cannot rate without end", async () => {
    await admin.patch("/conference", { ratings_open: true });
    const from = (address) =>
      guest.post(
        "/talk/1/ratings",
        { score: 3 },
        { "x-forwarded-for": address, "cf-connecting-ip": address },
      );
    const replies = await Promise.all(
      Array.from({ length: 62 }, (_, index) => from(`2001:db8::${index + 1}`)),
    );
    expect(pluck(replies, "status").sort()).toEqual([...Array(60).fill(201), 429, 429]);
    expectStatus(await from("2001:db8:1::1"), 201);
  });
});
