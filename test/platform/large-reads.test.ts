import { beforeAll, expect, test } from "bun:test";
import Papa from "papaparse";
import { expectStatus, pluck } from "../support/client.ts";
import { eventsIn } from "../support/feeds.ts";
import { ON_LIBSQL, suite } from "../support/suite.ts";

const TALKS = 280;
const titles = Array.from({ length: TALKS }, (_, index) => `Talk ${index}`);
const textOf = (title) => `${title} `.padEnd(40_000, "x");
const sheet = (some) =>
  Papa.unparse(
    some.map((title) => ({
      id: title,
      title,
      abstract: textOf(title),
      day: "2027-05-14",
      start: "10:00",
    })),
  );

suite("a programme larger than one reply of a libSQL server", { targets: ON_LIBSQL, readOnly: true }, ({
  guest,
  admin,
}) => {
  const third = (index) => sheet(titles.slice(index * 100, index * 100 + 100));
  beforeAll(async () => {
    for (const index of [0, 1, 2]) expectStatus(await admin.post("/import", third(index)), 200);
  });

  test("is whole in the feeds and on the page", async () => {
    const [day] = (await guest.read("/schedule.json")).schedule.conference.days;
    const events = Object.values(day.rooms).flat();
    expect(pluck(events, "title")).toEqual(titles);
    expect(events.filter(({ title, abstract }) => abstract !== textOf(title))).toEqual([]);
    expect(pluck(eventsIn((await guest.get("/schedule.ics")).text), "summary")).toEqual(titles);
    expect((await guest.get("/schedule")).text).toContain(`${TALKS} sessions`);
  });

  test("keeps its order in a long page", async () =>
    expect(pluck(await guest.list("/talk?sort=-id&page_size=1000"), "title")).toEqual(titles.toReversed()));

  test("is compared with a file that is imported again", async () =>
    expect(expectStatus(await admin.post("/import", third(2)), 200).body.talks).toMatchObject({
      created: 0,
      unchanged: 80,
    }));
});
