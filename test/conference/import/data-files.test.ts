import { describe, expect, test } from "bun:test";
import { readProgramme } from "../../../src/conference/import/read.ts";

async function read(file, options = {}) {
  const text = typeof file === "string" ? file : JSON.stringify(file, null, 1);
  const losses = [];
  const warnings = [];
  const programme = await readProgramme(new TextEncoder().encode(text), {
    limits: { bytes: 2 ** 22, talks: 1000 },
    lose: (_, message) => void losses.push(message),
    warn: (_, message) => void warnings.push(message),
    ...options,
  });
  const lines = programme.talks.map(({ title, start, end, minutes, room, speakers }) =>
    [
      title,
      start?.day,
      start?.clock,
      end?.clock ?? minutes,
      room,
      speakers.map(({ name }) => name).join("+"),
    ].join("|"),
  );
  return { ...programme, lines, losses, warnings };
}

const LINES = [
  "Sourdough at sea|2028-05-04|09:30|10:10|Galley|Odile Marsh+Piet Vane",
  "Reading the tides|2028-05-04|11:00|11:20|Bridge|Suvi Okafor",
];
const TALKS = [
  {
    id: "a",
    title: "Sourdough at sea",
    from: "09:30",
    to: "10:10",
    room: "Galley",
    people: ["Odile Marsh", "Piet Vane"],
  },
  {
    id: "b",
    title: "Reading the tides",
    from: "11:00",
    to: "11:20",
    room: "Bridge",
    people: ["Suvi Okafor"],
  },
].map((talk, index) => ({
  ...talk,
  roomId: index + 1,
  start: `2028-05-04T${talk.from}:00+02:00`,
  end: `2028-05-04T${talk.to}:00+02:00`,
  ids: talk.people.map((name) => name[0]),
  speakers: talk.people.map((name) => ({ id: name[0], name })),
}));
const SPEAKERS = TALKS.flatMap(({ speakers }) => speakers);
const ROOMS = TALKS.map(({ roomId, room }) => ({ id: roomId, name: room }));
const keyed = (key, value) => Object.fromEntries(TALKS.map((talk) => [talk[key], value(talk)]));

const session = ({ id, title, start, end, room, roomId, speakers }) => ({
  ...{ id, title, room, roomId, speakers, startsAt: start, endsAt: end, isServiceSession: false },
  categories: [{ id: 1, name: "Track", categoryItems: [{ id: 2, name: "Afloat" }] }],
});
const submission = ({ id, title, start, end, room, speakers }) => ({
  ...{ code: id, title, speakers, state: "confirmed", submission_type: { en: "Talk" } },
  slot: { start, end, room: { en: room } },
});
const plain = ({ title, start, end, room, speakers }) => ({ title, start, end, room, speakers });
const timed = ({ title, from, to, people }) => ({ title, start: from, end: to, speakers: people });

