import { expect, test } from "bun:test";
import { checkSense } from "../../../src/conference/import/sense.ts";
import { computeTimes, minutesToClock } from "../../../src/conference/time.ts";

/** The warnings for twelve ordinary talks, each with what `alter` gives in place of its own values. */
function warningsFor(alter) {
  const talks = Array.from({ length: 12 }, (_, index) => {
    const { start = 540 + index * 45, minutes = 30, day = "2026-05-07", ...rest } = alter(index) || {};
    const [start_time, end_time] = [start, start + minutes].map((at) =>
      start === null ? null : minutesToClock(at % 1440),
    );
    return {
      where: `row ${index + 2}`,
      title: `Bees, part ${index}`,
      type: "talk",
      status: "confirmed",
      room: "Barn",
      speakers: [`Keeper ${index}`],
      ...computeTimes({ day, start_time, end_time }, "Europe/Oslo"),
      ...rest,
    };
  });
  const found = [];
  checkSense(talks, (where, message) => found.push(`${where}: ${message}`));
  return found.join("\n");
}

test.each([
  ["a day-long talk", (n) => n === 3 && { minutes: 1400 }, /^row 5 .*more than 12 hours[^\n]*$/m],
  ["talks of five hours", () => ({ minutes: 300, room: null }), /more than four hours/],
  ["talks of one minute", () => ({ minutes: 1 }), /less than three minutes/],
  ["a start at 02:00", (n) => ({ start: 120 + n * 45 }), /^row 2 .*02:00.*starts at night[^\n]*$/],
  ["a talk with no time", (n) => n === 1 && { start: null }, /^row 3 .*no start time[^\n]*$/],
  ["a talk with no day", (n) => n === 1 && { day: null }, /^row 3 .*no day[^\n]*$/],
  ["no times at all", () => ({ start: null }), /^file: No talk has a start time[^\n]*$/],
  ["a year long past", () => ({ day: "1926-05-07" }), /year is unlikely/],
  ["day and month swapped", (n) => n === 0 && { day: "2026-07-05" }, /^row 2 .*four weeks[^\n]*$/],
  ["times as titles", (n) => ({ title: `${n}:00 - ${n}:30 pm` }), /titles are times/],
  ["names as titles", (n) => ({ title: `Keeper ${n}` }), /speakers' names/],
  [
    "names as titles, and no speakers",
    (n) => ({ title: `Edda Voss${"e".repeat(n)}`, speakers: [] }),
    /names/,
  ],
  ["one word as every title", () => ({ title: "Talk" }), /share a few titles/],
  ["abstracts as titles", (n) => ({ title: `${n} bees `.repeat(40) }), /as long as abstracts/],
  ["titles as speakers", () => ({ speakers: ["How we came to keep our bees on the roof"] }), /sentences/],
  ["a room for each talk", (n) => ({ room: `Topic ${n}` }), /room of its own/],
  ["two days read as one", (n) => ({ start: 540 + (n % 6) * 45 }), /overlap/],
  ["a talk twice", (n) => n < 2 && { start: 540, title: "Hives" }, /^row 3 .*repeats[^\n]*$/],
])("warns of %s", (_, alter, warning) => expect(warningsFor(alter)).toMatch(warning));

test.each([
  ["an ordinary day", () => ({})],
  [
    "an evening that runs past midnight",
    (n) => ({ start: (1200 + n * 45) % 1440, day: n < 6 ? "2026-05-07" : "2026-05-08" }),
  ],
  ["a draft with no time", (n) => n === 0 && { start: null, day: null, status: "draft" }],
  ["a workshop of eight hours", (n) => n === 0 && { minutes: 480, room: "Shed" }],
  ["many breaks of one name", (n) => n > 3 && { title: "Tea", type: "break" }],
  ["a title that is a number", (n) => n === 0 && { title: "1984" }],
])("says nothing of %s", (_, alter) => expect(warningsFor(alter)).toBe(""));
