import { describe, expect, test } from "bun:test";
import { expectStatus } from "../../support/client.ts";
import { allTalks, expectSoundFeeds } from "../../support/feeds.ts";
import { NEEDS_SAMPLES, SAMPLES } from "../../support/processes.ts";
import { RUNTIMES, suite } from "../../support/suite.ts";

/** Talks, speakers, links between them, and rooms. */
const FILES = [
  ["purplecon-2019.csv", [20, 17, 20, 0], "&date=2019-10-16"],
  ["voc-example-2016.xlsx", [13, 15, 18, 2]],
  ["good-2025.xml", [72, 63, 87, 5]],
  ["good-2025.json", [72, 63, 87, 5]],
  ["good-2025.ics", [72, 63, 87, 5]],
  ["cccamp-2019.json", [79, 90, 96, 2]],
  ["qa-or-the-highway-2026.sessionize.json", [46, 43, 45, 9]],
  ["nicar-2020.csv", [268, 310, 441, 20]],
  ["fosdem-2025.xml", [1105, 1193, 1455, 35]],
];

describe.skipIf(!SAMPLES)(`real programmes${NEEDS_SAMPLES}`, () => {
  suite("each file", { targets: RUNTIMES }, ({ guest, admin }) => {
    const seen = {};

    test.each(FILES.map(([name, counts, more = ""]) => [name, counts, more]))(
      "%s imports to its true counts, once, and gives sound feeds",
      async (name, counts, more) => {
        const bytes = await Bun.file(`${SAMPLES}/programmes/${name}`).bytes();
        const load = async (query) =>
          expectStatus(await admin.post(`/import?source=one${query}${more}`, bytes), 200).body;
        // Each file starts from a conference with no zone, whose one other talk it prunes.
        await admin.post("/import?source=one&prune", "title\nNothing else");
        await admin.put("/v2/conference", {});
        const report = await load("&prune");
        seen[name] = await allTalks(guest);
        expect([
          report.talks.created,
          report.speakers.created,
          seen[name].flatMap(({ speakers }) => speakers).length,
          report.rooms.created,
        ]).toEqual(counts);
        expect(seen[name].filter(({ starts_at }) => starts_at)).toHaveLength(counts[0]);
        expect((await load("")).changes).toEqual([]);
        await expectSoundFeeds(guest);
      },
    );

    test("GOOD's three files agree, and NICAR's cancelled talks are marked", () => {
      const essence = (name) =>
        seen[name]
          .map(({ title, room, starts_at, ends_at, speakers }) => [title, room, starts_at, ends_at, speakers])
          .sort();
      expect(essence("good-2025.json")).toEqual(essence("good-2025.xml"));
      expect(essence("good-2025.ics")).toEqual(essence("good-2025.xml"));
      expect(seen["nicar-2020.csv"].filter(({ status }) => status === "cancelled")).toHaveLength(7);
    });
  });
});