const SHAPES = {
  "Sessionize's Sessions view": [{ groupName: "All", sessions: TALKS.map(session) }],
  "Sessionize's GridSmart view": [
    {
      date: "2028-05-04T00:00:00",
      rooms: TALKS.map((talk) => ({ id: talk.roomId, name: talk.room, sessions: [session(talk)] })),
      timeSlots: TALKS.map((talk) => ({
        slotStart: talk.from,
        rooms: [{ name: talk.room, session: session(talk) }],
      })),
    },
  ],
  "pretalx's API": { count: 2, next: null, results: TALKS.map(submission) },
  "pretalx's widget": {
    version: "3",
    talks: TALKS.map(({ id, title, start, end, roomId, ids }) => ({
      code: id,
      title,
      start,
      end,
      room: roomId,
      speakers: ids,
    })),
    rooms: ROOMS,
    speakers: SPEAKERS.map(({ id, name }) => ({ code: id, name })),
  },
  "c3voc's schedule2": {
    schedule: {
      conference: { acronym: "sea" },
      events: TALKS.map(({ title, start, end, room, speakers }) => ({
        title,
        start,
        end,
        room: { name: room },
        participants: speakers,
      })),
    },
  },
  OpenFeedback: {
    sessions: keyed("id", ({ title, start, end, room, ids }) => ({
      title,
      startTime: start,
      endTime: end,
      trackTitle: room,
      speakers: ids,
    })),
    speakers: Object.fromEntries(SPEAKERS.map((speaker) => [speaker.id, speaker])),
  },
  "a list deep in a file": { data: { harbour: { items: TALKS.map(plain) } } },
  "JSON Lines": TALKS.map((talk) => JSON.stringify(plain(talk))).join("\n"),
  "days and rooms around the talks": {
    days: [{ date: "2028-05-04", rooms: TALKS.map((talk) => ({ name: talk.room, talks: [timed(talk)] })) }],
  },
  "days and rooms as keys": { "2028-05-04": keyed("room", (talk) => [timed(talk)]) },
  "times and rooms as keys": {
    "2028-05-04": keyed("from", ({ room, title, to, people }) => ({
      [room]: { title, end: to, speakers: people },
    })),
  },
  "rooms as keys of a slot": {
    date: "2028-05-04",
    slots: TALKS.map(({ from, to, room, title, people }) => ({
      time: `${from}-${to}`,
      [room]: { title, speakers: people },
    })),
  },
  "a day with a longer name": [
    { name: "4 May 2028: Afloat", talks: TALKS.map((talk) => ({ ...timed(talk), room: talk.room })) },
  ],
  "one date for slots that refer to talks": {
    date: "2028-05-04",
    schedule: TALKS.map(({ id, from, to }) => ({ time: { start: from, end: to }, talk: id })),
    talks: TALKS.map(({ id, title, room, people }) => ({
      talk_id: id,
      title,
      room,
      speakers: people.map((name) => ({ speaker_name: name })),
    })),
  },
  "ids of speakers and rooms": {
    sessions: TALKS.map(({ title, start, end, roomId, ids }) => ({
      title,
      start,
      end,
      room_id: roomId,
      speaker_ids: ids,
    })),
    speakers: SPEAKERS,
    rooms: ROOMS,
  },
  "slots that refer to talks": {
    schedule: [
      {
        date: "2028-05-04",
        slots: TALKS.map(({ id, from, to }) => ({ start: from, end: to, sessionIds: [id] })),
      },
    ],
    sessions: keyed("id", ({ title, room, people }) => ({ title, room, speakers: people })),
  },
  "a slot inside each talk": TALKS.map(({ title, start, end, room, people }) => ({
    title,
    speakers: people,
    slot: { start, end, room },
  })),
  "YAML with an alias and loose indentation": `# The programme
- &day
  date: 2028-05-04
  title: "Sourdough
at sea"
  start: 9.30
  end: 10.10
  room: Galley
  speakers: [Odile Marsh,
  Piet Vane]
- <<: *day
  title: Reading the tides
  start: 11.00
  end: 11.20
  room: Bridge
  speakers: Suvi Okafor
`,
  "XML of another kind": `<agenda><day date="2028-05-04">${TALKS.map(
    ({ title, from, to, room, people }) =>
      `<talk start="${from}" end="${to}"><title>${title}</title><room>${room}</room><speakers>${people.map((name) => `<speaker>${name}</speaker>`).join("")}</speakers></talk>`,
  ).join("")}</day></agenda>`,
};

describe("one programme reads the same, with no loss, from", () => {
  test.each(Object.keys(SHAPES))("%s", async (name) => {
    const { lines, losses } = await read(SHAPES[name]);
    expect({ lines, losses }).toEqual({ lines: LINES, losses: [] });
  });
});

const frab = (inside) =>
  `<schedule><day date="2028-05-04"><room name="Galley">${[1, 2].map((id) => `<event id="${id}"><title>Knots</title><start>09:30</start>${inside}</event>`).join("")}</room></day></schedule>`;

describe("what is not read", () => {
  test("an unused element or attribute is named once, and technical ones share a line", async () => {
    const { losses, warnings } = await read(
      frab(
        '<slug>k</slug><feedback_url>f</feedback_url><level>Easy</level><logo/><type rank="first">Talk</type>',
      ),
    );
    expect(losses).toEqual([
      'event.level was not imported (2 times, such as "Easy")',
      'type.@rank was not imported (2 times, such as "first")',
    ]);
    expect(warnings).toEqual(["Technical or derived, and not needed: slug, feedback_url"]);
  });

  test("a list beside the talks and an id with no record are named", async () => {
    const { lines, losses } = await read({
      talks: TALKS.map((talk) => ({
        ...plain(talk),
        speakers: [7],
      })),
      sponsors: [{ name: "Rope & Co" }],
    });
    expect(lines[0]).toBe("Sourdough at sea|2028-05-04|09:30|10:10|Galley|");
    expect(losses.map((loss) => loss.split(" ")[0])).toEqual(["talks.speakers", "sponsors"]);
  });

  test("one page of several is incomplete, and prunes nothing", async () => {
    const page = { count: 40, next: "https://example.org/?page=2", results: TALKS.map(submission) };
    expect((await read(page)).losses).toEqual([expect.stringMatching(/incomplete.* 2 of 40/)]);
    await expect(read(page, { prune: true })).rejects.toThrow(/would remove/);
  });

  test("a YAML key that is given twice is named", async () => {
    const { losses } = await read("- title: Knots\n  title: Splices\n  start: 2028-05-04T09:30\n");
    expect(losses).toEqual([expect.stringMatching(/"title" is given again/)]);
  });
});

