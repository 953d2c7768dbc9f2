import { expect, test } from "bun:test";
import { integer, sqliteTable, text } from "drizzle-orm/sqlite-core";
import { anyone, api, createApp, ensureTables, resource } from "../../../src/index.ts";
import { sqlite } from "../../../src/platform/bun/sqlite.ts";

test.each([
  ["an index", integer],
  ["a scan", text],
])("%s finds the words of a JSON column whatever is escaped there", async (_, keyType) => {
  const notes = sqliteTable("notes", { id: keyType().primaryKey(), lines: text({ mode: "json" }) });
  const note = resource({ name: "note", table: notes, search: ["lines"], access: { read: anyone } });
  const database = sqlite(":memory:");
  const app = createApp({
    database,
    apis: [api({ name: "desk", services: [note], use: [ensureTables(notes)] })],
  });
  await app.ready();
  const run = (sql, ...params) => database.write([{ sql, params }]);
  const found = async (...words) =>
    Promise.all(words.map(async (word) => (await (await app.request(`/note?q=${word}`)).json()).total));

  await run("insert into notes values (1, ?1)", String.raw`["ash\nbirch\telm", {"kind": "caf\u00e9"}]`);
  await run("insert into notes values (2, ?1)", String.raw`not JSON \ birch`);
  expect(await found("birch", "elm", "café", "kind", "nbirch")).toEqual([2, 1, 1, 1, 0]);
  await run("update notes set lines = ?1 where id = 1", '["oak"]');
  expect(await found("birch", "elm", "oak")).toEqual([1, 0, 1]);
  database.close();
});
