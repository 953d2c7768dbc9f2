import { beforeEach, expect, test } from "bun:test";
import ICAL from "ical.js";
import { expectStatus, pluck } from "../support/client.ts";
import { allTalks, empty, eventsIn, expectSoundFeeds } from "../support/feeds.ts";
import { hallway, scratch } from "../support/processes.ts";
import { start, suite } from "../support/suite.ts";

const TALK = { title: "T", day: "2027-05-14", start_time: "10:00", end_time: "11:00" };

async function versionOf(client) {
  const [{ sequence, component }] = eventsIn((await client.get("/schedule.ics")).text);
  return { sequence, stamp: component.getFirstPropertyValue("dtstamp").toUnixTime() };
}

suite("calendars and schedule apps", {}, ({ server, guest, admin, target }) => {
  const calendar = async () => (await guest.get("/schedule.ics")).text;
  beforeEach(async () => {
    await empty(admin);
    await admin.patch("/conference", { timezone: "Europe/Rome" });
  });

  test("an empty calendar has a component, and no event", async () =>
    expect(pluck(new ICAL.Component(ICAL.parse(await calendar())).getAllSubcomponents(), "name")).toEqual([
      "vtimezone",
    ]));

  test("an event has plain text, a place and an end, and is imported as it was stored", async () => {
    const abstract = "<p>Tea &amp; <em>cake</em></p>";
    await admin.create("/v2/talk", { ...TALK, end_time: null, abstract, speakers: [{ name: "Ines" }] });
    const file = await calendar();
    const [event] = eventsIn(file);
    expect([event.description, event.location]).toEqual(["Tea & cake\n\nWith Ines", "No room assigned"]);
    expect(event.component.hasProperty("duration")).toBe(true);
    await empty(admin);
    expectStatus(await admin.post("/import", file), 200);
    expect(await allTalks(guest)).toMatchObject([
      { abstract, room: null, ends_at: null, speakers: ["Ines"] },
    ]);
  });

  test("SEQUENCE rises with each change to what an event shows, and with no other", async () => {
    const room = await admin.create("/room", { name: "Loft" });
    const speaker = await admin.create("/v2/speaker", { name: "Ines" });
    const { id } = await admin.create("/talk", { ...TALK, room: room.id, speakers: [speaker.id] });
    let last = await versionOf(guest);
    await admin.create("/room", { name: "Unused" });
    await admin.patch("/conference", { ratings_open: true });
    expect(await versionOf(guest)).toEqual(last);
    for (const change of [
      () => admin.patch(`/room/${room.id}`, { name: "Attic" }),
      () => admin.patch("/conference", { timezone: "Asia/Tokyo" }),
      () => admin.patch(`/speaker/${speaker.id}`, { name: "Inès" }),
      () => admin.delete(`/speaker/${speaker.id}`),
      () => admin.patch(`/talk/${id}`, { room: null }),
    ]) {
      await Bun.sleep(5);
      await change();
      const next = await versionOf(guest);
      expect(next.sequence).toBeGreaterThan(last.sequence);
      last = next;
    }
  });

  if (target === "bun")
    test("SEQUENCE and DTSTAMP rise when an older backup is restored", async () => {
      const { id } = await admin.create("/talk", TALK);
      const [file, folder] = [`${scratch()}/backup.tar.gz`, scratch()];
      expect(await hallway(["backup", file, "--data", server.folder])).toMatchObject({ code: 0 });
      await admin.patch(`/talk/${id}`, { title: "Later" });
      const before = await versionOf(guest);
      await Bun.sleep(1000);
      expect(await hallway(["restore", file, "--data", folder])).toMatchObject({ code: 0 });
      const restored = await start("bun", { folder });
      const after = await versionOf(restored.guest).finally(restored.stop);
      expect([after.sequence > before.sequence, after.stamp > before.stamp]).toEqual([true, true]);
    });

  test("the page leads an app to the feed, in which every link has a title", async () => {
    const url = "https://example.org/slides";
    await admin.create("/talk", { ...TALK, links: [{ type: "slides", url }] });
    const [, href] = /type="application\/vnd\.c3voc\.schedule\+xml" href="(.*?)"/.exec(
      (await guest.get("/schedule")).text,
    );
    expect((await guest.get(href)).text).toContain(`type="slides">${url}</link>`);
    expect((await guest.get("/schedule.json")).text).toContain(`"title":"${url}"`);
  });

  test.each([
    ["EST", "America/Panama", "2027-05-14T10:00:00-05:00"],
    ["roc", "Asia/Taipei", "2027-05-14T10:00:00+08:00"],
    ["+05:45", "+05:45", "2027-05-14T10:00:00+05:45"],
    ["+19:00", "UTC", "2027-05-13T15:00:00+00:00"],
    ["-23:00", "UTC", "2027-05-15T09:00:00+00:00"],
  ])("the zone %s is %s in a feed", async (timezone, name, date) => {
    await admin.patch("/conference", { timezone });
    await admin.create("/talk", TALK);
    const { text } = await guest.get("/schedule.xml");
    expect(text).toContain(`<time_zone_name>${name}<`);
    expect(text).toContain(`<date>${date}<`);
    await expectSoundFeeds(guest);
  });
});
