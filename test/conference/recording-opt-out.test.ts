import { beforeEach, expect, test } from "bun:test";

import { allTalks, empty, expectSoundFeeds } from "../support/feeds.ts";
import { suite } from "../support/suite.ts";

const TALK = { title: "Off the record", day: "2027-05-14", start_time: "10:00", end_time: "11:00" };

suite("a speaker's refusal to be recorded", {}, ({ guest, admin }) => {
  let refused;
  let open;
  beforeEach(async () => {
    await empty(admin);
    await admin.patch("/conference", { timezone: "Europe/Rome" });
    refused = await admin.create("/talk", { ...TALK, do_not_record: true });
    open = await admin.create("/talk", { ...TALK, title: "On air", day: "2027-05-15" });
  });

  test("survives a PUT that omits it, and can be taken back", async () => {
    expect([refused.do_not_record, open.do_not_record]).toEqual([true, false]);
    for (const path of [`/talk/${refused.id}`, `/v2/talk/${refused.id}`])
      expect((await admin.put(path, TALK)).body.do_not_record).toBe(true);
    expect((await admin.patch(`/talk/${refused.id}`, { do_not_record: false })).body.do_not_record).toBe(
      false,
    );
  });

  test("is on the talk's page and in the feeds", async () => {
    expect((await guest.get(`/schedule/talk/${refused.id}`)).text).toContain("do not record");
    expect((await guest.get(`/schedule/talk/${open.id}`)).text).not.toContain("do not record");
    expect((await guest.get("/schedule.xml")).text.match(/(?<=<optout>)\w+/g)).toEqual(["true", "false"]);
    expect((await guest.get("/schedule.json")).text.match(/(?<="do_not_record":)\w+/g)).toEqual([
      "true",
      "false",
    ]);
    await expectSoundFeeds(guest);
  });

  test.each(["xml", "json", "ics", "csv"])("is read back from the %s feed", async (ending) => {
    const { bytes } = await guest.get(`/schedule.${ending}`);
    await empty(admin);
    await admin.post(`/import?source=${ending}`, bytes);
    expect((await allTalks(guest)).map(({ do_not_record }) => do_not_record)).toEqual([true, false]);
  });
});
