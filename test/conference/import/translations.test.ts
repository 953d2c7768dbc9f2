import { beforeAll, beforeEach, expect, test } from "bun:test";
import { stored } from "./stored.ts";

const submission = (code, more = {}) => ({
  code,
  title: `Vortrag ${code}`,
  state: "confirmed",
  content_locale: "de-formal",
  speakers: [],
  submission_type: { "de-formal": "Vortrag", en: "Talk" },
  track: { de: "Garten", en: "Garden", "pt-br": "Jardim" },
  slot: { start: "2028-05-04T09:00:00Z", end: "2028-05-04T10:00:00Z", room: { en: "Hall", de: "Saal" } },
  ...more,
});
const apiPage = (...results) => JSON.stringify({ count: results.length, results });
const FILE = apiPage(submission("A"));
const TRANSLATED = { de: { track: "Garten", format: "Vortrag" }, "pt-BR": { track: "Jardim" } };

let here;
beforeAll(async () => {
  here = await stored();
});
beforeEach(async () => {
  await here.empty();
  await here.run("update conference set title = null, language = null, translations = null");
});

const translationsIn = async (table) =>
  (await here.query(`select translations from ${table} order by id`)).map((row) =>
    JSON.parse(row.translations),
  );
const language = async () => (await here.query("select language from conference"))[0].language;
const losses = ({ warnings }) => warnings.filter(({ loss }) => loss).map(({ message }) => message);

async function expectNoWrite(file) {
  const tables = ["conference", "talks", "rooms", "speakers", "imported"];
  const everything = () => Promise.all(tables.map((table) => here.query(`select * from ${table}`)));
  const before = await everything();
  expect((await here.load(file)).changes).toEqual([]);
  expect(await everything()).toEqual(before);
}

/** Leaves what an import left before translations were read. */
const asEarlierRelease = () =>
  here.run(
    ...["conference", "talks", "rooms"].map((table) => `update ${table} set translations = null`),
    "update conference set language = null",
    "update imported set memory = json_remove(memory, '$.translations')",
    "update imported set memory = json_remove(memory, '$.language') where kind = 'conference'",
  );

test("pretalx's API gives translations under the usual tags, and the conference's language", async () => {
  expect(losses(await here.load(FILE))).toEqual([]);
  expect(await here.query("select track, format from talks")).toEqual([{ track: "Garden", format: "Talk" }]);
  expect(await translationsIn("talks")).toEqual([TRANSLATED]);
  expect(await translationsIn("rooms")).toEqual([{ de: { name: "Saal" } }]);
  expect(await language()).toBe("de");
  await expectNoWrite(FILE);
});

test("the widget's lists, its breaks and the newer API's expanded records are translated", async () => {
  const times = { start: "2028-05-04T09:00:00Z", end: "2028-05-04T10:00:00Z", room: 4 };
  const widget = {
    version: "1",
    talks: [
      { ...times, code: "A", title: "Moss", track: 7 },
      { ...times, id: 2, title: { en: "Lunch", fr: "Repas" } },
    ],
    tracks: [{ id: 7, name: { en: "Garden", fr: "Jardin" } }],
    rooms: [{ id: 4, name: { fr: "Salle", de: "Saal" }, description: { en: "Upstairs", de: "Oben" } }],
  };
  expect(losses(await here.load(JSON.stringify(widget)))).toEqual([]);
  await here.load(
    apiPage(
      submission("B", {
        track: { id: 7, name: { en: "Sea", "ja-jp": "海" } },
        submission_type: "Talk",
        slot: null,
      }),
    ),
  );
  expect(await translationsIn("talks")).toEqual([
    { fr: { track: "Jardin" } },
    { fr: { title: "Repas" } },
    { ja: { track: "海" } },
  ]);
  expect(await translationsIn("rooms")).toEqual([{ de: { name: "Saal", description: "Oben" } }]);
});

test("a schedule.json's texts are translated, and talks in mixed languages set none for the conference", async () => {
  const event = (id, language) => ({
    id,
    language,
    title: { en: `Moss ${id}`, de: `<b>Moos</b> ${id}` },
    date: "2028-05-04T09:00:00Z",
    persons: [{ name: "Ada", biography: { en: "Digs", de: "Gräbt" } }],
  });
  const days = [{ rooms: { Hall: [event(1, "en"), event(2, "de")] } }];
  const file = JSON.stringify({ schedule: { conference: { title: { en: "Days", de: "Tage" }, days } } });
  expect(losses(await here.load(file))).toEqual([]);
  expect((await translationsIn("talks"))[1]).toEqual({ de: { title: "Moos 2" } });
  expect(await translationsIn("speakers")).toEqual([{ de: { bio: "Gräbt" } }]);
  expect(await translationsIn("conference")).toEqual([{ de: { title: "Tage" } }]);
  expect(await language()).toBeNull();
  await expectNoWrite(file);
});

test("an organiser's export of sessions is translated by its columns", async () => {
  const session = (id, title) => ({
    ID: id,
    "Proposal title": title,
    "Session type": { en: "Workshop", de: "Kurs" },
    Track: { en: "Garden", de: "Garten" },
    Room: { en: "Garden", de: "Draußen" },
    Start: "2028-05-04T09:00:00Z",
    End: "2028-05-04T10:00:00Z",
  });
  expect(losses(await here.load(JSON.stringify([session("A", "Workshop"), session("B", "Moss")])))).toEqual(
    [],
  );
  expect((await translationsIn("talks"))[0]).toEqual({ de: { track: "Garten", format: "Kurs" } });
  expect(await translationsIn("rooms")).toEqual([{ de: { name: "Draußen" } }]);
});

test("each translated text follows the file only where the file has changed it", async () => {
  await here.load(FILE);
  const edited = {
    de: { title: "Eigener", track: "Beet" },
    "pt-BR": { track: "Jardim" },
    fr: { track: "Potager" },
  };
  await here.run(`update talks set translations = '${JSON.stringify(edited)}'`);
  await expectNoWrite(FILE);

  const changed = apiPage(
    submission("A", { track: { en: "Garden", de: "Garten", fr: "Jardin", es: "Jardín" } }),
  );
  expect((await here.load(changed)).changes).toMatchObject([{ kind: "talk", fields: ["translations"] }]);
  const { "pt-BR": _, ...kept } = edited;
  expect(await translationsIn("talks")).toEqual([{ ...kept, es: { track: "Jardín" } }]);

  const plain = apiPage(submission("A", { track: "Garden", submission_type: "Talk" }));
  await here.load(plain);
  expect(await translationsIn("talks")).toEqual([kept]);
  await expectNoWrite(plain);
});

test("over an earlier release's data, a file in one language writes nothing", async () => {
  const file = apiPage(submission("A", { track: { en: "Garden" }, submission_type: "Talk", slot: null }));
  await here.load(file);
  await asEarlierRelease();
  await expectNoWrite(file);
  await here.asRelease01();
  await here.load(file);
  expect(await language()).toBeNull();
  await here.load(
    apiPage(
      submission("B", { track: "Sea", submission_type: "Talk", slot: null }),
      ...JSON.parse(file).results,
    ),
  );
  expect(await language()).toBe("de");
});

test("over an earlier release's data, translations are filled in once, except of text that was edited", async () => {
  await here.load(FILE);
  await asEarlierRelease();
  await here.run("update talks set track = 'Forest'");
  await here.load(FILE);
  expect(await translationsIn("talks")).toEqual([{ de: { format: "Vortrag" } }]);
  expect(await translationsIn("rooms")).toEqual([{ de: { name: "Saal" } }]);
  await expectNoWrite(FILE);
});
