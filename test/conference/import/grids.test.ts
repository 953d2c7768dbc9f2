import { expect, test } from "bun:test";
import { unfold } from "../../../src/conference/import/sheet/grid/unfold.ts";
import { read, workbook } from "./saved.ts";

const ROOMS = [
  "18 09:00-10:00|Oak Hall|Bees in winter|Ada Quill",
  "18 09:00-10:00|Room 2|Rust on rails|Bo Marsh",
  "18 10:00-11:00|Oak Hall|Tides for all|Cy Noor",
  "18 10:00-11:00|Room 2|Paper clocks|Di Vance",
];
const cells = (write) => [
  write("Bees in winter", "Ada Quill"),
  write("Rust on rails", "Bo Marsh"),
  write("Tides for all", "Cy Noor"),
  write("Paper clocks", "Di Vance"),
];
const grid = (header, write) => {
  const [a, b, c, d] = cells(write);
  return `${header}\n9:00-10:00,${a},${b}\n10:00-11:00,${c},${d}\n`;
};
const HEADER = "Time,Oak Hall,Room 2";
const [A, B, C, D] = cells((title, name) => `${title} - ${name}`);
const pair = (title, name) => `${title},${name}`;

test.each([
  ["two lines", grid(HEADER, (title, name) => `"${title}\n${name}"`)],
  ["the speaker first", grid(HEADER, (title, name) => `${name}<br>${title}`)],
  ["a dash", grid(HEADER, (title, name) => `${title} – ${name}`)],
  ["brackets", grid(HEADER, (title, name) => `${title} (${name})`)],
  ["by", grid(HEADER, (title, name) => `${title} by ${name}`)],
  ["a colon", grid(HEADER, (title, name) => `${name}: ${title}`)],
  ["groups of columns", grid("Time,Oak Hall title,Oak Hall speaker,Room 2 title,Room 2 speaker", pair)],
  ["groups under two headers", grid(",Oak Hall,,Room 2,\nTime,Title,Speaker,Title,Speaker", pair)],
  ["a column of speakers after each room", grid("Time,Oak Hall,Speaker,Room 2,Speaker", pair)],
  ["such a column with no header", grid("Time,Oak Hall,,Room 2,", pair)],
  [
    "speakers on the row below",
    `${HEADER}\n9:00,Bees in winter,Rust on rails\n,Ada Quill,Bo Marsh\n10:00,Tides for all,Paper clocks\n,Cy Noor,Di Vance\n11:00,,`,
  ],
  ["no-break spaces and tags", grid(HEADER, (title, name) => `<b>${title}\u00a0-\u00a0${name}</b>`)],
  ["times on the right", `Oak Hall,Room 2,Time\n${A},${B},9:00-10:00\n${C},${D},10:00-11:00`],
  ["times as numbers", `${HEADER}\n9,${A},${B}\n10.00,${C},${D}\n1100,,`],
  ["starts and ends", `From,To,Oak Hall,Room 2\n9:00,10:00,${A},${B}\n10:00,11:00,${C},${D}`],
  ["times across the top", `,9:00-10:00,10:00-11:00\nOak Hall,${A},${C}\nRoom 2,${B},${D}`],
  [
    "a Markdown table",
    `| Time | Oak Hall | Room 2 |\n|:--|--|--|\n| 9-10am | **${A}** | ${B} |\n| 10-11am | ${C} | ${D} |`,
  ],
])("a grid with %s is unfolded", async (_, file) => {
  const { lines, losses } = await read(file);
  expect(lines).toEqual(ROOMS);
  expect(losses).toEqual([]);
});

const friday = ROOMS.map((line) => line.replace("18", "19"));
const body = `9:00-10:00,${A},${B}\n10:00-11:00,${C},${D}`;
const table = `${HEADER}\n${body}`.split("\n").map((line) => line.split(","));
const twice = (between) =>
  table
    .slice(1)
    .map((row) => [...row, ...between(row)].join())
    .join("\n");

