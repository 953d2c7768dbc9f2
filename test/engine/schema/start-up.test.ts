import { afterEach, beforeEach, expect, mock, spyOn, test } from "bun:test";
import { integer, sqliteTable, text } from "drizzle-orm/sqlite-core";
import * as v from "valibot";
import { action, anyone, api, belongsTo, createApp, ensureTables, resource } from "../../../src/index.ts";
import { sqlite } from "../../../src/platform/bun/index.ts";

const plants = sqliteTable("plants", { id: integer().primaryKey(), name: text() });
const plant = (more = {}) => resource({ name: "plant", table: plants, access: { read: anyone }, ...more });
const answering = (name, path) =>
  action({ name, path, get: { summary: name, access: anyone, handle: () => ({ name }) } });
const appOf = (services, use = [ensureTables(plants)], options = {}) =>
  createApp({
    database: sqlite(":memory:"),
    apis: [api({ name: "garden", versions: { 2: {}, 3: {} }, services, use })],
    ...options,
  });

let printed;
beforeEach(() => {
  printed = [];
  for (const level of ["warn", "error"])
    spyOn(console, level).mockImplementation((line) => printed.push(line));
});
afterEach(() => mock.restore());

test("a forgotten table is named in the default log, and only in an app's own if it has one", async () => {
  expect((await appOf([plant()], []).request("/plant")).status).toBe(500);
  expect(printed).toEqual([
    expect.stringMatching(/GET \/plant 500.*"plant" needs the table "plants".*ensureTables/),
  ]);
  const entries = [];
  await appOf([plant()], [], { log: (entry) => entries.push(entry) }).request("/plant");
  expect([printed.length, entries.length]).toEqual([1, 1]);
});

test("a missing column is named at start-up", async () => {
  await appOf([plant()], [ensureTables(sqliteTable("plants", { id: integer().primaryKey() }))]).ready();
  expect(printed).toEqual([expect.stringMatching(/needs the column "name", which the table "plants" lacks/)]);
});

test("a column that cannot be added is named, and so is the one that it may replace", async () => {
  const database = sqlite(":memory:");
  await appOf([], [ensureTables(plants)], { database }).ready();
  await database.write([{ sql: "insert into plants values (1, 'Fern')", params: [] }]);
  const renamed = sqliteTable("plants", { id: integer().primaryKey(), title: text().notNull() });
  await expect(appOf([], [ensureTables(renamed)], { database }).ready()).rejects.toThrow(
    /could not add plants.title/,
  );
  expect(printed).toEqual([expect.stringMatching(/new column "title", and has "name".*migration/)]);
});

test("a value of the wrong kind is refused where it is given", () => {
  expect(() => ensureTables(plants, plant())).toThrow(/argument 2/);
  expect(() => appOf([plants])).toThrow(/Service 1 of the API "garden"/);
  expect(() => appOf([], [ensureTables])).toThrow(/Call it/);
});

const misspelt = v.object({ nmae: v.string() });

test.each([
  ["a member with no column", [plant({ input: misspelt })], /takes "nmae".*Its columns: id, name/],
  ["such a member of one method", [plant({ inputFor: { PUT: misspelt } })], /takes "nmae"/],
  ["such a member of one version", [plant({ versions: { 3: { input: misspelt } } })], /takes "nmae"/],
  [
    "a relation with no column",
    [plant({ relations: { seed: belongsTo("plant", plants.seedId) } })],
    /"seed" of "plant" needs a column/,
  ],
  [
    "a transform of the whole input",
    [plant({ input: v.pipe(v.object({ name: v.string() }), v.transform(Object.freeze)) })],
    /transforms its whole input/,
  ],
  ["an unknown version", [plant({ versions: { 4: {} } })], /version 4.*Its versions: 2, 3/],
  [
    "an action on a resource's own path",
    [plant(), answering("water", "/plant/:id")],
    /"water" is never reached/,
  ],
])("%s gives one warning", (_, services, message) => {
  appOf(services);
  expect(printed).toEqual([expect.stringMatching(message)]);
});

test("a hook's member, a retired version and a 404 print nothing", async () => {
  const app = appOf([plant({ input: misspelt, before() {}, versions: { 1: {} } })]);
  expect((await app.request("/plant/1")).status).toBe(404);
  expect(printed).toEqual([]);
});

test("two lists of migrations cannot share a name", async () => {
  const plugin = (name) => ({ migrations: { own: [{ name, statements: [] }] } });
  await expect(appOf([], [plugin("a"), plugin("b")]).ready()).rejects.toThrow(/under the name "own"/);
});

test("a fixed segment wins over a parameter, whichever is declared first", async () => {
  const services = [
    answering("any", "/:kind/tall"),
    plant(),
    answering("tall", "/plant/tall"),
    answering("water", "/plant/:id/water"),
  ];
  for (const app of [appOf(services), appOf(services.toReversed())]) {
    const paths = ["/plant/tall", "/v3/plant/tall/", "/plant/1/water", "/tree/tall"];
    const names = await Promise.all(paths.map(async (path) => (await (await app.request(path)).json()).name));
    expect(names).toEqual(["tall", "tall", "water", "any"]);
    expect((await app.request("/plant")).status).toBe(200);
  }
});
