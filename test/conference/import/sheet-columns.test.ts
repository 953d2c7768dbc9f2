import { expect, test } from "bun:test";
import { IMPORT_LIMITS } from "../../../src/conference/import/options.ts";
import { readSheets } from "../../../src/conference/import/sheet/sheet.ts";

const rowsOf = (text) => text.split("\n").map((line) => line.split("|"));

function read(sheets, options = {}) {
  const [losses, warnings] = [[], []];
  const programme = readSheets(typeof sheets === "string" ? [{ rows: rowsOf(sheets) }] : sheets, {
    limits: IMPORT_LIMITS,
    lose: (where, message) => losses.push(`${where}: ${message}`),
    warn: (where, message) => warnings.push(`${where}: ${message}`),
    ...options,
  });
  const lines = programme.talks.map(({ title, speakers, room, start, end }) =>
    [title, speakers.map(({ name }) => name), room, start?.day, start?.clock, end?.clock].join("|"),
  );
  return { ...programme, lines, losses, warnings };
}

const TALKS = [
  "Bees in the build|Noor Vale|Attic|2028-05-04|09:30|10:15",
  "A year of sourdough|Emil Stroud|Attic|2028-05-04|10:30|11:00",
  "Why ferries are late|Ida Kerr|Cellar|2028-05-04|10:30|11:15",
  "Counting herons by ear|Otto Lund|Attic|2028-05-05|14:00|14:45",
];
const BODY = TALKS.join("\n");
const HEADER = "Title|Speaker|Room|Date|Start|End";
const DATE = { date: "2028-05-04" };

test.each([
  "Session Name|Featuring|Room/Location|Date|Time Start|Time End",
  "talkTitle|speakerNames|roomName|startDate|startTime|endTime",
  "title.en|speakers.1.name|slot.room.name|slot_date|slot.start|slot.end",
  "Vortragstitel|Referent*in|Raum|Datum|Startzeit|Ende",
  "Название доклада|Докладчик|Зал|Дата|Начало|Окончание",
  "タイトル|登壇者|会場|日付|開始時間|終了時間",
  "|Presenter|Where||From|To",
  `Spring meeting\n\n${HEADER}`,
  "Talk|||When||\nTitle|Speaker|Room|Date|From|To",
])("the header %j is read by its words", (header) => expect(read(`${header}\n${BODY}`).lines).toEqual(TALKS));

test.each(["Heiti|Fyrirlesari|Stofa|Dagsetning|Hefst|Lýkur\n", ""])(
  "under the header %j, the values show what each column is",
  (header) => {
    const { lines, warnings, losses } = read(header + BODY);
    expect(lines).toEqual(TALKS);
    expect(warnings.join()).toMatch(/column B.*"Noor Vale".*speakers/);
    expect(losses).toEqual([]);
  },
);

test("a clean sheet has nothing to report, and its preview names each column's field", () => {
  const { losses, warnings, table } = read(`${HEADER}\n${BODY}`);
  expect([...losses, ...warnings]).toEqual([]);
  expect(table.columns[4]).toEqual({ letter: "E", header: "Start", field: "start_time" });
  expect(table.rows).toEqual(rowsOf(BODY));
});

test("every column, row and sheet that is not read is named", () => {
  const sheets = [
    { name: "Talks", rows: rowsOf(`Our plan\n${HEADER}|Chair|Empty\n${TALKS[0]}|Ida Kerr\nBring a coat`) },
    { name: "Budget", rows: rowsOf("Item|Price\nTea|40") },
  ];
  expect(read(sheets).losses).toEqual([
    expect.stringMatching(/sheet Budget/),
    expect.stringMatching(/row 1.*Our plan/),
    expect.stringMatching(/row 4.*Bring a coat/),
    expect.stringMatching(/column G.*"Chair".*"Ida Kerr".*--map/),
  ]);
  expect(read(sheets, { map: { ignore: "G" } }).losses).toHaveLength(3);
});

