import { beforeAll, expect, test } from "bun:test";
import { strToU8, zipSync } from "fflate";
import { expectProblem, expectStatus, pluck } from "../../support/client.ts";
import { allTalks } from "../../support/feeds.ts";
import { suite } from "../../support/suite.ts";

const CLEAN =
  "Title,Speakers,Room,Date,Start,End\nCafé,Zoë Roe; Bo Li,Hall,2026-06-18,09:30,10:15\nTwo,Bo Li,Hall,2026-06-19,14:00,15:30\n";
const EXPECTED = [
  "Café|Zoë Roe,Bo Li|Hall|2026-06-18T09:30:00+02:00|45",
  "Two|Bo Li|Hall|2026-06-19T14:00:00+02:00|90",
];

const dated = (first, second) => CLEAN.replace("2026-06-18", first).replace("2026-06-19", second);
const timed = (header, first, second) =>
  CLEAN.replace("Start,End", header).replace("09:30,10:15", first).replace("14:00,15:30", second);

function workbook(rows, more = {}) {
  const cell = (value, reference) =>
    typeof value === "number"
      ? `<c r="${reference}"><v>${value}</v></c>`
      : `<c r="${reference}" t="inlineStr"><is><t>${value}</t></is></c>`;
  const data = rows.map(
    (row, line) =>
      `<row r="${line + 1}">${row.map((value, column) => cell(value, "ABCDEF"[column] + (line + 1))).join("")}</row>`,
  );
  const office = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
  const parts = {
    "xl/workbook.xml": `<workbook xmlns:r="${office}"><sheets><sheet name="Talks" sheetId="1" r:id="a"/></sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="a" Type="${office}/worksheet" Target="worksheets/sheet1.xml"/></Relationships>`,
    "xl/worksheets/sheet1.xml": `<worksheet><sheetData>${data.join("")}</sheetData></worksheet>`,
    ...more,
  };
  return zipSync(Object.fromEntries(Object.entries(parts).map(([name, text]) => [name, strToU8(text)])));
}
/** A workbook that lists `count` sheets, each with the same rows. */
function sheetsOf(count, rows, more = {}) {
  const office = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
  const each = (make) => Array.from({ length: count }, (_, index) => make(`s${index}`));
  return workbook([], {
    "xl/workbook.xml": `<workbook xmlns:r="${office}"><sheets>${each((id) => `<sheet name="${id}" r:id="${id}"/>`).join("")}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${each((id) => `<Relationship Id="${id}" Type="${office}/worksheet" Target="/${id}.xml"/>`).join("")}</Relationships>`,
    ...Object.fromEntries(
      each((id) => [`${id}.xml`, `<worksheet><sheetData>${rows}</sheetData></worksheet>`]),
    ),
    ...more,
  });
}
const TITLE_ROW = '<row r="1"><c r="A1" t="inlineStr"><is><t>Title</t></is></c></row>';
const SERIALS = [
  ["Title", "Speakers", "Room", "Date", "Start", "End"],
  ["Café", "Zoë Roe; Bo Li", "Hall", 46191, 9.5 / 24, 10.25 / 24],
  ["Two", "Bo Li", "Hall", 46192, 14 / 24, 15.5 / 24],
];

const calendar = (...lines) => ["BEGIN:VCALENDAR", "VERSION:2.0", ...lines, "END:VCALENDAR", ""].join("\r\n");
const event = (uid, ...lines) =>
  ["BEGIN:VEVENT", `UID:${uid}`, `SUMMARY:${uid}`, ...lines, "END:VEVENT"].join("\r\n");

