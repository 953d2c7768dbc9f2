import { expect, test } from "bun:test";
import { read, workbook } from "./saved.ts";

const csv = (...lines) => lines.join("\n");
const cells = (...lines) => lines.map((line) => line.split("|"));

test("a row whose only cell has a time and a name is a break, and its column is not lost", async () => {
  const { lines, talks, losses } = await read(
    csv(
      ",Time,Title,Speaker",
      ",9:00-9:45,Tide tables,Ada Roe",
      "9:45-10:00 Coffee,,,",
      ",10:00-11:00,Knots,Bo Lind",
    ),
  );
  expect(lines[1]).toBe("18 09:45-10:00||Coffee|");
  expect(talks[1].type).toBe("break");
  expect(losses).toEqual([]);
});

test("a column is not lost if all of its values name rows that have no title", async () => {
  const sheet = (note) =>
    csv(
      "Time,Title,Speaker,Notes",
      `9:00,Tide tables,Ada Roe,${note}`,
      "9:45,,,Coffee",
      "10:00,Knots,Bo Lind,",
    );
  expect((await read(sheet(""))).losses).toEqual([]);
  expect((await read(sheet("Bring a pen"))).losses.join()).toMatch(/"Bring a pen", was read only where/);
});

test("NA and a lone full stop are empty cells, in a grid and in a list", async () => {
  const grid = await read(csv("Time,Oak Room,Elm Room", "9:00,Tide tables,NA", "10:00,Knots,Moss walls"));
  expect(grid.talks.map(({ title }) => title)).toEqual(["Tide tables", "Knots", "Moss walls"]);
  const list = await read(
    csv("Time,Title,Speaker,Room", "9:00,Tide tables,NA,.", "10:00,Knots,Bo Lind,Attic"),
  );
  expect(list.lines).toEqual(["18 09:00-||Tide tables|", "18 10:00-|Attic|Knots|Bo Lind"]);
});

test("a header may have a word that is also a time", async () => {
  const { lines } = await read(
    csv("title,time,noon,room", "Tide tables,9:00,no,Attic", "Knots,13:00,yes,Attic"),
  );
  expect(lines).toEqual(["18 09:00-|Attic|Tide tables|", "18 13:00-|Attic|Knots|"]);
});

test("days that are counted from 0 start on the first day, and the report says so", async () => {
  const { lines, warnings } = await read(csv("Day,Time,Title", "0,9:00,Tide tables", "1,9:00,Knots"));
  expect(lines).toEqual(["18 09:00-||Tide tables|", "19 09:00-||Knots|"]);
  expect(warnings.join()).toContain("day 0 was taken for 2026-06-18");
});

test("sums, and the zeros that formulas leave beside a heading, make no talks", async () => {
  const { lines, losses } = await read(
    csv("Title,Start,Minutes", "Tide tables,9:00,30", "Time in all:,,30", "Day 2,,0", "Knots,9:00,45"),
  );
  expect(lines).toEqual(["18 09:00-||Tide tables|", "19 09:00-||Knots|"]);
  expect(losses.join()).toContain("Time in all");
});

test("Markdown in a title becomes plain text and a link", async () => {
  const { talks } = await read(
    csv("Time,Title", "9:00,**Keynote** [Tide tables](https://example.org/t)", "10:00,All about __init__"),
  );
  expect(talks.map(({ title }) => title)).toEqual(["Keynote Tide tables", "All about __init__"]);
  expect(talks[0].links).toContainEqual({ url: "https://example.org/t" });
});

test("a header may be three words written as one", async () => {
  const { lines } = await read(
    csv("time,title,speakername,speakerlastname", "9:00,Tide tables,Ada,Roe", "10:00,Knots,Bo,Lind"),
  );
  expect(lines).toEqual(["18 09:00-||Tide tables|Ada Roe", "18 10:00-||Knots|Bo Lind"]);
});