test("each speaker gets the details in the columns of the same number", () => {
  const { talks } = read(
    "Talk|First name|Last name|Job title|Bio|Speaker 2|Company 2|Twitter\nBees|Noor|Vale|Keeper|Likes bees.|Ida Kerr|Hive Ltd|@noor",
  );
  expect(talks[0].speakers).toMatchObject([
    { name: "Noor Vale", title: "Keeper", bio: "Likes bees.", twitter: "@noor" },
    { name: "Ida Kerr", company: "Hive Ltd" },
  ]);
});

test("--map joins columns, and eats no first row", () => {
  const names = (text, speakers) =>
    read(text, { map: { title: "A", speakers } }).talks.map((talk) => talk.speakers.map(({ name }) => name));
  expect(names("Bees|Vale|Noor\nFerries|Kerr|Ida", "C+B")).toEqual([["Noor Vale"], ["Ida Kerr"]]);
  expect(names("Foo|Bar|Baz\nBees|Noor Vale|Ida Kerr", "Bar+Baz")).toEqual([["Noor Vale", "Ida Kerr"]]);
});

test.each([
  ["a row for each speaker", "Bees|Noor Vale|Attic|9:30\nBees|Ida Kerr|Attic|9:30"],
  ["a speaker alone in the row below", "Bees|Noor Vale|Attic|9:30\n|Ida Kerr"],
])("%s is one talk", (_, body) =>
  expect(read(`Title|Speaker|Room|Time\n${body}`, DATE).lines).toEqual([
    "Bees|Noor Vale,Ida Kerr|Attic|2028-05-04|09:30|",
  ]),
);

test("a break may be named in another column", () => {
  const { talks } = read("Time|Kind|Title\n9:00|Lecture|Bees in the build\n10:00|Tea|", DATE);
  expect(talks[1]).toMatchObject({ title: "Tea", type: "break" });
});

test("headings give their day and room to the rows below, and a repeated header is no talk", () => {
  const { lines, losses } = read(
    "Time|Title\nDay 1 - Workshops\nRoom 4\n9:00|Bees\nDay 2 - Talks\nTime|Title\nGreat Hall\n9:00|Ferries",
    DATE,
  );
  expect(lines).toEqual(["Bees||Room 4|2028-05-04|09:00|", "Ferries||Great Hall|2028-05-05|09:00|"]);
  expect(losses).toEqual([]);
});

test("a time that is given once holds for the rooms below, but not for a talk with no place", () => {
  const { talks } = read("Time|Room|Title\n9:00|Attic|Bees\n|Cellar|Ferries\n||Herons|spare", DATE);
  expect(talks.map(({ start }) => start.clock)).toEqual(["09:00", "09:00", undefined]);
});

test.each([
  ["Status", ["Accepted", "On hold", "", "Cancelled"], ["confirmed", "draft", "draft", "cancelled"]],
  ["Status", ["", "Cancelled"], ["confirmed", "cancelled"]],
  ["Published", ["Y", "N", ""], ["confirmed", "draft", "draft"]],
  ["is_hidden", ["false", "true"], ["confirmed", "draft"]],
  ["State", ["Ohio", "Utah"], ["confirmed", "confirmed"]],
])("under %s, %j are %j", (header, cells, expected) => {
  const body = cells.map((cell, index) => `Talk ${index}|Noor Vale|${cell}`).join("\n");
  expect(read(`Title|Speaker|${header}\n${body}`).talks.map(({ status }) => status)).toEqual(expected);
});

test.each([
  ["Do not record", [true, false]],
  ["optout", [true, false]],
  ["Recording", [false, true]],
])("yes and no under %s", (header, expected) =>
  expect(read(`Title|${header}\nBees|yes\nFerries|no`).talks.map((talk) => talk.doNotRecord)).toEqual(
    expected,
  ),
);

