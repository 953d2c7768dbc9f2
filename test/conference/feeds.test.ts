import { expect, test } from "bun:test";
import * as fc from "fast-check";
import Papa from "papaparse";
import { expectProblem, expectStatus, itemsOf, pluck } from "../support/client.ts";
import { allTalks, empty, eventsIn, expectSoundFeeds } from "../support/feeds.ts";
import { hallway } from "../support/processes.ts";
import { suite } from "../support/suite.ts";

const ENDINGS = ["json", "xml", "ics", "csv"];

suite("feeds", {}, ({ server, guest, admin, target }) => {
  test("an empty programme's feeds are sound", () => expectSoundFeeds(guest));

  async function seed() {
    await admin.patch("/conference", { title: "Fest", acronym: "F 1", timezone: "US/Eastern" });
    await admin.create("/room", [{ name: "A" }, { name: "B" }]);
    const at = (title, day, start_time, more = {}) => ({
      title,
      day,
      start_time,
      end_time: "05:00",
      room: 1,
      ...more,
    });
    await admin.create("/v2/talk", [
      at("=1+1\u0007\u000b ]]> END:VEVENT\nX", "2025-11-01", "23:00", {
        speakers: [{ name: "@here" }],
        links: [{ type: "x", url: "https://example.org/#a#[b]é|%" }],
      }),
      at("Night", "2025-11-02", "03:59", { room: 2, track: "Late" }),
      at("Morning", "2025-11-02", "04:00", { status: "cancelled" }),
      at("Secret", "2025-11-02", "04:00", { status: "draft" }),
    ]);
  }

  test("days follow the day change, and drafts stay out even for an organiser", async () => {
    await seed();
    const { days } = (await admin.read("/schedule.json")).schedule.conference;
    expect(
      days.map(({ day_start, day_end, rooms }) => [day_start, day_end, pluck(Object.values(rooms).flat())]),
    ).toEqual([
      ["2025-11-01T04:00:00-04:00", "2025-11-02T04:00:00-05:00", [1, 2]],
      ["2025-11-02T04:00:00-05:00", "2025-11-03T04:00:00-05:00", [3]],
    ]);
    for (const ending of ENDINGS)
      expect((await admin.get(`/schedule.${ending}`)).text).not.toContain("Secret");
    await expectSoundFeeds(guest);
  });

  test("a filter makes a calendar, in which a cancelled talk is marked", async () => {
    await seed();
    const titles = async (query) =>
      pluck(eventsIn((await guest.get(`/schedule.ics?${query}`)).text), "summary");
    expect([await titles("room=2"), await titles("track=Late"), await titles("id[in]=2,3,4")]).toEqual([
      ["Night"],
      ["Night"],
      ["Night", "Morning"],
    ]);
    expect((await guest.get("/schedule.ics?id=3", { accept: "text/plain" })).text).toContain(
      "STATUS:CANCELLED",
    );
    expectProblem(await guest.get("/v2/schedule.ics?rom=2"), 400);
  });

  test("no cell of the CSV runs as a formula", async () => {
    await seed();
    const { data } = Papa.parse((await guest.get("/schedule.csv")).text, {
      header: true,
      skipEmptyLines: true,
    });
    expect(data[0]).toMatchObject({ title: expect.stringMatching(/^'=1\+1/), speakers: "'@here" });
  });

  test.each(ENDINGS)("the same data gives the same .%s", async (ending) => {
    await seed();
    const first = await guest.get(`/schedule.${ending}`);
    await admin.delete(`/room/${(await admin.create("/room", { name: "Empties the cache" })).id}`);
    const second = await guest.get(`/schedule.${ending}`);
    expect([second.bytes, second.headers.get("etag")]).toEqual([first.bytes, first.headers.get("etag")]);
    if (target !== "bun") return;
    const env = { HALLWAY_PUBLIC_URL: server.url, HALLWAY_DATA: server.folder };
    expect(await hallway(["export", `${server.folder}/out.${ending}`], { env })).toMatchObject({ code: 0 });
    expect(await Bun.file(`${server.folder}/out.${ending}`).bytes()).toEqual(first.bytes);
  });
});

const pieces = [
  "a",
  "Zoë",
  "日本語",
  "🎉",
  "<b>&amp;",
  '"',
  "'",
  ",",
  ";",
  "\\",
  "\\n",
  "=",
  "-",
  "+1",
  " ",
  "\t",
  "\n",
  "]]>",
  " - ",
  "x".repeat(70),
  "Friday",
];
const text = fc
  .array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 5 })
  .map((parts) => parts.join("").trim() || "t");
const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined });
const clock = fc.constantFrom("00:00", "01:30", "02:15", "02:45", "03:59", "04:00", "12:00", "23:30");
const talk = fc.record({
  title: text,
  subtitle: maybe(text),
  abstract: maybe(text),
  description: maybe(text),
  track: maybe(text),
  language: maybe(text),
  format: maybe(text),
  status: fc.constantFrom("confirmed", "confirmed", "cancelled"),
  day: fc.constantFrom("2026-03-28", "2026-03-29", "2026-10-24", "2026-10-25", "2026-11-01", "2026-12-31"),
  start_time: clock,
  end_time: clock,
  room: maybe(fc.nat(1)),
  speakers: fc.uniqueArray(fc.nat(2), { maxLength: 3 }),
});
const programme = fc.record({
  timezone: fc.constantFrom("Europe/Berlin", "America/New_York", "Australia/Lord_Howe", "+05:45"),
  rooms: fc.uniqueArray(text, { minLength: 2, maxLength: 2 }),
  speakers: fc.uniqueArray(text, { minLength: 3, maxLength: 3 }),
  talks: fc.array(talk, { minLength: 3, maxLength: 8 }),
});
const IN_ALL = ["guid", "title", "abstract", "track", "status", "starts_at", "ends_at", "room", "speakers"];

suite("export, then import into an empty server", {}, ({ guest, admin, target }) => {
  test("keeps all that the format can carry", () =>
    fc.assert(
      fc.asyncProperty(programme, async ({ timezone, rooms, speakers, talks }) => {
        await empty(admin);
        await admin.put("/v2/conference", { timezone });
        const made = async (kind, names) =>
          pluck(
            itemsOf(
              await admin.create(
                `/v2/${kind}`,
                names.map((name) => ({ name })),
              ),
            ),
          );
        const [roomIds, speakerIds] = [await made("room", rooms), await made("speaker", speakers)];
        // A few are refused, as 24 hours long on the night that the clocks go back.
        for (const each of talks)
          await admin.post("/v2/talk", {
            ...each,
            room: roomIds[each.room],
            speakers: each.speakers.map((index) => speakerIds[index]),
          });
        await expectSoundFeeds(guest);
        const before = await allTalks(guest);
        const files = await Promise.all(ENDINGS.map((ending) => guest.get(`/schedule.${ending}`)));
        for (const [index, ending] of ENDINGS.entries()) {
          await empty(admin);
          await admin.put("/v2/conference", {});
          expectStatus(await admin.post("/import", files[index].bytes), 200);
          const names =
            ending === "ics" ? IN_ALL : [...IN_ALL, "subtitle", "description", "language", "format"];
          const carried = (list) => list.map((each) => names.map((name) => each[name])).sort();
          expect(carried(await allTalks(guest)), ending).toEqual(carried(before));
        }
      }),
      { seed: 6, numRuns: target === "bun" ? 20 : 3, endOnFailure: true },
    ));
});
