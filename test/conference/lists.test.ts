import { expect, test } from "bun:test";
import { expectProblem, expectStatus, faultsOf, itemsOf, pluck } from "../support/client.ts";
import { STORES, suite } from "../support/suite.ts";

const talksWithSpeakers = (length) =>
  Array.from({ length }, (_, index) => ({
    title: `${index}`,
    speakers: [{ name: `${index}a` }, { name: `${index}b` }],
  }));

suite("lists and links", { targets: STORES }, ({ guest, admin }) => {
  const names = async () => pluck(await guest.list("/room"), "name");

  test("a list is written whole, or not at all with its faults by index", async () => {
    expect(pluck(itemsOf(await admin.create("/room", [{ name: "A" }, { name: "B" }])))).toEqual([1, 2]);
    expect(
      faultsOf(await admin.post("/v2/room", [{}, { name: "C" }, { name: "C" }, { name: "A" }, 7])),
    ).toEqual(["0.name isEmpty", "2.name recordFound", "3.name recordFound", "4 invalidType"]);
    expect(
      faultsOf(await admin.patch("/room", [{ id: 1, name: "Z" }, { name: "Y" }, { id: 9 }, { id: 1 }])),
    ).toEqual(["1.id isEmpty", "2.id noRecordFound", "3.id recordFound"]);
    expect(await names()).toEqual(["A", "B"]);
    expect(
      pluck(
        itemsOf(
          expectStatus(
            await admin.patch("/room", [
              { id: 2, name: "Y" },
              { id: 1, name: "Z" },
            ]),
            200,
          ).body,
        ),
      ),
    ).toEqual([2, 1]);
    expect(await names()).toEqual(["Z", "Y"]);
    expectProblem(await admin.patch("/room", { id: 1 }), 400, /list/);
  });

  test("1,000 talks with new speakers are one write, and each gets its own", async () => {
    const talks = talksWithSpeakers(1000);
    const made = itemsOf(await admin.create("/v2/talk", talks));
    expect(made.map((talk) => [talk.title, ...pluck(talk._embedded.speakers, "name")])).toEqual(
      talks.map(({ title }) => [title, `${title}a`, `${title}b`]),
    );
  });

  test("a speaker is linked last, once, and unlinked", async () => {
    await admin.create("/v2/talk", talksWithSpeakers(2));
    for (const _ of [1, 2]) expectStatus(await admin.put("/talk/2/speakers/1"), 200);
    expect(pluck(await guest.list("/talk/2/speakers"))).toEqual([3, 4, 1]);
    expectStatus(await admin.delete("/talk/2/speakers/3"), 204);
    expect(pluck(await guest.list("/talk/2/speakers"))).toEqual([4, 1]);
    expectProblem(await admin.delete("/talk/2/speakers/3"), 404);
    expectProblem(await admin.put("/talk/2/speakers/99999"), 404);
    expectStatus(await guest.get("/speaker/3"), 200);
  });

  test("a reply that would embed too many rows is refused, not cut", async () => {
    await admin.create("/v2/talk", talksWithSpeakers(1000));
    const crowd = Array.from({ length: 21 }, (_, index) => index + 1);
    await admin.patch(
      "/talk",
      Array.from({ length: 1000 }, (_, index) => ({ id: index + 1, speakers: crowd })),
    );
    expectProblem(await guest.get("/talk?page_size=1000&zoom=speakers"), 400, /20000 embedded/);
    expect((await guest.read("/speaker/1"))._embedded.talks).toHaveLength(1000);
  });

  test("a record that embeds more than 1,000 links can be sent back", async () => {
    await admin.create("/v2/talk", talksWithSpeakers(501));
    await admin.patch("/talk/1", { speakers: Array.from({ length: 1000 }, (_, index) => index + 1) });
    await admin.put("/talk/1/speakers/1001");
    const talk = await admin.read("/v2/talk/1");
    expect(expectStatus(await admin.put("/v2/talk/1", talk), 200).body._embedded.speakers).toHaveLength(1001);
    expect(faultsOf(await admin.patch("/talk/1", { speakers: talk._embedded.speakers }))).toEqual([
      "speakers stringLengthTooLong",
    ]);
  });
});
