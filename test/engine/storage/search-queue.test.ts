import { expect, test } from "bun:test";
import { sql } from "drizzle-orm";
import { integer, sqliteTable, text } from "drizzle-orm/sqlite-core";
import * as v from "valibot";
import { anyone, api, createApp, ensureTables, resource } from "../../../src/index.ts";
import { sqlite } from "../../../src/platform/bun/sqlite.ts";

const notes = sqliteTable("notes", { id: integer().primaryKey(), body: text().unique() });
const WORDS = ["ash", "birch", "cedar", "draft", "elm", "final", "gone"];

const note = resource({
  name: "note",
  table: notes,
  input: v.object({ body: v.string() }),
  search: ["body"],
  access: { read: anyone, create: anyone, update: anyone, delete: anyone },
  // These change rows that an earlier write of the same commit has just added.
  before({ values, also }) {
    if (String(values.body).includes("birch"))
      also(sql`update ${notes} set body = replace(body, 'draft', 'final') where body like '%draft%'`);
    if (String(values.body).includes("cedar")) also(sql`delete from ${notes} where body like '%gone%'`);
  },
});

test.each([
  ["succeed", []],
  ["include one that fails", ["ash 0"]],
])("search finds what plain SQL does, after writes that share a commit and %s", async (_, repeated) => {
  const database = sqlite(":memory:");
  const app = createApp({
    database,
    log() {},
    apis: [api({ name: "desk", services: [note], use: [ensureTables(notes)] })],
  });
  const ask = async (text, ...params) => (await database.read([{ sql: text, params }]))[0];
  const create = (body) =>
    app.request("/note", {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify(body),
    });
  await app.ready();
  // An empty index would refuse a wrong removal, and the writes would then succeed one by one.
  await create(Array.from({ length: 20 }, (_, index) => ({ body: `oak ${index}` })));
  const bodies = Array.from({ length: 40 }, (_, index) => `${WORDS[(index * 3) % WORDS.length]} ${index}`);
  const replies = await Promise.all([...bodies, "draft last", ...repeated].map((body) => create({ body })));
  expect(replies.filter(({ status }) => status !== 201)).toHaveLength(repeated.length);
  await create({ body: "elm alone" });

  expect(await ask("select * from hallway_unindexed_notes")).toEqual([]);
  for (const word of WORDS) {
    const indexed = await ask("select rowid as id from hallway_search_notes(?1) order by 1", word);
    expect(indexed).toEqual(await ask("select id from notes where instr(body, ?1) order by 1", word));
    expect((await (await app.request(`/note?q=${word}`)).json()).total).toBe(indexed.length);
  }
  expect(await ask("select 1 from notes where body like 'final 1'")).toHaveLength(1);
  database.close();
});
