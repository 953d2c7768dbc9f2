import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { builderSuite, OPEN } from "../builder/support.ts";
import { expectStatus, pluck } from "../support/client.ts";
import { FOSDEM } from "../support/fosdem.ts";
import { suite } from "../support/suite.ts";

const place = fc.record({
  day: fc.constantFrom("2027-05-14", "2027-05-15", null),
  start_time: fc.constantFrom("09:00", "09:30"),
  end_time: fc.constantFrom("10:00", "11:00", null),
  room: fc.constantFrom(1, 2, null),
});
const step = fc.record({
  kind: fc.constantFrom(
    ..."create create plan plan plan unplan move status status rename delete release release".split(" "),
  ),
  pick: fc.nat(),
  place,
  status: fc.constantFrom("confirmed", "confirmed", "draft", "cancelled"),
});

/** The changes by set arithmetic, from a model's talks at two releases. */
function expectedChanges(before, after) {
  const idsOf = (talks, ...statuses) =>
    new Set([...talks.keys()].filter((id) => statuses.includes(talks.get(id).status)));
  const gained = (status) => idsOf(after, status).difference(idsOf(before, status));
  const shown = (talks) => idsOf(talks, "confirmed", "cancelled");
  const slot = ({ place }) => ({ ...place, room: place.room && `Room ${place.room}` });
  const list = (ids, talks) =>
    [...ids].map((id) => ({ id, title: talks.get(id).title, ...slot(talks.get(id)) }));
  const kept = idsOf(after, "confirmed").intersection(idsOf(before, "confirmed"));
  return {
    new: list(
      [...gained("confirmed")].sort((a, b) => a - b),
      after,
    ),
    moved: list(
      [...kept].sort((a, b) => a - b),
      after,
    )
      .filter(({ id }) => !Bun.deepEquals(before.get(id).place, after.get(id).place))
      .map((talk) => ({ ...talk, from: slot(before.get(talk.id)) })),
    cancelled: list(gained("cancelled"), after),
    removed: list(shown(before).difference(shown(after)), before),
  };
}

const sheet = (...rooms) =>
  ["title,day,start,end,room", ...rooms.map((room) => `In ${room},2027-05-14,09:00,10:00,${room}`)].join(
    "\n",
  );