suite("readers", {}, ({ guest, admin }) => {
  beforeAll(() => admin.patch("/conference", { timezone: "Europe/Berlin" }));
  const load = async (file, query = "") => {
    await admin.post("/import?source=one&prune", "title\nNothing else");
    const report = expectStatus(await admin.post(`/import?source=one&prune&${query}`, file), 200).body;
    const talks = await allTalks(admin);
    return {
      report,
      talks,
      lines: talks.map(({ title, speakers, room, starts_at, duration }) =>
        [title, speakers, room, starts_at, duration].join("|"),
      ),
    };
  };

  test.each([
    ["plain", CLEAN],
    ["a BOM and CRLF", `\uFEFF${CLEAN.replaceAll("\n", "\r\n")}`],
    ["UTF-16 with tabs", Buffer.from(`\uFEFF${CLEAN.replaceAll(",", "\t")}`, "utf16le")],
    ["UTF-16, big end first, with no mark", Buffer.from(CLEAN, "utf16le").swap16()],
    ["Windows-1252", Buffer.from(CLEAN, "latin1")],
    ["semicolons", `sep=;\n${CLEAN.replace("Zoë Roe; Bo Li", '"Zoë Roe; Bo Li"').replaceAll(",", ";")}`],
    [
      "a title, empty rows and junk",
      `Our programme, final, really\n\n,,,\n${CLEAN.replace("\nTwo", "\n,,,,,\nTwo")}\nPrinted on Monday\n`,
    ],
    ["other headers", CLEAN.replace(/.*/, " SESSION TITLE ,Presenter(s),location,Day,From,To")],
    [
      "an emptier column of the same name",
      `speakers,${CLEAN.replace("\nCafé", "\n,Café").replace("\nTwo", "\nboli,Two")}`,
    ],
    ["a room typed in two ways", CLEAN.replace("Li,Hall,2026-06-19", "Li,hall.,2026-06-19")],
    ["speakers in a sentence", CLEAN.replace("Zoë Roe; Bo Li", "Zoë Roe (Acme) and Bo Li")],
    ["speakers with commas", CLEAN.replace("Zoë Roe; Bo Li", '"Zoë Roe, Bo Li"')],
    ["speakers with companies", CLEAN.replace("Zoë Roe; Bo Li", '"Zoë Roe, Acme, Inc.; Bo Li, Sons & Co"')],
    ["day first", dated("18/06/2026", "19/6/26")],
    ["month first", dated("6/18/2026", "06/19/2026")],
    ["names of months", dated("18 June 2026", '"Fri, Jun 19th"')],
    ["German dates", dated("18.06.2026", "Freitag 19. Juni 2026")],
    ["weekdays", dated("thu", "Friday"), "date=2026-06-18"],
    ["day numbers", dated("Day 1", "2"), "date=2026-06-18"],
    [
      "day headings",
      "Title,Speakers,Room,Start,End\nThursday 18 June 2026\nCafé,Zoë Roe; Bo Li,Hall,09:30,10:15\nDay 2: 19 June,,,,\nTwo,Bo Li,Hall,14:00,15:30",
    ],
    ["am and pm", timed("Start,End", "9:30 AM,10:15am", "2pm,3:30 p.m.")],
    ["a twelve-hour clock", timed("Start,End", "9:30,10:15", "2:00,3:30")],
    ["dots and h", timed("Start,End", "9.30,10h15", "14:00:00,15.30 Uhr")],
    ["ranges", timed("Time", "9:30 – 10:15", "2-3:30pm")],
    ["durations", timed("Hour,Duration", "9:30,45 min", "14:00,1h30")],
    ["durations as clocks", timed("Hour,Length", "9:30,0:45", "14:00,01:30:00")],
    ["hours", timed("Start,Duration (h)", '9:30,"0,75"', "14:00,1.5")],
    [
      "instants",
      timed("Start,End", "2026-06-18T07:30:00Z,2026-06-18T08:15:00Z", "19/06/2026 2:00 PM,19/06/2026 15:30"),
    ],
    ["a map", CLEAN.replace("Title,Speakers", "Blurb,Who's on"), "map=title=Blurb&map[speakers]=B"],
    ["a workbook", workbook(SERIALS)],
  ])("a sheet with %s gives the same", async (...[, file, query]) =>
    expect((await load(file, query)).lines).toEqual(EXPECTED),
  );

  test.each([
    [dated("03/04/2026", "04/04/2026"), 422, /row 2.*2026-04-03 or 2026-03-04.*--date-order/],
    [dated("fri", "sat"), 422, /--date/],
    [dated("18 June", "19 June"), 422, /no year/],
    [dated("31/06/2026", "19/06/2026"), 422, /not in the calendar/],
    [dated("soon", "later"), 422, /"soon" cannot be read/],
    ["Title,Time\nA,9:00", 422, /no dates.*--date/],
    [CLEAN.replace(/Café|Two/g, ""), 422, /no talk with a title/],
    ["Foo,Bar\n1,2", 422, /--map title=Column.*Foo, Bar/],
    [CLEAN.replace("Two", '"Two'), 422, /Row 3.*quotation/],
    [Buffer.from("Title\n\xcf\xf0\xe8\xe2\xe5\xf2", "latin1"), 422, /--encoding/],
    ['{"schedule": {"conference": {"days": [', 422, /cut off/],
    ["[{}]", 422, /neither/],
    ["<html><body></body></html>", 422, /not a frab schedule/],
    [calendar(event("a")).slice(0, -20), 422, /cut off/],
    [calendar(event("a", "DTSTART;TZID=Nowhere:20260618T093000")), 422, /"Nowhere".*--timezone/],
    [calendar(event("a", "DTSTART:20260230T093000")), 422, /not a valid time/],
    [workbook(SERIALS).slice(0, 300), 422, /workbook/],
    [workbook(SERIALS, { "xl/sharedStrings.xml": " ".repeat(41 * 2 ** 20) }), 413, /unpacks/],
    [
      workbook(SERIALS, {
        "xl/worksheets/sheet1.xml":
          '<worksheet><sheetData><row r="999999"><c r="XFD999999"><v>1</v></c></row></sheetData></worksheet>',
      }),
      413,
      /cells/,
    ],
  ])(
    "doubtful file %# is refused with its cause",
    async (file, status, cause) => void expectProblem(await admin.post("/import", file), status, cause),
  );

  test.each([
    [
      "sheets that are small enough one by one",
      () => sheetsOf(30, '<row r="3000"><c r="CV3000"><v>1</v></c></row>'),
      /cells/,
    ],
    ["tall sheets", () => sheetsOf(20, '<row r="10000"><c r="A10000"><v>1</v></c></row>'), /rows/],
    [
      "a loosely written row number",
      () => sheetsOf(1, "<row r = '2e5'><c r='A1'><v>1</v></c></row>"),
      /rows/,
    ],
    ["too many sheets", () => sheetsOf(201, TITLE_ROW), /200 sheets/],
    [
      "one long text in many cells",
      () =>
        sheetsOf(
          1,
          Array.from({ length: 500 }, (_, row) => `<row><c r="A${row + 1}" t="s"><v>0</v></c></row>`).join(
            "",
          ),
          {
            "xl/sharedStrings.xml": `<sst><si><t>${"x".repeat(100_000)}</t></si></sst>`,
          },
        ),
      /characters/,
    ],
    ["line breaks", () => `Title\nA${"\n".repeat(200_000)}`, /rows/],
    ["a calendar of empty lines", () => calendar("\n".repeat(3_000_000)), /lines/],
    ["carriage returns", () => `Title\rA${"\r".repeat(3_000_000)}`, /cells/],
    ["separators", () => `Title;Room\nA${";".repeat(3_000_000)}`, /cells/],
  ])(
    "a file has one budget: %s",
    async (_, make, cause) => void expectProblem(await admin.post("/import", make()), 413, cause),
  );

  test("rows that hold only formatting cost nothing", async () => {
    const rows = `${TITLE_ROW}<row r="2"><c r="A2"><v>7</v></c></row><row r="1048575"><c r="XFD1048575" s="1"/></row><row r="1048576" ht="12"/>`;
    expect(pluck((await load(sheetsOf(1, rows))).talks, "title")).toEqual(["7"]);
  });

  test("options settle what is ambiguous, and the report says which column was which", async () => {
    const { report, talks } = await load(dated("03/04/2026", "04/04/2026"), "date_order=mdy");
    expect(pluck(talks, "day")).toEqual(["2026-03-04", "2026-04-04"]);
    expect(report.columns).toEqual({
      title: "Title",
      speakers: "Speakers",
      room: "Room",
      day: "Date",
      start_time: "Start",
      end_time: "End",
    });
    expect(
      (await load(Buffer.from("Title\n\xcf\xf0\xe8\xe2\xe5\xf2", "latin1"), "encoding=windows-1251")).talks[0]
        .title,
    ).toBe("Привет");
  });

  test.each([
    [["Roe, Zoë; Li, Bo", "Cy (Acme)"], ["Zoë Roe|Bo Li", "Cy"], /surname and then a first name/],
    [
      ["Zoë Roe; Bo Li", "Cy Oh, Di Wu and Ed Po"],
      ["Zoë Roe|Bo Li", "Cy Oh|Di Wu|Ed Po"],
      /list of speakers/,
    ],
    [["Zoë; Bo", "Cy, Di and Ed"], ["Zoë|Bo", "Cy|Di|Ed"], /list of speakers/],
    [["Zoë Roe; Bo Li", "Cy Oh, Bo Li"], ["Zoë Roe|Bo Li", "Cy Oh|Bo Li"], /list of speakers/],
    [["Zoë Roe; Bo Li", "Cy Oh, Nuts and Bolts"], ["Zoë Roe|Bo Li", "Cy Oh"], /name and then a company/],
  ])("the commas among the speakers %j are read with a warning", async (cells, expected, warning) => {
    const { talks, report } = await load(
      `Title,Speakers\n${cells.map((cell, index) => `T${index},"${cell}"`).join("\n")}`,
    );
    expect(talks.map(({ speakers }) => speakers.join("|"))).toEqual(expected);
    expect(pluck(report.warnings, "message").join()).toMatch(warning);
  });

  test("a break in the name column, and a night that runs on", async () => {
    const { talks } = await load(
      "Time,Name,Topic\n22:00,Bo Li,Late\n23:00,Supper,\n00:30,Bo Li,Later",
      "date=2026-06-18",
    );
    expect(talks).toMatchObject([
      { title: "Late" },
      { title: "Supper", type: "break", speakers: [] },
      { starts_at: "2026-06-19T00:30:00+02:00" },
    ]);
  });

  test("a sheet with no ids still tells a move, a new name and a drop apart", async () => {
    const { talks } = await load(`${CLEAN}Three,Cy Oh,Hall,2026-06-19,16:00,17:00`);
    await admin.patch("/conference", { ratings_open: true });
    await guest.create(`/talk/${talks[0].id}/ratings`, { score: 5 });
    const { changes } = (
      await admin.post("/import?source=one&prune", CLEAN.replace("Café", "Tea").replace("14:00", "13:00"))
    ).body;
    expect(
      changes.filter(({ kind }) => kind === "talk").map(({ change, name, fields }) => [change, name, fields]),
    ).toEqual([
      ["updated", "Tea", ["title"]],
      ["updated", "Two", ["start_time"]],
      ["removed", "Three", undefined],
    ]);
    expect(await admin.list(`/talk/${talks[0].id}/ratings`)).toHaveLength(1);
  });

  test("a calendar's zones, repeats and statuses", async () => {
    const zone = [
      "BEGIN:VTIMEZONE",
      "TZID:India Standard Time",
      "BEGIN:STANDARD",
      "DTSTART:16010101T000000",
      "TZOFFSETFROM:+0530",
      "TZOFFSETTO:+0530",
      "END:STANDARD",
      "END:VTIMEZONE",
    ];
    const { lines, talks } = await load(
      calendar(
        ...zone,
        event(
          "named",
          "DTSTART;TZID=America/New_York:20260618T093000",
          "DURATION:PT1H",
          "STATUS:CANCELLED",
          "ATTENDEE;CN=Guest:mailto:g@example.org",
        ),
        event(
          "defined",
          "DTSTART;TZID=India Standard Time:20260618T093000",
          "DTEND;TZID=India Standard Time:20260618T100000",
        ),
        event(
          "daily",
          "DTSTART:20260618T080000",
          "DTEND:20260618T081500",
          "RRULE:FREQ=DAILY;COUNT=3",
          "EXDATE:20260619T080000",
        ),
        event("daily", "RECURRENCE-ID:20260620T080000", "DTSTART:20260620T090000Z"),
        event("all day", "DTSTART:20260618").replaceAll("\r", " \r"),
      ),
    );
    expect(lines).toEqual([
      "named|||2026-06-18T15:30:00+02:00|60",
      "defined|||2026-06-18T06:00:00+02:00|30",
      "daily|||2026-06-18T08:00:00+02:00|15",
      "daily|||2026-06-20T11:00:00+02:00|",
      "all day||||",
    ]);
    expect([talks[0].status, talks[4].day]).toEqual(["cancelled", "2026-06-18"]);
  });

  test("Sessionize's categories, service sessions and unaccepted talks", async () => {
    const { talks } = await load({
      sessions: [
        {
          id: "1",
          title: "A",
          startsAt: "2026-06-18T09:30:00",
          speakers: ["x", "y"],
          categoryItems: [7],
          roomId: 3,
          status: "Accepted",
        },
        { id: "2", title: "Lunch", isServiceSession: true },
        { id: "3", title: "Maybe", status: "Nominated", speakers: ["z"] },
      ],
      speakers: [
        { id: "x", fullName: "Bo Li" },
        { id: "y", firstName: "Bo", lastName: "Li" },
        { id: "z", fullName: "Cy Oh" },
      ],
      categories: [{ title: "Track", items: [{ id: 7, name: "Web" }] }],
      rooms: [{ id: 3, name: "Hall" }],
    });
    expect(talks).toMatchObject([
      { track: "Web", room: "Hall", speakers: ["Bo Li", "Bo Li"] },
      { type: "break" },
      { status: "draft" },
    ]);
    expect((await guest.get("/speaker")).text).not.toContain("Cy Oh");
  });
});