test.each([
  "Name|Title|Company\nNoor Vale|Chief Engineer|Hive Ltd\nIda Kerr|Director|Ferry Co",
  "Name|Email|Ticket\nNoor Vale|n@example.org|Early bird\nIda Kerr|i@example.org|Student",
  "Date|Item|Price\n2028-05-04 09:30|Blue mug|12\n2028-05-04 09:41|Tote bag|9",
  "Speaker|Bio\nNoor Vale|Keeps bees on a roof.\nIda Kerr|Sails a ferry.",
])("%j is no programme", (text) => expect(() => read(text)).toThrow(/--map title=/));

test("a talk that recurs each day is not joined when the day is written once", () => {
  const { talks } = read(`Date|Time|Title|Speaker
2028-05-04|09:00|Bees in the build|Noor Vale
|12:00|Open questions|Ida Kerr
2028-05-05|09:00|A year of sourdough|Emil Stroud
|12:00|Open questions|Otto Lund`);
  expect(talks.map(({ speakers }) => speakers.length)).toEqual([1, 1, 1, 1]);
});

test("a row with no title takes it from a spare column that names events", () => {
  const { talks } = read(
    `Time|Type|What|Title|Speaker
09:00|Morning|Opening|Bees in the build|Noor Vale
10:00|Morning|Coffee break||
10:30|Morning||A year of sourdough|Emil Stroud`,
    DATE,
  );
  expect(talks[1]).toMatchObject({ title: "Coffee break", type: "break" });
});

test("with no header, a row may have its title and speaker the other way round", () => {
  const { lines, warnings } = read(
    `${BODY}\nMira Holt|What the tide tables leave out|Attic|2028-05-05|15:00|15:30`,
  );
  expect(lines.at(-1)).toStartWith("What the tide tables leave out|Mira Holt|");
  expect(warnings.join()).toContain("changed places");
});

test("names under Title are speakers when the descriptions are titles", () =>
  expect(read(`Desc|Title|Room|Date|Start|End\n${BODY}`).lines).toEqual(TALKS));

test("a list of titles and speakers needs neither header nor times", () => {
  const birds = ["herons", "swifts", "rooks", "wrens", "terns", "owls", "larks", "geese"];
  const rows = birds.map(
    (bird, index) => `Counting ${bird} by ear in the fog|${TALKS[index % 4].split("|")[1]}`,
  );
  expect(read(rows.join("\n")).lines[1]).toStartWith("Counting swifts by ear in the fog|Emil Stroud|");
});

test("a sheet whose numbers look like times does not join the programme", () => {
  const { lines, losses } = read([
    { name: "talks", rows: rowsOf(`${HEADER}\n${BODY}`) },
    {
      name: "themes",
      rows: rowsOf("ThemeNo|Name\n1000|Life on the water\n1010|Food and drink\n1020|Birds of the coast"),
    },
  ]);
  expect(lines).toEqual(TALKS);
  expect(losses.join()).toContain("sheet themes");
});

test.each([
  ["Talks", "71", "83"],
  ["Stream", "true", "false"],
  ["complexity", "Beginner", "Beginner"],
  ["Part", "Day 1: hands-on sessions", "Day 1: hands-on sessions"],
  ["Room", '<img src="pin.png">', '<img src="pin.png">'],
  ["Budget code", "K-17", "K-18"],
])("the column %s is no room, track or id, and is named as unread", (label, ...values) => {
  const rows = TALKS.map((line, index) => line.replace(/Attic|Cellar/, values[index % 2]));
  const { talks, losses } = read([HEADER.replace("Room", label), ...rows].join("\n"));
  expect(talks.flatMap(({ room, track, key }) => [room, track, key]).filter(Boolean)).toEqual([]);
  expect(losses.join()).toContain(`"${label}"`);
});

test("columns beyond the last that is read are reported", () =>
  expect(read(`${HEADER}\n${BODY}${"|".repeat(500)}far out`).losses.join()).toContain("first 500 columns"));