suite("releases", {}, ({ guest, admin }) => {
  const ok = async (reply) => expectStatus(await reply, 200).body;
  const roomNames = async () => pluck(await guest.list("/v2/room"), "name");

  test("their changes agree with a model, whatever happens between them", async () => {
    await admin.create("/v2/room", [{ name: "Room 1" }, { name: "Room 2" }]);
    const talks = new Map();
    const expected = [];
    let released = new Map();
    async function release(pick) {
      const publish = [...talks.keys()].filter((id) => talks.get(id).status === "draft" && (id + pick) % 2);
      await admin.create("/v2/release", { name: `r${expected.length}`, publish });
      for (const id of publish) talks.get(id).status = "confirmed";
      for (const talk of talks.values()) Object.assign(talk, { place: talk.plan ?? talk.place, plan: null });
      expected.unshift(expectedChanges(released, talks));
      released = structuredClone(talks);
    }
    const steps = await fc.sample(step, { seed: 17, numRuns: 150, unbiased: true });
    for (const [index, { kind, pick, place, status }] of steps.entries()) {
      const id = [...talks.keys()][pick % talks.size];
      const title = `Title ${index}`;
      const edits = {
        plan: [{ planned: place }, { plan: place }],
        unplan: [{ planned: null }, { plan: null }],
        move: [place, { place }],
        status: [{ status }, { status }],
        rename: [{ title }, { title }],
      };
      if (kind === "release") await release(pick);
      else if (kind === "create" || id === undefined)
        talks.set((await admin.create("/v2/talk", { title, status, ...place })).id, { title, status, place });
      else if (kind === "delete") {
        expectStatus(await admin.delete(`/v2/talk/${id}`), 204);
        talks.delete(id);
      } else {
        await ok(admin.patch(`/v2/talk/${id}`, edits[kind][0]));
        Object.assign(talks.get(id), edits[kind][1]);
      }
    }
    await release(0);
    expect(pluck(await guest.list("/v2/release?page_size=100"), "changes")).toEqual(expected);
    for (const kind of ["new", "moved", "cancelled", "removed"])
      expect(expected.flatMap((changes) => changes[kind]).length, kind).toBeGreaterThan(2);
    const stored = await admin.list("/v2/talk?page_size=100");
    expect(
      stored.map(({ day, start_time, end_time, room }) => ({ day, start_time, end_time, room })),
    ).toEqual(pluck([...talks.values()], "place"));
  });

  test("an import orders new rooms, and leaves plans and their rooms alone", async () => {
    await ok(admin.post("/import?source=s", sheet("North", "East", "South")));
    expect(pluck(await guest.list("/v2/room"), "position")).toEqual([1, 2, 3]);
    await ok(admin.patch("/v2/room/1", { position: 9 }));
    const { planned } = await ok(admin.patch("/v2/talk/1", { planned: { room: 3 } }));
    await ok(
      admin.post("/import?source=s&prune=true", sheet("West", "North", "East").replaceAll("10:00", "10:30")),
    );
    expect(await roomNames()).toEqual(["East", "South", "North", "West"]);
    expect(await admin.read("/v2/talk/1")).toMatchObject({ end_time: "10:30", planned });
  });

  test("an import gives its order to rooms that have none, and overtakes no other", async () => {
    await ok(admin.post("/import?source=s", sheet("North", "East")));
    await ok(
      admin.patch(
        "/v2/room",
        [1, 2].map((id) => ({ id, position: null })),
      ),
    );
    expect((await ok(admin.post("/import?source=s", sheet("North", "East")))).rooms.updated).toBe(0);
    await ok(admin.post("/import?source=s", sheet("East", "North")));
    await admin.create("/v2/room", { name: "By hand" });
    await ok(admin.post("/import?source=s", sheet("West", "East", "North")));
    expect(await roomNames()).toEqual(["East", "North", "By hand", "West"]);
  });

  test("all of FOSDEM moves in one release, which can be undone", async () => {
    await ok(admin.post("/import", await Bun.file(FOSDEM).bytes()));
    await admin.create("/v2/release", { name: "1" });
    const live = await admin.read("/v2/conflicts");
    const page = (number) => admin.list(`/v2/talk?fields=id,day&page_size=1000&page=${number}`);
    for (const talks of [await page(1), await page(2)]) {
      const plans = talks.map(({ id, day }) => ({ id, planned: { day: day.replace("-02-", "-03-") } }));
      await ok(admin.patch("/v2/talk", plans));
    }
    const planned = await admin.read("/v2/conflicts?planned=true");
    expect(planned.count).toBe(live.count);
    const reply = expectStatus(await admin.post("/v2/release", { name: "2" }), 201);
    expect(reply.body.changes.moved).toHaveLength(1105);
    const inOrder = ({ conflicts }) => conflicts.map((each) => JSON.stringify(each)).sort();
    expect(inOrder(await admin.read("/v2/conflicts"))).toEqual(inOrder(planned));
    await ok(admin.post(`${/<([^>]*)>; rel="history"/.exec(reply.headers.get("link"))[1]}/undo`));
    expect(await admin.read("/v2/release-plan")).toEqual({ count: 1105 });
  });
});

builderSuite("a built service named release", { blank: false }, ({ guest, admin, apply }) => {
  test("keeps its path, and the programme's releases move", async () => {
    await admin.create("/v2/release", { name: "1.0" });
    await apply({
      services: [{ name: "release", access: OPEN, fields: [{ name: "album", type: "text" }] }],
    });
    expect((await guest.create("/v2/release", { album: "Blue" })).album).toBe("Blue");
    const { href } = (await guest.read("/v2/"))._links["api-tools:release"];
    expect(href).toEndWith("/v2/api-tools/release");
    await admin.create(href, { name: "1.1" });
    expect(pluck(await guest.list(href), "name")).toEqual(["1.1", "1.0"]);
    expect((await guest.get("/schedule/releases")).text).toContain('/api-tools/release.atom"');
    expect((await guest.get("/api-tools/release.atom")).text).toContain("<title>1.1</title>");
    expect((await guest.read("/schedule.json")).schedule.version).toStartWith("1.1");
  });
});
