import { expect, test } from "bun:test";
import { integer, sqliteTable, text } from "drizzle-orm/sqlite-core";
import * as v from "valibot";
import { action, anyone, customResource, resource } from "../../../src/index.ts";

const table = sqliteTable("tags", { id: integer().primaryKey(), name: text() });
const isFree = async () => false;
const declare = (rules) => resource({ name: "tag", table, access: { read: anyone }, ...rules });

test.each([
  ["pipeAsync", v.pipeAsync(v.string(), v.checkAsync(isFree))],
  ["an async check in a plain pipe", v.pipe(v.string(), v.checkAsync(isFree))],
  ["an async function in a plain check", v.pipe(v.string(), v.check(isFree))],
  ["a transform inside a list", v.optional(v.array(v.pipe(v.string(), v.transform(isFree))))],
])("%s is refused where it is declared", (_, name) => {
  const input = v.object({ id: v.string(), name });
  expect(() => declare({ input })).toThrow('The resource "tag" has an async schema at input.name');
  expect(() => declare({ versions: { 2: { inputFor: { PUT: input } } } })).toThrow(
    "versions.2.inputFor.PUT.name",
  );
  expect(() => declare({ depends: { id: { 1: { name } } } })).toThrow("depends.id.1.name");
  expect(() => customResource({ name: "tag", record: input, access: {}, handlers: {} })).toThrow(
    "record.name",
  );
  const post = { summary: "Tag", access: anyone, input, handle: isFree };
  expect(() => action({ name: "tag", post })).toThrow(
    'The action "tag" has an async schema at post.input.name',
  );
});

test("hooks and handlers may be async", () => {
  const post = { summary: "Tag", access: anyone, input: v.object({ async: v.boolean() }), handle: isFree };
  expect(action({ name: "tag", post }).post).toBe(post);
  expect(declare({ before: isFree }).before).toBe(isFree);
});