test.each([
  ["blocks below each other", `Thursday\n${HEADER}\n${body}\n\nFriday\n${HEADER}\n${body}`],
  ["headings under one header", `${HEADER}\nDay 1,,\n${body}\nDay 2,,\n${body}`],
  ["the day in the corner", `Thursday,Oak Hall,Room 2\n${body}\nFriday,Oak Hall,Room 2\n${body}`],
  ["a column of days", `Day,${HEADER}\nThu,${body.replace("\n", "\n,")}\nFri,${body.replace("\n", "\n,")}`],
  ["blocks beside each other", `Thursday,,,,Friday,,\n${HEADER},,${HEADER}\n${twice((row) => ["", ...row])}`],
  ["days above the rooms", `,Thursday,,Friday,\n${HEADER},Oak Hall,Room 2\n${twice((row) => row.slice(1))}`],
  ["a sheet for each", workbook({ name: "Day 1", rows: table }, { name: "Friday 19 June", rows: table })],
])("days are told by %s", async (_, file) => {
  const { lines, losses } = await read(file);
  expect(lines.sort()).toEqual([...ROOMS, ...friday]);
  expect(losses).toEqual([]);
});

test("a merged cell is one talk, down over times or across rooms", async () => {
  const rows = [
    ["", "Oak Hall", "Room 2"],
    ["11:00", "Opening", ""],
    ["11:30", "Bees in winter", "Paper clocks"],
    ["12:00", "Tides for all", ""],
    ["12:30", "Lunch", "Lunch"],
    ["1:30", "Rust on rails", ""],
  ];
  expect((await read(workbook({ rows, merges: ["B2:XFD2", "C3:C4"] }))).lines).toEqual([
    "18 11:00-11:30||Opening|",
    "18 11:30-12:00|Oak Hall|Bees in winter|",
    "18 11:30-12:30|Room 2|Paper clocks|",
    "18 12:00-12:30|Oak Hall|Tides for all|",
    "18 12:30-13:30||Lunch|",
    "18 13:30-|Oak Hall|Rust on rails|",
  ]);
});

test("a talk goes on where it is repeated or continued, and may have its own time", async () => {
  const file = `${HEADER}\n9:00,Looms,Kites\n10:00,Looms,Kites (continued)\n11:00,11:15-11:45 Moss,---\n12:00,,`;
  expect((await read(file)).lines).toEqual([
    "18 09:00-11:00|Oak Hall|Looms|",
    "18 09:00-11:00|Room 2|Kites|",
    "18 11:15-11:45|Oak Hall|Moss|",
  ]);
});

test("on a ruler of times a talk lasts until the next, with a warning", async () => {
  const { lines, warnings } = await read(
    `${HEADER}\n9:00,Looms,Kites\n9:15,,\n9:30,,\n9:45,Moss,Ferns\n10:00,,`,
  );
  expect(lines[0]).toBe("18 09:00-09:45|Oak Hall|Looms|");
  expect(warnings.join()).toMatch(/until the next/);
});

test("rooms with any names are told by their contents, and a map makes it a list", async () => {
  const file = `Kell,Kask,Tamm\n${body}`;
  const { talks, warnings } = await read(file);
  expect(talks.map(({ room }) => room)).toEqual(["Kask", "Tamm", "Kask", "Tamm"]);
  expect(warnings.join()).toMatch(/grid.*--map title=/);
  expect((await read(file, { map: { title: "Kask" } })).talks).toHaveLength(2);
});

test("a kind of talk may name a room, and what precedes the rooms is in none", async () => {
  const { talks } = await read(`8:00,Doors open,\nTime,Oak Hall,Workshops\n${body}`);
  expect(talks.map(({ room }) => room).join()).toBe(",Oak Hall,Workshops,Oak Hall,Workshops");
});

test("days beside each other may have times of their own", async () => {
  expect((await read("Thursday,,Friday,\n9:00,Looms,9:30,Kites\n10:00,Moss,11:00,Ferns")).lines).toEqual([
    "18 09:00-10:00||Looms|",
    "18 10:00-||Moss|",
    "19 09:30-11:00||Kites|",
    "19 11:00-||Ferns|",
  ]);
});

