import { expect, test } from "bun:test";
import { blob, integer, real, sqliteTable, text } from "drizzle-orm/sqlite-core";
import { toColumnValue, toJsonValue } from "../../../src/engine/schema/column-values.ts";

test.each([
  [Uint8Array.of(1, 2), "AQI="],
  [7n, 7],
  [2n ** 53n, "9007199254740992"],
  [Infinity, "9e999"],
  [-Infinity, "-9e999"],
])("%p is %p in JSON", (value, expected) => {
  expect(toJsonValue(value)).toBe(expected);
});

test.each([
  ["a date in seconds", integer({ mode: "timestamp" }), "instant", "1970-01-01T00:01:00Z", 60],
  ["a boolean", integer({ mode: "boolean" }), "boolean", false, 0],
  ["base64", blob({ mode: "buffer" }), "blob", "AQI=", Uint8Array.of(1, 2)],
  ["a number in a text column", text(), "text", 7, "7"],
  ["infinity", real(), "number", Infinity, "9e999"],
  ["null in a JSON column", text({ mode: "json" }), "json", null, null],
])("%s is bound as the driver needs it", (_case, builder, type, value, expected) => {
  const { column } = sqliteTable("t", { column: builder });
  expect(toColumnValue({ column, type }, value)).toEqual(expected);
});
