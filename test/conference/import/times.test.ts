import { expect, test } from "bun:test";
import { findDuration } from "../../../src/conference/import/sheet/clocks.ts";
import { findDay, readDay } from "../../../src/conference/import/sheet/dates.ts";
import { scheduleOf } from "../../../src/conference/import/sheet/schedule.ts";

/** Reads rows of cells by field, and gives each as "day start end-or-minutes zone". */
function read(rows, { label, ...options } = {}) {
  const [warnings, losses] = [[], []];
  const reading = {
    date: "2028-05-11",
    warn: (where, message) => warnings.push(`${where}: ${message}`),
    lose: (where, message) => losses.push(`${where}: ${message}`),
    ...options,
  };
  const lines = rows.map((row, index) => ({ where: `row ${index + 1}`, cell: (field) => row[field] ?? "" }));
  const times = scheduleOf(lines, "Length", false, reading, label).map(({ start, end, minutes }) =>
    [start.day, start.clock, end?.clock ?? minutes, start.zone].filter(Boolean).join(" "),
  );
  return { times, clocks: times.map((each) => each.slice(11)), warnings, losses };
}
const starts = (...cells) => cells.map((start_time) => ({ start_time }));
const cases = (table) => Object.entries(table).flatMap(([right, all]) => all.map((text) => [text, right]));

test.each(
  cases({
    "09:30": [
      "0930",
      "930",
      "９：３０",
      "9時30分",
      "9時半",
      "上午9:30",
      "오전 9시 30분",
      "٩:٣٠",
      "9 h 30",
      "9u30",
      "kl. 9.30",
      "9:30\u202fa.\u00a0m.",
      "9:30 hrs",
      "ab 9:30 Uhr",
      "9:30 -",
      "9:30 onwards",
      "12/30/1899 9:30:00",
    ],
    "11:00 13:00": [
      "11-1pm",
      "11am–1",
      "11:00〜13:00",
      "de 11h à 13h",
      "1100-1300",
      "11:00\n13:00",
      "11 a.m. to 1 p.m.",
      "11:00 -- 13:00",
      "11a - 1p",
    ],
    "12:00 12:45": ["noon - 12:45", "午後0時～0時45分"],
    "14:00 45": ["2pm (45 min)"],
    "14:00 America/New_York": ["2 PM EST", "14:00 (ET)", "2pm ET / 11am PT"],
    "14:00 15:00 +05:30": ["14:00-15:00 GMT+5:30"],
    "14:00 15:00 UTC": ["14:00 UTC - 15:00 UTC"],
    "": ["TBD", "all day", "終日", "—"],
  }),
)("the time %j is %j", (text, right) => {
  expect(read(starts(text))).toMatchObject({ clocks: [right], losses: [] });
});

test.each(
  cases({
    "2028-05-12": [
      "2028年5月12日(金)",
      "５月１２日",
      "2028년 5월 12일 금요일",
      "12 мая 2028 г.",
      "12 maja",
      "12. toukokuuta 2028",
      "sexta-feira, 12 de maio",
      "2028. 05. 12.",
      "12-May-28",
      "5/12",
      "Fri 12",
      "12th",
      "12",
      "Day Two",
      "2日目",
      "第二天",
      "2. Tag",
      "Día 2",
      "周五",
      "пятница",
      "Friday morning",
      "Day 2 - Workshops",
      "46885",
      "2028-05-12 00:00:00",
    ],
    "2028-05-16": ["mar. 16 mai"],
  }),
)("the day %j is %j", (day, right) => {
  expect(read([{ day }])).toMatchObject({ times: [right], losses: [], warnings: [] });
});