test("a title that looks like a name stays whole where few others do", async () => {
  const file = `${HEADER}\n9:00,Bees - why not,Moss - Green Roofs\n10:00,Kites - a history,"Ferns at home\nBring 2 pots"`;
  const { talks, warnings } = await read(file);
  expect(talks[1]).toMatchObject({ title: "Moss - Green Roofs", speakers: [] });
  expect(talks[3]).toMatchObject({ title: "Ferns at home", abstract: "Bring 2 pots" });
  expect(warnings).toEqual([expect.stringMatching(/C3.*abstract/)]);
});

test("under a day, a line may name the room", async () => {
  const slot = (time, titles) => `${time},${titles}\n,Ada Quill,Bo Marsh\n,Oak Hall,Room 2\n`;
  const { lines } = await read(
    `,Thursday,Friday\n${slot("9:00", "Looms,Kites")}${slot("10:00", "Moss,Ferns")}`,
  );
  expect(lines.slice(0, 2)).toEqual([
    "18 09:00-10:00|Oak Hall|Looms|Ada Quill",
    "19 09:00-10:00|Room 2|Kites|Bo Marsh",
  ]);
});

test("the same times in another zone are not ends", async () => {
  const { lines, losses } = await read(
    `Lisbon,Madrid,Oak Hall,Room 2\n9:00,10:00,Looms,Kites\n9:45,10:45,Moss,Ferns`,
  );
  expect(lines[0]).toBe("18 09:00-09:45|Oak Hall|Looms|");
  expect(losses.join()).toMatch(/B2.*10:00/);
});

test.each([
  ["Time (UTC)", ""],
  ["Time", " UTC"],
])("the zone of a grid's times is kept: %s", async (corner, zone) => {
  const { talks } = await read(`${corner},Oak Hall,Room 2\n9:00${zone},Looms,Kites\n9:45${zone},Moss,Ferns`);
  expect(talks[0].start).toEqual({ day: "2026-06-18", clock: "09:00", zone: "UTC" });
});

test("the date of an export is not the day of the talks", async () => {
  expect((await read(`Exported on 2026-05-04\n\n${HEADER}\n${body}`)).lines).toEqual(ROOMS);
});

test("a cell that is no talk is named", async () => {
  const { lines, losses } = await read(`${HEADER},Notes\n${body},Bring a ladder\n\nPrinted in May`);
  expect(lines).toEqual(ROOMS);
  expect(losses).toEqual([expect.stringMatching(/D3.*Bring a ladder/), expect.stringMatching(/A5.*Printed/)]);
});

test.each([
  ["Time,Title,Speaker", "Ada Quill", "Bo Marsh"],
  ["Time,Title,Subtitle", "How they keep warm", "What the moon does"],
  ["Time,title_en,title_fr", "Abeilles en hiver", "Marées pour tous"],
  ["Time,Session,Talk", "How they keep warm", "What the moon does"],
  ["Time,Title,Track 1,Track 2", "Nature,Farms", "Oceans,Physics"],
  ["Time,Title,Speaker 1,Speaker 2", "Ada Quill,Cy Noor", "Bo Marsh,Di Vance"],
  ["Time,Session,Details,Talk,Abstract", "Of hives,Warm wax,Of wax", "Of seas,High water,Of moons"],
  [
    "Time,title_english,abstract_english,title_dutch,abstract_dutch",
    "Of hives,Bijen,Van was",
    "Of seas,Getij,Van zee",
  ],
  ["Time,Friday,,", "Ada Quill,Oak Hall", "Bo Marsh,Room 2"],
  ["Time,Programme,Room", "Oak Hall", "Room 2"],
  ["Kell,Ettekanne,Esineja", "Ada Quill", "Bo Marsh"],
])("the list %s is not taken for a grid", (header, first, second) => {
  const lines = [header, `9:00,Bees in winter,${first}`, `10:00,Tides for all,${second}`];
  expect(unfold({ rows: lines.map((line) => line.split(",")) }, {})).toBeUndefined();
});
