import { expect, test } from "bun:test";
import { strToU8, zipSync } from "fflate";
import { read, workbook } from "./saved.ts";

const titles = async (file) => (await read(file)).talks.map(({ title }) => title);

test.each([
  ['9:00, "Bees, wasps" ,Oak', "Bees, wasps"],
  ['9:00,"Bees" in winter,Oak', '"Bees" in winter'],
  ['9:00,"The "bee, wasp" debate",Oak', 'The "bee, wasp" debate'],
  ['9:00,"The \\"bee\\" debate",Oak', 'The "bee" debate'],
  ['9:00,"The ""bee"", again","Oak"', 'The "bee", again'],
  ['9:00,A 12" hive,Oak', 'A 12" hive'],
])("the quotes in %s are read as meant", async (row, title) => {
  expect(await titles(`Time,Title,Room\n${row}\n10:00,"Tides",Elm`)).toEqual([title, "Tides"]);
});

test("a quote that is never closed is refused, and swallows no rows", () =>
  expect(read('Time,Title\n9:00,"Bees\n10:00,"Tides"')).rejects.toThrow(/Row 2.*quotation/));

test.each([";", "\t", "|", "^", "，"])("the delimiter %j is found, whatever the cells hold", async (mark) => {
  const file =
    "Our day, by the hour\nTime#Title#Room\n9:00#Bees, wasps, ants#Oak\n10:00#Tides, moons, sand#Elm";
  expect(await titles(file.replaceAll("#", mark))).toEqual(["Bees, wasps, ants", "Tides, moons, sand"]);
});

test("a comment is named, and a title may start with a hash", async () => {
  const { talks, losses } = await read(
    "# draft\nTitle,Time,Room\n#bees,9:00,Oak\n// ask Bo\nTides,10:00,Elm",
  );
  expect(talks.map(({ title }) => title)).toEqual(["#bees", "Tides"]);
  expect(losses).toEqual([expect.stringMatching(/row 1.*draft/), expect.stringMatching(/row 4.*ask Bo/)]);
});

test("a Markdown page gives its tables, under their days", async () => {
  const table = (title) => `| Time | Title |\n|---|---|\n| 9:00 | ${title} |\n`;
  const { lines, losses } = await read(
    `Hello\n## Day 1\n${table("*Bees* \\| wasps")}\n## Day 2\n${table("[Tides](t.md)")}`,
  );
  expect(lines).toEqual(["18 09:00-||Bees | wasps|", "19 09:00-||Tides|"]);
  expect(losses).toEqual([expect.stringMatching(/row 1.*outside/), expect.stringMatching(/row 10.*link/)]);
});

const HEADER = ["Date", "Time", "Title", "Room"];

test("a workbook's dates, formulas and rich text are read, and merged cells hold for each row", async () => {
  const rich = {
    attributes: 't="inlineStr"',
    xml: "<is><r><t>Be</t></r><r><rPr><b/></rPr><t>es</t></r></is>",
  };
  const rows = [
    HEADER,
    [{ attributes: 's="2"', xml: "<v>46192</v>" }, { attributes: 's="1"', xml: "<v>0.375</v>" }, rich, "Oak"],
    ["", { attributes: 's="1"', xml: "<f>B2+1/24</f><v>0.41666666</v>" }, "Tides", ""],
  ];
  const { lines, warnings, losses } = await read(workbook({ rows, merges: ["A2:A3", "D2:D3"] }));
  expect(lines).toEqual(["19 09:00-|Oak|Bees|", "19 10:00-|Oak|Tides|"]);
  expect([...warnings, ...losses]).toEqual([]);
});

test("hidden sheets and rows, and formulas with no result, are named", async () => {
  const rows = [
    HEADER,
    ["2026-06-18", "9:00", "Bees", { attributes: 't="e"', xml: "<v>#REF!</v>" }],
    ["2026-06-18", "10:00", "Tides", { xml: "<f>D2</f><v/>" }],
  ];
  const { talks, warnings, losses } = await read(
    workbook({ name: "Old", state: "hidden", rows }, { rows, hiddenRows: [3] }),
  );
  expect(talks).toHaveLength(2);
  expect(warnings).toEqual([expect.stringMatching(/Plan, row 3.*hidden/)]);
  expect(losses.join("\n")).toMatch(/sheet Old.*hidden.*\n.*D2.*formula.*\n.*D3.*formula/);
});

test("merges that overlap count against the budget", () => {
  const rows = Array.from({ length: 100 }, () => HEADER);
  return expect(read(workbook({ rows, merges: Array(1000).fill("A1:D100") }))).rejects.toThrow(/cells/);
});

test("an OpenDocument file is refused by name", () =>
  expect(read(zipSync({ "content.xml": strToU8("<a/>") }))).rejects.toThrow(/OpenDocument/));