test("a list's titles give up their speakers, unless --map says that there are none", async () => {
  const sheet = csv("Time,Session", "9:00,Tide tables - Ada Roe", "10:00,Knots - Bo Lind", "11:00,Lunch");
  const { lines, warnings } = await read(sheet);
  expect(lines).toEqual(["18 09:00-||Tide tables|Ada Roe", "18 10:00-||Knots|Bo Lind", "18 11:00-||Lunch|"]);
  expect(warnings.join()).toContain("--map speakers=");
  expect((await read(sheet, { map: { speakers: "" } })).talks[0].title).toBe("Tide tables - Ada Roe");
});

test("a sheet that repeats another is skipped, and another day with the same titles is not", async () => {
  const rows = cells("Time|Title", "9:00|Tide tables", "10:00|Knots", "11:00|Moss walls");
  const copied = await read(workbook({ name: "Plan", rows }, { name: "Print", rows: rows.slice(0, 3) }));
  expect(copied.talks).toHaveLength(3);
  expect(copied.losses.join()).toMatch(/sheet Print.*copy/);
  expect((await read(workbook({ name: "Day 1", rows }, { name: "Day 2", rows }))).talks).toHaveLength(6);
});

test("a grid's days may have more words, and a day may have no rooms", async () => {
  const rows = cells(
    "Day 1 Outing|9:00-10:00|Ferry ride|",
    "|10:00-11:00|Cliff walk|",
    "|Hours|Oak Room|Elm Room",
    "Day 2 Talks|9:00-10:00|Tide tables|Knots",
    "|10:00-11:00|Moss walls|Old maps",
  );
  const { lines } = await read(workbook({ rows, merges: ["A1:A2", "A4:A5", "C1:D1", "C2:D2"] }));
  expect(lines).toHaveLength(6);
  expect(lines).toContain("18 10:00-11:00||Cliff walk|");
  expect(lines).toContain("19 10:00-11:00|Elm Room|Old maps|");
});

test("a talk takes the speakers and the session that stand beside it, and messages name members", async () => {
  const record = (title, start, name) => ({
    talk: { title, start, mood: "calm" },
    session: { title: "The coast", room: "Attic", start: "09:00" },
    speakers: [{ name }],
  });
  const { lines, losses } = await read(
    JSON.stringify([record("Tide tables", "09:00", "Ada Roe"), record("Knots", "09:20", "Bo Lind")]),
  );
  expect(lines).toEqual(["18 09:00-|Attic|Tide tables|Ada Roe", "18 09:20-|Attic|Knots|Bo Lind"]);
  expect(losses.join()).toContain('The member "mood"');
  expect(losses.join()).not.toContain("column");
});

test("a calendar's report names the roles and pronouns that were left out", async () => {
  const { lines, losses } = await read(
    csv(
      "BEGIN:VCALENDAR",
      "BEGIN:VEVENT",
      "SUMMARY:Tide tables",
      "DTSTART:20260618T090000Z",
      "DESCRIPTION:Speakers: Ada Roe (she/her) and Bo Lind (moderator)",
      "END:VEVENT",
      "END:VCALENDAR",
    ),
  );
  expect(lines).toEqual(["18 09:00-||Tide tables|Ada Roe,Bo Lind"]);
  expect(losses.join()).toMatch(/Roles.*moderator.*Pronouns.*she\/her/);
});

test("a column that does not keep parallel talks apart is not guessed to be the room", async () => {
  const { talks, losses } = await read(
    csv(
      "9:00,Tide tables for all,Easy",
      "9:00,Knots that hold fast,Easy",
      "10:00,Moss on old walls,Hard",
      "10:00,Maps of the coast,Hard",
    ),
  );
  expect(talks.map(({ room }) => room)).toEqual(["", "", "", ""]);
  expect(losses.join()).toContain('"Easy"');
});

const TWO_TALKS = ["18 09:30-||Tide tables|Ada Roe", "18 19:45-||Knots|Bo Lind"];

