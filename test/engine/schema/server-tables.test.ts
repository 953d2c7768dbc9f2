import { expect, test } from "bun:test";
import * as my from "drizzle-orm/mysql-core";
import * as pg from "drizzle-orm/pg-core";
import { parseExactJson } from "../../../src/engine/schema/exact-json.ts";
import { buildModels } from "../../../src/engine/schema/model.ts";
import { anyone, api, resource } from "../../../src/index.ts";

const declare = (table, more = { database: {} }) =>
  resource({ name: "item", table, access: { read: anyone }, ...more });
const modelOf = (table) => buildModels(api({ name: "stock", services: [declare(table)] }), 1).get("item");

test.each([
  [pg.bigserial({ mode: "bigint" }), "integer"],
  [pg.interval(), "text"],
  [pg.numeric({ precision: 9, scale: 2 }), "decimal"],
  [pg.doublePrecision(), "number"],
  [pg.timestamp({ withTimezone: true, precision: 6 }), "instant"],
  [pg.timestamp(), "text"],
  [pg.time({ withTimezone: true }), "text"],
  [pg.integer().array(), "json"],
])("PostgreSQL's column %# has its field type", (value, type) => {
  expect(modelOf(pg.pgTable("items", { value })).fields.get("value").type).toBe(type);
});

test.each([
  [my.int({ unsigned: true }), "integer"],
  [my.boolean(), "boolean"],
  [my.timestamp({ fsp: 6 }), "instant"],
  [my.datetime(), "text"],
  [my.varbinary({ length: 4 }), "blob"],
  [my.mysqlEnum(["int", "x]"]), "text"],
])("MySQL's column %# has its field type", (value, type) => {
  expect(modelOf(my.mysqlTable("items", { value })).fields.get("value").type).toBe(type);
});

test.each([
  [pg, pg.pgTable],
  [my, my.mysqlTable],
])("the parts of composite key %# keep their order", ({ text, primaryKey }, table) => {
  const items = table("items", { a: text(), b: text("bin") }, ({ a, b }) => [
    primaryKey({ columns: [b, a] }),
  ]);
  expect(modelOf(items).keys.map(({ name }) => name)).toEqual(["b", "a"]);
});

test("a server's table needs its database", () => {
  expect(() => declare(pg.pgTable("items", { id: pg.serial() }), {})).toThrow(/"item".*postgres\(url\)/);
});

test.each(["9007199254740993", "0.12345678901234567890123", "1e999", "1e-999", "0.1", "-12"])(
  "the number %s keeps its value in JSON",
  (numeral) => {
    const text = `{"list":[${numeral}],"text":"1234567890123456789"}`;
    expect(JSON.stringify(parseExactJson(text))).toBe(text);
  },
);

test("a number that JavaScript can hold is a number, however it is spelt", () => {
  expect(parseExactJson("[1.5000000000000000000, 25e-1, 0.000, 1e21]")).toEqual([1.5, 2.5, 0, 1e21]);
});
