import { beforeEach, expect, test } from "bun:test";
import { expectProblem, expectStatus, pluck } from "../support/client.ts";
import { empty } from "../support/feeds.ts";
import { suite } from "../support/suite.ts";

const timesOf = ({ start_time, end_time, duration }) => `${start_time}-${end_time} ${duration}`;

suite("the days that clocks change", {}, ({ guest, admin }) => {
  const setZone = async (timezone) => expectStatus(await admin.patch("/conference", { timezone }), 200).body;
  const create = (day, start_time, end_time) =>
    admin.create("/talk", { title: "T", day, start_time, end_time });
  const load = async (file) => expectStatus(await admin.post("/import", file), 200).body;
  beforeEach(() => empty(admin));

  test.each([
    ["Europe/Rome", "2027-03-28", "02:30", "03:15", "03:30-04:15 45"],
    ["Europe/Rome", "2027-03-28", "02:00", "03:00", "03:00-04:00 60"],
    ["Europe/Rome", "2027-03-28", "02:10", "02:40", "03:10-03:40 30"],
    ["Europe/Rome", "2027-03-28", "02:30", "05:00", "03:30-05:00 90"],
    ["Europe/Rome", "2027-03-28", "01:30", "02:15", "01:30-03:15 45"],
    ["America/Havana", "2026-03-08", "00:45", "01:05", "01:45-02:05 20"],
    ["America/Nuuk", "2027-03-27", "23:30", "00:15", "00:30-01:15 45"],
    ["Australia/Lord_Howe", "2027-10-03", "02:20", "02:40", "02:50-03:10 20"],
  ])(
    "in %s on %s, %s to %s is %s with a warning, however it arrives",
    async (zone, day, start, end, times) => {
      await setZone("UTC");
      const { id } = await create(day, start, end);
      const rezoned = await setZone(zone);
      expect(rezoned.warnings).toEqual([
        { where: "timezone", message: expect.stringContaining(`Talk ${id},`) },
      ]);
      expect((await create(day, start, end)).warnings[0].message).toMatch(/clocks skip/);
      for (const file of [
        `Title,Date,Start,End\nSheet,${day},${start},${end}`,
        `Title,Start,End\nStamps,${day} ${start},${day} ${end}`,
      ])
        expect(pluck((await load(file)).warnings, "message").join()).toMatch(/clocks skip/);
      expect(new Set((await guest.list("/talk")).map(timesOf))).toEqual(new Set([times]));
    },
  );

  test("a new zone warns of a length that changes, and is refused for a talk of 24 hours", async () => {
    await setZone("UTC");
    await create("2027-10-31", "01:00", "04:00");
    const long = await create("2027-10-30", "12:00", "11:30");
    expectProblem(await admin.patch("/conference", { timezone: "Europe/Rome" }), 422, /24 hours/);
    await admin.delete(`/talk/${long.id}`);
    expect((await setZone("Europe/Rome")).warnings[0].message).toMatch(/240 minutes .* instead of 180/);
  });

  test("a talk in the second of a repeated hour stays there while its times do", async () => {
    await setZone("Europe/Rome");
    await load("Title,Start,End\nLate,2027-10-31T02:15:00+01:00,2027-10-31T02:45:00+01:00");
    const [talk] = await guest.list("/talk");
    expectStatus(await admin.put(`/talk/${talk.id}`, talk), 200);
    for (const zone of ["Europe/Rome", "Europe/Paris"])
      expect((await setZone(zone)).warnings).toBeUndefined();
    expect(await guest.list("/talk")).toMatchObject([
      { starts_at: "2027-10-31T02:15:00+01:00", duration: 30 },
    ]);
  });
});