test.each([
  ["in the titles' cells", "Agenda\n9:30 Tide tables (Ada Roe)\n19:45 Knots (Bo Lind)"],
  ["as hours and minutes", "Title,Speaker,Hour,Minute\nTide tables,Ada Roe,9,30\nKnots,Bo Lind,19,45"],
  ["apart from am and pm", "Title,Speaker,Time,\nTide tables,Ada Roe,9:30,AM\nKnots,Bo Lind,7:45,PM"],
  ["as decimal hours", "Title,Speaker,Start\nTide tables,Ada Roe,9.5\nKnots,Bo Lind,19.75"],
  ["as numbers that lost a zero", "Title,Speaker,Start\nTide tables,Ada Roe,9.3\nKnots,Bo Lind,19.45"],
  ["beside other words", "Title,Speaker,Start\nTide tables,Ada Roe,9:30\nKnots,Bo Lind,19:45 (roughly)"],
  ["before a length", "Title,Speaker,Start\nTide tables,Ada Roe,9:30 (30 min)\nKnots,Bo Lind,19:45"],
])("times are read %s", async (_, sheet) => expect((await read(sheet)).lines).toEqual(TWO_TALKS));

test("the row below a title may hold its speakers, or the rest of it", async () => {
  const below = await read(
    "Time,Title\n9:30,Tide tables\n,Ada Roe\n19:45,Knots\n,Bo Lind\n20:30,Moss\n,Cy Dunn",
  );
  expect(below.lines.slice(0, 2)).toEqual(TWO_TALKS);
  const wrapped = await read("Time,Title,Speaker\n9:30,Tide,Ada Roe\n,tables,\n19:45,Knots,Bo Lind");
  expect(wrapped.lines).toEqual(TWO_TALKS);
  expect(wrapped.warnings.join()).toContain("rest of the title");
});

test("a session's time and room stand for the talks below it", async () => {
  const { lines } = await read(
    csv(
      "Time,Room,Title,Speaker",
      "9:00,Attic,Tide,Ada Roe",
      ",,Knots,Bo Lind",
      "9:00,Cellar,Hemp,Cy Dunn",
      ",,Flax,Di Moor",
    ),
  );
  expect([lines[1], lines[3]]).toEqual(["18 09:00-|Attic|Knots|Bo Lind", "18 09:00-|Cellar|Flax|Di Moor"]);
});

test("times that start again with no new day or room are doubted", async () => {
  const { warnings } = await read("Time,Title\n9:00,Tide\n16:00,Knots\n9:00,Hemp");
  expect(warnings).toEqual([expect.stringMatching(/^row 4: The times start again/)]);
});

test("footnote marks are no part of a name", async () => {
  const { lines, losses } = await read(
    "Time,Title,Speaker\n9:30,Tide tables,Ada Roe et al.\n19:45,Knots,Bo Lind*",
  );
  expect(lines).toEqual(TWO_TALKS);
  expect(losses.join()).toContain("et al.");
});

test.each([
  ["a colon before am", "Title,Speaker,Time\nTide tables,Ada Roe,9:30: AM\nKnots,Bo Lind,7:45: PM"],
  [
    "tags under a German word for day",
    "Title,Speaker,Time,Tag\nTide tables,Ada Roe,9:30,sea\nKnots,Bo Lind,19:45,rope",
  ],
  [
    "companies after of",
    "Title,Speaker,Time\nTide tables,Ada Roe of Port and Quay,9:30\nKnots,Bo Lind of Ropery,19:45",
  ],
  ["numbers before names", "Title,Speaker,Time\nTide tables,4:Ada Roe,9:30\nKnots,17:Bo Lind,19:45"],
  ["organisers", "Title,Organiser,Time\nTide tables,Ada Roe,9:30\nKnots,Bo Lind,19:45"],
  [
    "whole names beside surnames",
    "Name,Surname,Abstract,Time\nAda Roe,Roe,Tide tables,9:30\nBo Lind,Lind,Knots,19:45",
  ],
  [
    "lists of links",
    JSON.stringify([
      {
        title: "Tide tables",
        speaker: "Ada Roe",
        start: "9:30",
        more: [{ title: "Charts", url: "https://example.org" }],
      },
      { title: "Knots", speaker: "Bo Lind", start: "19:45" },
    ]),
  ],
])("talks are read despite %s", async (_, file) => expect((await read(file)).lines).toEqual(TWO_TALKS));

