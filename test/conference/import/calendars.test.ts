import { describe, expect, test } from "bun:test";
import { readProgramme } from "../../../src/conference/import/read.ts";

const START = "DTSTART:20270514T090000Z";

/** Reads a calendar whose events are lists of lines. */
async function read(events, head = [], options = {}) {
  const body = events.flatMap((lines, index) => ["BEGIN:VEVENT", `UID:${index}`, ...lines, "END:VEVENT"]);
  const text = ["BEGIN:VCALENDAR", "VERSION:2.0", ...head, ...body, "END:VCALENDAR"].join("\r\n");
  const [warnings, losses] = [[], []];
  const programme = await readProgramme(Buffer.from(text), {
    warn: (where, message) => warnings.push(`${where}: ${message}`),
    lose: (where, message) => losses.push(`${where}: ${message}`),
    limits: { bytes: 1e6, talks: 500 },
    ...options,
  });
  const { talks } = programme;
  const credits = talks.map(({ title, speakers }) => [title, ...speakers.map(({ name }) => name)].join("|"));
  return {
    ...programme,
    warnings,
    losses,
    credits,
    starts: talks.map(({ start }) => Object.values(start ?? {}).join(" ")),
  };
}

const titled = (...summaries) => summaries.map((summary) => [START, `SUMMARY:${summary}`]);
const withLines = (...lines) => lines.map((line) => [START, "SUMMARY:T", line]);

describe("speakers", () => {
  test.each([
    ["Speakers: Oda Finch\\, Per Loam\\n\\nText", "T|Oda Finch|Per Loam"],
    ["Text\\nReferent*innen: Oda Finch und Per Loam", "T|Oda Finch|Per Loam"],
    ["Speaker(s): Oda Finch (Reed Institute)", "T|Oda Finch"],
    ["<p><b>Intervenante :</b> Oda Finch</p><p>Text</p>", "T|Oda Finch"],
    ["Presenters:\\n- Oda Finch\\n- Per Loam\\n\\nMore Words", "T|Oda Finch|Per Loam"],
    ["Докладчик: Ольга Зяблик", "T|Ольга Зяблик"],
    ["登壇者：山田花子", "T|山田花子"],
    ["Speaker: Oda Finch\\, Tarn", "T|Oda Finch"],
    ["By: the end you will know it all", "T"],
    ["Authorization: Bearer Token", "T"],
    ["Speaker: TBA", "T"],
  ])("in the description %s", async (description, credit) =>
    expect((await read(withLines(`DESCRIPTION:${description}`))).credits).toEqual([credit]),
  );

  test.each([
    ["Tides - a primer - Oda Finch", "Ropes - Per Loam"],
    ["Tides - a primer -- Oda Finch", "Ropes -- Per Loam"],
    ["Tides - a primer (Oda Finch)", "Ropes (Per Loam)"],
    ["Tides - a primer by Oda Finch", "Ropes by Per Loam"],
    ["Oda Finch: Tides - a primer", "Per Loam: Ropes"],
  ])("in summaries such as %s", async (...summaries) => {
    const { credits, warnings } = await read(titled(...summaries, "Lunch"));
    expect(credits).toEqual(["Tides - a primer|Oda Finch", "Ropes|Per Loam", "Lunch"]);
    expect(warnings).toEqual([expect.stringContaining("is by Oda Finch")]);
  });

  test.each([
    [["Tides - Deep Dive", "Ropes - a primer", "Knots - what next?", "Sails - Grand Tour"]],
    [["Tides - Blue Lagoon", "Ropes - Blue Lagoon", "Knots - Blue Lagoon"]],
  ])("not in %j", async (summaries) => expect((await read(titled(...summaries))).credits).toEqual(summaries));

  test("with Sched's companies", async () => {
    const { talks } = await read(
      titled(
        "A - Oda Finch\\, Blue Reed & Per Loam\\, Tarn",
        "B - Ula Moss\\, Ben Crag & Cy Dale\\, Blue Reed",
      ),
      ["PRODID:-//Sched.com Tides//EN"],
    );
    expect(talks.map(({ speakers }) => speakers.map(({ name, company }) => `${name}@${company}`))).toEqual([
      ["Oda Finch@Blue Reed", "Per Loam@Tarn"],
      ["Ula Moss@Blue Reed", "Ben Crag@Blue Reed", "Cy Dale@Blue Reed"],
    ]);
  });

  test("a notice after a bar is no speaker, and one word with a company is", async () => {
    const summaries = titled("A - Oda Finch\\, Tarn", "B - Wren\\, Tarn", "C - Day Pass | Sold Out");
    expect((await read(summaries, ["PRODID:-//Sched.com Tides//EN"])).credits).toEqual([
      "A|Oda Finch",
      "B|Wren",
      "C - Day Pass | Sold Out",
    ]);
  });

  test("in ATTENDEE, unless they are invited guests", async () => {
    expect((await read(withLines('ATTENDEE;CN="Oda Finch":invalid:nomail'))).credits).toEqual([
      "T|Oda Finch",
    ]);
    const guest = "ATTENDEE;CN=Oda Finch;PARTSTAT=ACCEPTED:mailto:oda@example.org";
    const { credits, losses } = await read(withLines(guest, guest, guest));
    expect(credits).toEqual(["T", "T", "T"]);
    expect(losses).toEqual([expect.stringMatching(/ATTENDEE.*3 values.*Oda Finch/)]);
  });

  test("in ORGANIZER, unless one organises everything", async () => {
    const [oda, per] = ["Oda Finch", "Per Loam"].map(
      (name) => `ORGANIZER;CN=${name}:mailto:desk@example.org`,
    );
    expect((await read(withLines(oda, per))).credits).toEqual(["T|Oda Finch", "T|Per Loam"]);
    expect(await read(withLines(oda, oda))).toMatchObject({
      credits: ["T", "T"],
      losses: [expect.stringContaining("ORGANIZER")],
    });
  });
});

