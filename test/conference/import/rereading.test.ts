import { beforeAll, beforeEach, expect, test } from "bun:test";
import { stored } from "./stored.ts";

const talk = (title, clock, room, ...names) => ({
  where: title,
  title,
  start: { day: "2028-06-09", clock },
  room,
  speakers: names.map((name) => ({ name })),
});

let here;
beforeAll(async () => {
  here = await stored();
});
beforeEach(() => here.empty());

async function readPoorly(...talks) {
  await here.merge(talks);
  await here.asRelease01();
}

const RIGHT = [
  talk("Drying seaweed", "09:00", "Loft", "Oda Finch", "Per Lund"),
  talk("Rope splicing", "10:00", "Shed", "Una Marsh"),
  talk("Rope splicing", "14:00", "Shed", "Una Marsh"),
];

test.each([
  ["no times, rooms or speakers", RIGHT.map(({ title }) => talk(title))],
  ["more in the titles", RIGHT.map(({ title }) => talk(`<b>${title}</b> - by someone`))],
  [
    "names left whole",
    [
      talk("Drying seaweed", "09:00", "Loft", "Oda Finch/Per Lund"),
      talk("Rope splicing", "10:00", "Shed", "Una Marsh @ Quay", "tbd"),
    ],
  ],
  [
    "a talk for each speaker",
    [
      talk("Drying seaweed", "09:00", "Loft", "Oda Finch"),
      talk("Drying seaweed", "09:00", "Loft", "Per Lund"),
      ...RIGHT.slice(1),
    ],
  ],
  ["another column for the title", RIGHT.map(({ room }) => talk(room))],
])("what was read with %s is put right, and nothing is doubled", async (_, poor) => {
  await here.merge(RIGHT);
  const state = () => Promise.all([here.lines(), here.names("speakers"), here.names("rooms")]);
  const fresh = await state();
  await here.empty();
  await readPoorly(...poor);
  await here.merge(RIGHT);
  expect(await state()).toEqual(fresh);
  expect((await here.merge(RIGHT)).changes).toEqual([]);
});

test("a better reading keeps what was put right by hand, and a repeat that has ratings", async () => {
  await readPoorly(
    talk("Drying seaweed", undefined, undefined, "Oda Finch"),
    talk("Drying seaweed", undefined, undefined, "Per Lund"),
    talk("Rope splicing (45 min)"),
  );
  await here.run(
    "insert into ratings (guid, talk_id, score, created_at, updated_at) select 'g', min(id) + 1, 4, '', '' from talks",
    "update talks set title = 'Splices', start_time = '11:11', updated_at = '2100' where title like 'Rope%'",
  );
  await here.merge(RIGHT.slice(0, 2));
  expect(await here.lines()).toEqual([
    "Drying seaweed|09:00|Loft|Oda Finch,Per Lund",
    "Drying seaweed|||Per Lund",
    "Splices|11:11|Shed|Una Marsh",
  ]);
});

test("a talk that turns out to be a draft takes its speaker with it, and a refusal to be recorded is filled in", async () => {
  await readPoorly(RIGHT[0], RIGHT[1]);
  await here.merge([
    { ...RIGHT[0], doNotRecord: true },
    { ...RIGHT[1], status: "draft" },
  ]);
  expect(await here.names("speakers where status = 'draft'")).toEqual(["Una Marsh"]);
  expect(await here.query("select title from talks where do_not_record")).toEqual([
    { title: "Drying seaweed" },
  ]);
});

test("two sheets that release 0.1 kept in one source are parted, and not pruned", async () => {
  const other = [
    talk("Smoking eels", "11:00", "Yard", "Ike Sand"),
    talk("Net mending", "12:00", "Yard", "Jo Reed"),
  ];
  await here.merge(RIGHT, { source: "sheet" });
  await here.merge(other, { source: "sheet" });
  await here.asRelease01();
  for (const talks of [RIGHT, other, RIGHT])
    expect((await here.merge(talks, { prune: true })).changes).toEqual([]);
});