test("a template's row of instructions is no talk, and tracks that name rooms are rooms", async () => {
  const { lines, losses } = await read(
    csv(
      "Title,Start,End,Track",
      "Type a name,Use HH:MM,Optional,",
      "Tide,9:00,9:30,Main Hall",
      "Knots,9:30,10:00,Main Hall",
      "Hemp,10:00,11:00,Room 2",
    ),
  );
  expect(lines).toEqual([
    "18 09:00-09:30|Main Hall|Tide|",
    "18 09:30-10:00|Main Hall|Knots|",
    "18 10:00-11:00|Room 2|Hemp|",
  ]);
  expect(losses.join()).toContain("Type a name");
});

test.each([
  [
    "a second column of speakers",
    "Title,Authors,Presenter,Time\nTide tables,Ada Roe,,9:30\nKnots,,Bo Lind,19:45",
  ],
  [
    "a column of ticks for presenting",
    "Title,Full name,Presenter,Time\nTide tables,Ada Roe,y,9:30\nKnots,Bo Lind,n,19:45",
  ],
  [
    "weekdays beside dates",
    "Title,Speaker,Day,Fixture,Time\nTide tables,Ada Roe,Friday,18 June 2026,9:30\nKnots,Bo Lind,Friday,18 June 2026,19:45",
  ],
  [
    "a session's name beside its time",
    JSON.stringify([
      { slot: "Early (9:30)", papers: [{ title: "Tide tables", speaker: "Ada Roe" }] },
      { slot: "Late (19:45)", papers: [{ title: "Knots", speaker: "Bo Lind" }] },
    ]),
  ],
  [
    "lists of topics",
    `<plan><entry><title>Tide tables</title><speaker>Ada Roe</speaker><start>0930</start><topics><topic>Sea</topic></topics></entry>
    <entry><title>Knots</title><speaker>Bo Lind</speaker><start>1945</start></entry></plan>`,
  ],
])("talks are read from a file with %s", async (_, file) =>
  expect((await read(file)).lines).toEqual(TWO_TALKS),
);

test("the end of a day-long workshop is no length", async () => {
  const { lines } = await read("Title,Start,End\nTide,8:30,17:00\nKnots,8:30,17:00");
  expect(lines[0]).toBe("18 08:30-17:00||Tide|");
});

test("three days in a row settle the order of day and month, with a warning", async () => {
  const { lines, warnings } = await read("Title,Date\nTide,6/3/2026\nKnots,6/4/2026\nHemp,6/5/2026", {
    date: undefined,
  });
  expect(lines).toEqual(["03 -||Tide|", "04 -||Knots|", "05 -||Hemp|"]);
  expect(warnings.join()).toContain("--date-order");
});

test("a title keeps its speaker if it would otherwise be another's", async () => {
  const { lines } = await read("Time,Title\n9:00,Invited talk - Ada Roe\n10:00,Invited talk - Bo Lind");
  expect(lines[1]).toBe("18 10:00-||Invited talk - Bo Lind|Bo Lind");
});

test("records may have different names for their start", async () => {
  const records = [
    { title: "Tide tables", speaker: "Ada Roe", start: "9:30" },
    { title: "Knots", speaker: "Bo Lind", time_start: "19:45" },
  ];
  expect((await read(JSON.stringify(records))).lines).toEqual(TWO_TALKS);
});

test("a grid's speakers find their room, though a second header renames it", async () => {
  const { lines } = await read(
    csv(
      "Time,Room A,Room B,Room A speakers,Room B speakers",
      ",Oak Hall,Elm Hall,,",
      "9:00,Tide tables,Knots,Ada Roe,Bo Lind",
      "10:00,Hemp,Flax,Cy Dunn,Di Moor",
    ),
  );
  expect(lines[1]).toBe("18 09:00-10:00|Elm Hall|Knots|Bo Lind");
});
