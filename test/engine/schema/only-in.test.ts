import { expect, test } from "bun:test";
import { integer, sqliteTable, text } from "drizzle-orm/sqlite-core";
import * as v from "valibot";
import { anyone, api, belongsTo, createApp, ensureTables, resource } from "../../../src/index.ts";
import { sqlite } from "../../../src/platform/bun/index.ts";

const hives = sqliteTable("hives", { id: integer().primaryKey(), name: text() });
const bees = sqliteTable("bees", { id: integer().primaryKey(), tag: text(), hive_id: integer() });
const access = { read: anyone, create: anyone };

function serve(hiveOptions) {
  const hive = resource({ name: "hive", table: hives, access, ...hiveOptions });
  const bee = resource({
    name: "bee",
    table: bees,
    inputFor: { POST: v.object({ tag: v.string() }) },
    fields: { tag: { onlyIn: [2] }, hive: { description: "Its home" } },
    relations: { hive: belongsTo("hive", bees.hive_id) },
    embed: ["hive"],
    search: ["hive.name"],
    access,
  });
  const apiary = api({
    name: "apiary",
    versions: { 1: {}, 2: {} },
    services: [hive, bee],
    use: [ensureTables(hives, bees)],
  });
  return createApp({ apis: [apiary], database: sqlite(":memory:") });
}

test("a version that lacks a resource also lacks the relations to it, and their columns", async () => {
  const app = serve({ onlyIn: [2] });
  const post = (path) =>
    app.request(path, { method: "POST", headers: { "content-type": "application/json" }, body: "{}" });
  expect(Object.keys(await (await post("/bee")).json()).sort()).toEqual(["_links", "id"]);
  expect((await post("/v2/bee")).status).toBe(422);
  expect((await post("/v2/hive")).status).toBe(201);
  expect((await (await post("/hive")).json()).detail).toBe(
    "Version 1 has no such route. The versions that have it: 2",
  );
  expect((await app.request("/v2/bee?hive=1")).status).toBe(200);
  expect((await app.request("/bee?hive=1")).status).toBe(400);
});

test.each(["consumes", "produces"])("%s refuses a media type that the engine does not have", (option) => {
  expect(() => serve({ [option]: ["text/csv"] })).toThrow(`needs ${option} to list one or more of`);
});
