import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { IMPORT_LIMITS } from "../../../src/conference/import/options.ts";
import { readProgramme } from "../../../src/conference/import/read.ts";
import { foldNotes, type Note, noting } from "../../../src/conference/import/report.ts";
import { stored } from "./stored.ts";

/** An event in a comment cannot be cut out, so a file with this is parsed whole. */
const READ_WHOLE = "<!-- <event></event> -->";

async function read(xml: string) {
  const notes: Note[] = [];
  const reading = { limits: IMPORT_LIMITS, ...noting(notes) };
  const programme = await readProgramme(Buffer.from(xml), reading).catch(String);
  return { programme, warnings: foldNotes(notes) };
}

const some = (item: fc.Arbitrary<string>, maxLength: number): fc.Arbitrary<string> =>
  fc.array(item, { maxLength }).map((items) => items.join(""));
const MEMBERS = [
  "<title>Žába 🐸 &amp; co</title>",
  "<title>A\u0001B</title>",
  "<start>10:00</start>",
  "<start>soon</start>",
  "<abstract>One <b>bold</b> word</abstract>",
  "<abstract><![CDATA[</event>]]></abstract>",
  '<persons><person id="1" mood="good">Ada</person></persons>',
  "<level>easy</level>",
  "<level>false</level>",
  "<event><title>Inner</title></event>",
  "loose text",
];
const event = fc
  .tuple(fc.constantFrom("", ' id="7"', ' note="a>b"'), some(fc.constantFrom(...MEMBERS), 3), fc.nat(9))
  .map(([attributes, members, roll]) => `<event${attributes}>${members}</event${roll === 5 ? " " : ""}>`);
const room = some(fc.oneof(event, fc.constant('<event id="8"/>')), 3).map(
  (all) => `<room name="A">${all}</room>`,
);
const day = some(fc.oneof(room, event), 2).map((all) => `<day date="2027-05-14">${all}</day>`);

test("a schedule that is read event by event is the same as when it is parsed whole", async () => {
  const property = fc.asyncProperty(some(day, 2), async (days) => {
    const xml = `<schedule>${days}</schedule>`;
    expect(await read(xml)).toEqual(await read(xml + READ_WHOLE));
  });
  await fc.assert(property, { seed: Number(process.env.HALLWAY_SEED ?? 1), numRuns: 300 });
});

const scheduleOf = (events: string[]): string =>
  `<schedule><day date="2027-05-14"><room name="A">${events.map((each) => `<event>${each}</event>`).join("\n")}</room></day></schedule>`;

test("what is not imported is counted over all events, with the first example", async () => {
  const levels = ["false", "easy", "hard"].map((level) => `<title>T</title><level>${level}</level>`);
  expect((await read(scheduleOf(levels))).warnings).toEqual([
    { where: "file", message: 'event.level was not imported (3 times, such as "easy")', loss: true },
  ]);
});

test("a fault inside an event is refused with its line in the file", async () => {
  const { programme } = await read(scheduleOf(["<title>A</title>", "<title>B</title>", "<title>C"]));
  expect(programme).toContain("line 3");
});

test("readers see none or all of an import, and it ends though every pause brings an edit", async () => {
  const { load, query, run } = await stored();
  const titles = (count: number): string[] =>
    Array.from({ length: count }, (_, index) => `<title>Talk ${index}</title>`);
  await load(scheduleOf(titles(1)));
  let isDone = false;
  const importing = load(scheduleOf(titles(1500)), { source: "frab-xml" }).finally(() => {
    isDone = true;
  });
  const counts = new Set<unknown>();
  let edits = 0;
  while (!isDone) {
    counts.add((await query("select count(*) as talks from talks"))[0].talks);
    const stamp = new Date(Date.UTC(2100, 0, 1, 0, 0, ++edits)).toISOString();
    await run(`update talks set track = 'Edit ${edits}', updated_at = '${stamp}' where id = 1`);
    await Bun.sleep(5);
  }
  expect((await importing).talks).toMatchObject({ created: 1499, unchanged: 1 });
  expect(counts.difference(new Set([1500]))).toEqual(new Set([1]));
  expect(await query("select track from talks where id = 1")).toEqual([{ track: `Edit ${edits}` }]);
});
