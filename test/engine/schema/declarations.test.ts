import { describe, expect, test } from "bun:test";
import { blob, integer, primaryKey, sqliteTable, text } from "drizzle-orm/sqlite-core";
import * as v from "valibot";
import {
  action,
  anyone,
  api,
  belongsTo,
  createApp,
  customResource,
  ensureTables,
  hasMany,
  manyToMany,
  resource,
} from "../../../src/index.ts";
import { sqlite } from "../../../src/platform/bun/index.ts";

const hives = sqliteTable("hives", { id: integer().primaryKey(), name: text(), pin: text().default("0000") });
const bees = sqliteTable("bees", {
  id: integer().primaryKey(),
  hive_id: integer(),
  born: integer({ mode: "timestamp" }),
  tag: blob({ mode: "buffer" }),
});
const cells = sqliteTable("cells", { x: integer(), y: integer() }, ({ x, y }) => [
  primaryKey({ columns: [y, x] }),
]);

const access = { read: anyone, create: anyone, update: anyone };
const hive = (options = {}) =>
  resource({ name: "hive", table: hives, input: v.object({ name: v.string() }), access, ...options });
const bee = (options = {}) => resource({ name: "bee", table: bees, access, ...options });
const cell = (options = {}) => resource({ name: "cell", table: cells, access, ...options });
const flower = (options = {}) =>
  customResource({
    name: "flower",
    record: v.object({ id: v.string() }),
    access: { read: anyone },
    handlers: {},
    ...options,
  });

function serve(services, options = {}) {
  const apis = [api({ name: "apiary", services, use: [ensureTables(hives, bees, cells)], ...options })];
  const app = createApp({ apis, database: sqlite(":memory:") });
  return async (path, body, method = body ? "POST" : "GET") => {
    const headers = { "content-type": "application/json" };
    return (await app.request(path, { method, headers, body: JSON.stringify(body) })).json();
  };
}

test.each([
  ['no column or relation "pim"', () => [hive({ hidden: ["pim"] })]],
  ['no column or relation "constructor"', () => [hive({ hidden: ["constructor"] })]],
  ['no column or relation "pins"', () => [hive({ fields: { pins: {} } })]],
  ['no column or relation "photo"', () => [hive({ files: { photo: { types: [], maxBytes: 1 } } })]],
  ['no column or relation "bees"', () => [hive({ embed: ["bees"] })]],
  ['no column or relation "queen"', () => [hive({ search: ["queen.name"] })]],
  ['no column or relation "pon"', () => [hive({ versions: { 1: { hidden: ["pon"] } } })]],
  ['relates to an unknown "hive"', () => [bee({ relations: { hive: belongsTo("hive", bees.hive_id) } })]],
  [
    "under no belongsTo",
    () => [bee(), hive({ under: "bees", relations: { bees: hasMany("bee", bees.hive_id) } })],
  ],
  [
    'one column for the relation "cell"',
    () => [cell(), bee({ relations: { cell: belongsTo("cell", bees.hive_id) } })],
  ],
  [
    'one column for the relation "bees"',
    () => [bee(), cell({ relations: { bees: hasMany("bee", bees.hive_id) } })],
  ],
  [
    'one column for the relation "cells"',
    () => [cell(), bee({ relations: { cells: manyToMany("cell", { from: cells.x, to: cells.y }) } })],
  ],
  ['two services named "hive"', () => [hive(), action({ name: "hive" })]],
  ["Service 2 of", () => [hive(), hives]],
  ["pageSize from 1 to 1000, not 0", () => [hive({ pageSize: 0 })]],
  ["pageSize from 1 to 1000, not 1001", () => [flower({ pageSize: 1001 })]],
  ["pageSize from 1 to 1000, not 2.5", () => [hive({ pageSize: 2.5 })]],
  ["needs a delete handler", () => [flower({ access: { delete: anyone } })]],
  ['needs the member "code"', () => [flower({ key: "code" })]],
  ['needs the member "hue"', () => [flower({ filters: ["hue"] })]],
  ['needs the member "height"', () => [flower({ sorts: ["height"] })]],
  [
    "async schema at record.id",
    () => [
      flower({
        record: v.objectAsync({
          id: v.pipeAsync(
            v.string(),
            v.checkAsync(async () => true),
          ),
        }),
      }),
    ],
  ],
])("a declaration is refused: %s", (message, services) => {
  expect(() => serve(services())).toThrow(message);
});

test("each version adds its differences to those before it, and changes no earlier one", async () => {
  const versions = { 2: { hidden: ["pin"] }, 3: { putClears: [] }, 4: { hidden: ["name"] } };
  const send = serve([hive({ versions })], { versions: { 1: {}, 2: {}, 3: {}, 4: {} } });
  await send("/hive", { name: "North" });
  const members = async (version) => Object.keys(await send(`/v${version}/hive/1`)).join();
  expect(await Promise.all([1, 2, 3, 4].map(members))).toEqual([
    "id,name,pin,_links",
    "id,name,_links",
    "id,name,_links",
    "id,pin,_links",
  ]);
});

test.each([
  [{}, { style: "strict" }, "hives"],
  [{ plural: "colonies" }, {}, "colonies"],
  [{ plural: "colonies" }, { style: "apigility" }, "hive"],
])("with %j in a version of %j, the collection's key is %s", async (options, version, key) => {
  const send = serve([hive(options)], { versions: { 1: version } });
  expect(Object.keys((await send("/hive"))._embedded)).toEqual([key]);
});

test("a composite key keeps the order that it was declared in", async () => {
  const send = serve([cell({ input: v.object({ x: v.number(), y: v.number() }) })]);
  expect((await send("/cell", { x: 1, y: 2 }))._links.self.href).toEndWith("/cell/2,1");
});

describe("a relation is shown in place of its column", () => {
  const relations = { hive: belongsTo("hive", bees.hive_id) };

  test.each([
    ["by default", {}, false],
    ["unless the input names the column", { input: v.object({ hive_id: v.optional(v.number()) }) }, true],
  ])("%s", async (_case, options, isShown) => {
    const created = await serve([hive(), bee({ relations, ...options })])("/bee", {});
    expect([created.hive, "hive_id" in created]).toEqual([null, isShown]);
  });
});

test("hooks and records hold dates and bytes as text, as their types say", async () => {
  const given = { born: "2027-04-01T06:00:00.000Z", tag: "AQI=" };
  const seen = {};
  const declared = bee({
    input: v.object({ born: v.string(), tag: v.string() }),
    async before({ values, previous }, context) {
      if (previous) Object.assign(seen, { previous, record: (await context.records(declared))[0].fields });
      else seen.values = { ...values };
    },
    after({ entries }) {
      seen.entry ??= entries[0].fields;
    },
  });
  const send = serve([declared]);
  await send("/bee", given);
  await send("/bee/1", { tag: "Aw==" }, "PATCH");
  expect(seen).toMatchObject({ values: given, previous: given, record: given, entry: given });
});
