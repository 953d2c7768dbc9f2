import { beforeAll, beforeEach, expect, test } from "bun:test";
import * as fc from "fast-check";
import { computeTimes } from "../../../src/conference/time.ts";
import { stored } from "./stored.ts";

const ZONES = ["UTC", "Europe/Lisbon", "Europe/Helsinki", "America/Denver", "Asia/Kolkata"];
const CLOCKS = ["07:00", "09:30", "12:15", "16:00", "22:45"];
const DAY = "2028-06-09";

const calendar = (stamp) =>
  [
    "BEGIN:VCALENDAR",
    ...CLOCKS.map((clock, index) =>
      [
        "BEGIN:VEVENT",
        `UID:event-number-${index}`,
        `SUMMARY:Tide table ${index}`,
        `DTSTART${stamp(`20280609T${clock.replace(":", "")}00`)}`,
        "DURATION:PT30M",
        "END:VEVENT",
      ].join("\n"),
    ),
    "END:VCALENDAR",
  ].join("\n");

/** Each file, and the zone that its times name. */
const FILES = [
  { text: calendar((time) => `:${time}Z`), zone: "UTC" },
  { text: calendar((time) => `;TZID=Asia/Tokyo:${time}`), zone: "Asia/Tokyo" },
  {
    text: `Title,Day,Start,Duration\n${CLOCKS.map((clock, index) => `Tide table ${index},${DAY},${clock},30`).join("\n")}`,
  },
];

let here;
beforeAll(async () => {
  here = await stored();
});
beforeEach(() => here.empty());

const zoneHere = async () => (await here.query("select timezone from conference"))[0].timezone;
const talks = () => here.query("select id, day, start_time, starts_at from talks order by id");
const messages = ({ warnings }) => warnings.map(({ message }) => message).join("\n");

async function edit(index, clock) {
  const { id } = (await talks())[index];
  const times = computeTimes({ day: DAY, start_time: clock, end_time: null }, (await zoneHere()) ?? "UTC");
  const set = Object.entries({ ...times, updated_at: await here.later() }).map(
    ([name, value]) => `${name} = ${value && `'${value}'`}`,
  );
  await here.run(`update talks set ${set.join()} where id = ${id}`);
}

test("after any order of imports, changes of zone and edits, an import restores each unedited instant", async () => {
  const zone = fc.constantFrom(...ZONES);
  const load = fc.record({ load: fc.option(zone, { nil: undefined, freq: 2 }) });
  const step = fc.oneof(load, fc.record({ set: zone }), fc.record({ edit: fc.nat(CLOCKS.length - 1) }));
  const property = fc.asyncProperty(
    fc.constantFrom(...FILES),
    fc.tuple(fc.option(zone), load, fc.boolean(), fc.array(step, { maxLength: 6 }), load),
    async (file, [preset, first, byRelease01, steps, last]) => {
      await here.empty();
      if (preset) await here.setZone(preset);
      const edited = new Set();
      for (const each of [first, ...steps, last]) {
        if ("set" in each) await here.setZone(each.set);
        else if ("edit" in each) await edit(each.edit, "05:07").then(() => edited.add(each.edit));
        else {
          await here.load(file.text, { timezone: each.load });
          if (each === first && byRelease01) await here.asRelease01();
          const meant = file.zone ?? each.load ?? (await zoneHere()) ?? "UTC";
          const instant = (clock) =>
            Temporal.ZonedDateTime.from(`${DAY}T${clock}[${meant}]`).epochMilliseconds;
          expect(
            (await talks()).map((talk, index) =>
              edited.has(index) ? talk.start_time : Date.parse(talk.starts_at),
            ),
          ).toEqual(CLOCKS.map((clock, index) => (edited.has(index) ? "05:07" : instant(clock))));
        }
      }
      expect((await here.load(file.text, { timezone: last.load })).changes).toEqual([]);
    },
  );
  await fc.assert(property, { seed: 2028, numRuns: 60 });
}, 60_000);

test.each([false, true])(
  "--timezone corrects the zone that a UTC calendar gave (from release 0.1: %p)",
  async (old) => {
    expect(messages(await here.load(FILES[0].text))).toMatch(/UTC is used.*--timezone/);
    if (old) await here.asRelease01();
    await here.load(FILES[0].text, { timezone: "Europe/Helsinki" });
    expect([await zoneHere(), (await talks())[0].starts_at]).toEqual([
      "Europe/Helsinki",
      `${DAY}T10:00:00+03:00`,
    ]);
  },
);

test("a zone that was set by hand stays, and the file's other zone is named", async () => {
  await here.setZone("Europe/Lisbon");
  expect(messages(await here.load(FILES[2].text, { timezone: "America/Denver" }))).toMatch(
    /America\/Denver and the conference's is Europe\/Lisbon/,
  );
  expect(await zoneHere()).toBe("Europe/Lisbon");
  expect(messages(await here.load(FILES[2].text, { timezone: "Europe/London" }))).not.toMatch(
    /conference's is/,
  );
});

test("talks that release 0.1 left shifted are put right, and one moved by hand stays", async () => {
  await here.load(FILES[0].text);
  await edit(1, "05:07");
  await here.setZone("Europe/Helsinki");
  // That release, importing again, remembered the right start without writing it.
  await here.asRelease01();
  await here.run(`update imported set memory = json_set(memory, '$.start', (select '["' || day || '","' ||
    strftime('%H:%M', start_time, '+3 hours') || '"]' from talks where id = record_id)) where kind = 'talk'
    and record_id in (select id from talks where start_time != '05:07')`);
  await here.load(FILES[0].text);
  expect((await talks()).map(({ start_time }) => start_time)).toEqual([
    "10:00",
    "05:07",
    "15:15",
    "19:00",
    "01:45",
  ]);
});