test("a refusal to be recorded is read", async () => {
  const files = [
    frab("<recording><optout>true</optout></recording>"),
    [{ ...submission(TALKS[0]), do_not_record: true }],
    {
      schedule: { conference: { days: [{ rooms: { Galley: [{ title: "Knots", do_not_record: true }] } }] } },
    },
  ];
  for (const file of files) expect((await read(file)).talks[0].doNotRecord).toBe(true);
});

test("only pretalx's confirmed submissions are public, and each slot is a talk", async () => {
  const [first, second] = TALKS.map(submission);
  const { talks } = await read([
    { ...first, state: "rejected" },
    { ...second, slot: null, slots: [first.slot, second.slot] },
  ]);
  expect(talks.map(({ key, status, room }) => `${key} ${status} ${room}`)).toEqual([
    "a draft Galley",
    "b confirmed Galley",
    "b/2 confirmed Bridge",
  ]);
});

test("a date that disagrees with its start is warned of", async () => {
  expect((await read(frab("<date>2028-05-04T10:30:00+02:00</date>"))).warnings[0]).toMatch(/disagree/);
  expect((await read(frab("<date>2028-05-04T07:30:00Z</date>"))).warnings).toEqual([]);
});

test("talks in a session take its time, with a warning, unless they have their own", async () => {
  const session = (talks) => [{ date: "2028-05-04", start: "09:00", end: "12:00", title: "Afloat", talks }];
  const shared = await read(session(TALKS.map(({ title }) => ({ title }))));
  expect(shared.lines).toEqual(TALKS.map(({ title }) => `${title}|2028-05-04|09:00|12:00||`));
  expect(shared.warnings).toEqual([expect.stringMatching(/start at once/)]);
  const own = await read(session(TALKS.map(({ title, from }) => ({ title, time: from }))));
  expect(own.lines).toEqual(TALKS.map(({ title, from }) => `${title}|2028-05-04|${from}|||`));
  expect(own.talks[0].track).toBe("Afloat");
});

const laughs = [..."bcdefgh"].map(
  (name, index) => `${name}: &${name}\n${`  - *${"abcdefg"[index]}\n`.repeat(9)}`,
);

test.each([
  ["XML with no events", "<schedule><conference><title>Sea</title></conference></schedule>", /no talks/],
  [
    "JSON with no events",
    { schedule: { conference: { title: "Sea", days: [{ date: "2028-05-04" }] } } },
    /no talks/,
  ],
  ["talks that are in another file", [{ start: "09:30", sessionIds: [1] }], /only as ids/],
  ["a broken line of JSON Lines", '{"title":"Knots"}\n{"title":', /line 2/],
  ["broken YAML", "- title: Knots\n  room: a: b\n", /line 2/],
  ["aliases that multiply", `a: &a\n  - x\n${laughs.join("")}`, /alias/],
  ["an alias inside itself", "a: &a\n  b: *a\n", /alias|deeply/],
  ["deep JSON", `${"[".repeat(500)}${"]".repeat(500)}`, /deeply/],
])("%s: refused", async (_, file, cause) => {
  await expect(read(file)).rejects.toThrow(cause);
});

test("a record with a time but no day does not take the day of the one above", async () => {
  const { talks } = await read([
    { title: "Sourdough at sea", date: "2028-05-04", start: "09:30" },
    { title: "Reading the tides", start: "11:00" },
    { title: "Knots for cooks", date: "2028-05-05", start: "10:00" },
  ]);
  expect(talks.map(({ start }) => start.day)).toEqual(["2028-05-04", undefined, "2028-05-05"]);
});

test("emoji in XML stay as they are, in text, attributes and CDATA", async () => {
  const event = "<event id='1'><title>Knots 🪢</title><abstract><![CDATA[🌊 &#9;]]> ⚓🐟</abstract></event>";
  const { talks } = await read(`<schedule><day><room name="Deck 🚢">${event}</room></day></schedule>`);
  expect(talks).toMatchObject([{ title: "Knots 🪢", abstract: "🌊 &#9; ⚓🐟", room: "Deck 🚢" }]);
});