test.each(
  cases({
    "2028-05-12 14:30": [
      "5/12/2028 2:30 PM",
      "May 12, 2028 at 2:30pm",
      "2:30 pm, Friday 12 May",
      "2028年5月12日14時30分",
      "12.05.2028, 14.30 Uhr",
      "Fri 14:30",
      "2028-05-12\u00a014:30",
      "20280512T143000",
      "46885.6041667",
    ],
    "2028-05-12 14:30 UTC": ["1841754600", "1841754600000"],
    "2028-05-12 14:30 +02:00": ["Fri May 12 2028 14:30:00 GMT+0200 (Central European Summer Time)"],
    "2028-05-12 14:30 15:00": [
      "2028-05-12 14:30 - 2028-05-12 15:00",
      "Fri 12 May 2:30-3pm",
      "2028-05-12 14:30-15:00",
    ],
  }),
)("the moment %j is %j", (text, right) => expect(read(starts(text)).times).toEqual([right]));

test.each(["45分", "45 мин", "0,75 h", "45:00", "45'", "PT45M0S", "Short talk (45 min)", "0 days 00:45:00"])(
  "%j is 45 minutes",
  (text) => expect(findDuration(text, 1)).toBe(45),
);

test.each(["11-12 May", "May 2028", "Sala 1", "Thursday, Friday"])("%j is not one day", (text) =>
  expect(readDay(text)).toBeUndefined(),
);
test.each(["Do it yourself", "Room 2", "Python 3.12"])("%j names no day", (text) =>
  expect(findDay(text)).toBeUndefined(),
);

test.each([
  [
    ["11:30-12:15", "12:15-1:00", "5:30-7:00", "7:30-9:00"],
    ["11:30 12:15", "12:15 13:00", "17:30 19:00", "19:30 21:00"],
  ],
  [
    ["11:30", "01:30", "03:00"],
    ["11:30", "13:30", "15:00"],
  ],
  [
    ["9:00", "4:00", "9:00", "10:00"],
    ["09:00", "16:00", "09:00", "10:00"],
  ],
  [
    ["11:00 am", "1:30", "3:00 pm"],
    ["11:00", "13:30", "15:00"],
  ],
  [["11:30am-12:15am"], ["11:30 12:15"]],
])("the twelve-hour times %j are read with a warning", (cells, right) => {
  expect(read(starts(...cells))).toMatchObject({
    clocks: right,
    warnings: [expect.stringMatching(/twelve/)],
  });
});

test("a night stays a night", () => {
  expect(read(starts("22:00", "1:30")).times).toEqual(["2028-05-11 22:00", "2028-05-12 01:30"]);
});

test("lengths under the ends are told from twelve-hour ends", () => {
  const rows = (...ends) =>
    ["12:15", "14:00"].map((start_time, index) => ({ start_time, end_time: ends[index] }));
  expect(read(rows("45", "20 min")).clocks).toEqual(["12:15 45", "14:00 20"]);
  expect(read(rows("1:00", "2:30")).clocks).toEqual(["12:15 13:00", "14:00 14:30"]);
});

test("an unreadable cell is a loss that names its row and value", () => {
  const { times, losses } = read([
    { day: "11/05/2028", start_time: "after lunch" },
    { day: "31/04/2028", start_time: "10:00" },
    { day: "13/05/2028", start_time: "10:00", duration: "a while" },
  ]);
  expect(times).toEqual(["2028-05-11", "10:00", "2028-05-13 10:00"]);
  expect(losses.join("\n")).toMatch(/row 1 \("after lunch.*\nrow 2 \("31\/04.*\nrow 3 \("a while/);
});

test("a day with no year may be in the next, and a wrong weekday is warned of", () => {
  expect(read([{ day: "31 Dec" }, { day: "1 Jan" }], { date: "2028-12-31" }).times).toEqual([
    "2028-12-31",
    "2029-01-01",
  ]);
  expect(read([{ day: "Monday 11 May" }]).warnings).toEqual([expect.stringMatching(/another weekday/)]);
});

test("a header names the zone, and the given zone settles a short name", () => {
  expect(read(starts("10:00"), { label: "Start (UTC)" }).clocks).toEqual(["10:00 UTC"]);
  expect(read(starts("10:00"), { label: "Date et heure" }).clocks).toEqual(["10:00"]);
  expect(read(starts("10:00 CST"), { timezone: "Asia/Taipei" }).clocks).toEqual(["10:00 Asia/Taipei"]);
});
