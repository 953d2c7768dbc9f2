import { expect, test } from "bun:test";
import { sqlite } from "../../src/platform/bun/sqlite.ts";

test.each([
  [1, 1],
  [5, 5],
  [200, 64],
])("of %d writes, one in each turn of the event loop, the first commit holds %d", async (total, expected) => {
  const database = sqlite(":memory:");
  await database.write([{ sql: "create table notes (id integer)", params: [] }]);
  const writes = [];
  function writeNext() {
    if (writes.length + 1 < total) setImmediate(writeNext);
    writes.push(database.write([{ sql: "insert into notes values (1)", params: [] }]));
  }
  const countRows = async () => (await database.read([{ sql: "select * from notes", params: [] }]))[0].length;
  writeNext();
  await writes[0];
  expect(await countRows()).toBe(expected);
  while (writes.length < total) await new Promise(setImmediate);
  await Promise.all(writes);
  expect(await countRows()).toBe(total);
  database.close();
});

test.each([
  [1, ["note"]],
  [3, ["before", "note", "note", "note", "after"]],
])("a commit of %d writes runs what they ask for around a group: %j", async (total, expected) => {
  const database = sqlite(":memory:");
  const add = (text) => ({ sql: "insert into notes values (?1)", params: [text] });
  await database.write([{ sql: "create table notes (text)", params: [] }]);
  const aroundGroup = { before: add("before"), after: add("after") };
  await Promise.all(Array.from({ length: total }, () => database.write([{ ...add("note"), aroundGroup }])));
  const [rows] = await database.read([{ sql: "select text from notes order by rowid", params: [] }]);
  expect(rows.map(({ text }) => text)).toEqual(expected);
  database.close();
});