describe("times", () => {
  const zone = (id, offset) => [
    "BEGIN:VTIMEZONE",
    `TZID:${id}`,
    "BEGIN:STANDARD",
    "DTSTART:16010101T000000",
    `TZOFFSETFROM:${offset}`,
    `TZOFFSETTO:${offset}`,
    "END:STANDARD",
    "END:VTIMEZONE",
  ];

  test.each([
    [";TZID=W. Europe Standard Time:20270514T090000", "Europe/Berlin", []],
    [";TZID=Tokyo Standard Time:20270514T090000", "Asia/Tokyo", zone("Tokyo Standard Time", "+0900")],
    [";TZID=(UTC+01:00) Amsterdam, Berlin, Bern:20270514T090000", "Europe/Amsterdam", []],
    [';TZID="(UTC-05:00) Eastern Time (US & Canada)":20270514T090000', "America/New_York", []],
    [";TZID=Customized Time Zone:20270514T090000", "-03:30", zone("Customized Time Zone", "-0330")],
    [";TZID=EST:20270514T090000", "+10:00", zone("EST", "+1000")],
    [":2027-05-14T09:00+0545", "+05:45", []],
    [":20270514T0900Z", "UTC", []],
  ])("DTSTART%s is in %s", async (start, name, head) =>
    expect((await read([[`DTSTART${start}`]], head)).starts).toEqual([`2027-05-14 09:00 ${name}`]),
  );

  test("X-WR-TIMEZONE may be a Windows name", async () =>
    expect((await read(titled("T"), ["X-WR-TIMEZONE:Romance Standard Time"])).conference.timezone).toBe(
      "Europe/Paris",
    ));

  test("repeats end and are excepted at the right instant, in a zone that the file does not define", async () => {
    const { talks, losses } = await read([
      [
        "DTSTART;TZID=Asia/Tokyo:20270514T090000",
        "DTEND;TZID=Asia/Tokyo:20270514T093000",
        "RRULE:FREQ=DAILY;INTERVAL=2;UNTIL=20270518T000000Z",
        "EXDATE:20270516T000000Z",
        "RDATE;TZID=Asia/Tokyo:20270601T100000",
      ],
    ]);
    expect(talks.map(({ start }) => start.day)).toEqual(["2027-05-14", "2027-05-18", "2027-06-01"]);
    expect([talks[1].minutes, losses]).toEqual([30, []]);
  });

  test.each([
    [[START, "RRULE:FREQ=MONTHLY"], /only its first time/],
    [[START, "RDATE;VALUE=PERIOD:20270601T100000Z/PT1H"], /RDATE/],
    [["DTSTART:20270230T090000"], /DTSTART is not a valid time/],
    [["DTSTART:20270514", "DTEND:20270517"], /several days/],
  ])("%j is named as a loss, and the other events are read", async (lines, loss) => {
    const { talks, losses } = await read([[START], lines]);
    expect([talks.length, losses]).toEqual([2, [expect.stringMatching(loss)]]);
  });

  test("repeats count against the limit", () => {
    const daily = [START, "RRULE:FREQ=DAILY;COUNT=300"];
    expect(read([daily, daily])).rejects.toMatchObject({ status: 413 });
  });
});

describe("lines and properties", () => {
  test("line breaks that were not escaped stay in the description", async () => {
    const { talks, warnings } = await read([
      [START, "LOCATION:Loft", "DESCRIPTION:One", "", "two", "Location: upstairs"],
    ]);
    expect(talks).toMatchObject([{ abstract: "One\ntwo\nLocation: upstairs", room: "Loft" }]);
    expect(warnings[0]).toMatch(/^line 9: .*more of the text/);
  });

  test.each([
    [["SUMMARY:Caf", "", " é tides"]],
    [["SUMMARY;ENCODING=QUOTED-PRINTABLE:Caf=C3=", "=A9 tides"]],
    [["    SUMMARY:Café tides", "  END:VEVENT", "  BEGIN:VEVENT"]],
  ])("%j is one summary", async (lines) => expect((await read([lines])).credits[0]).toBe("Café tides"));

  test("what is not used is named once, and bookkeeping is not", async () => {
    const lines = [
      START,
      "DTSTAMP:20270101T000000Z",
      "SEQUENCE:2",
      "COMMENT:",
      "GEO:1.5;2.5",
      "X-LEVEL:Easy",
    ];
    const { losses } = await read([lines, [...lines, "CATEGORIES:Sea,Sky"]], ["BEGIN:VTODO", "END:VTODO"]);
    expect(losses).toEqual(
      [/^VTODO/, /"Sky"/, /GEO.*2 values/, /X-LEVEL.*"Easy"/].map((each) => expect.stringMatching(each)),
    );
  });

  test("a tentative or private event is a draft", async () => {
    const { talks } = await read(withLines("STATUS:TENTATIVE", "CLASS:PRIVATE", "STATUS:CONFIRMED"));
    expect(talks.map(({ status }) => status)).toEqual(["draft", "draft", undefined]);
  });
});
