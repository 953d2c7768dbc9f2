import { expect, test } from "bun:test";
import { sql } from "drizzle-orm";
import { positionsFor } from "../../../src/engine/storage/positions.ts";
import { guard, Problem } from "../../../src/index.ts";
import { books, openLibrary } from "./library.ts";

const TAGS = "select tag_id from tagged where book_id = 1 order by position";

test.each([
  ["its row", "update books set note = 'mended' where id = 1"],
  ["its list", "delete from tagged where tag_id = 3"],
])("a write starts again when another writer changes %s after it was read", async (_, otherWrite) => {
  let attempts = 0;
  const before = async () => {
    if (++attempts === 1) await run(otherWrite);
  };
  const { send, run } = await openLibrary({ book: { before } });
  expect((await send("PATCH", "/book/1", { title: "Globe" })).status).toBe(200);
  expect(attempts).toBe(2);
});

test("a hook's guard sees the write, and undoes it", async () => {
  const full = () => new Problem("conflict", "Full");
  const before = (write) => write.also(guard(sql`(select count(*) from ${books}) <= 4`, {}, full));
  const { send, run } = await openLibrary({ book: { before } });
  expect((await send("POST", "/book", { title: "Fourth" })).status).toBe(201);
  expect((await send("POST", "/book", { title: "Fifth" })).json).toMatchObject({
    status: 409,
    detail: "Full",
  });
  expect(await run("select count(*) from books")).toEqual([4]);
});

test.each([
  ["insert on books", "POST", "/book", { title: "New" }],
  ["update on books", "PATCH", "/book/1", { title: "New" }],
  ["delete on books", "DELETE", "/book/1", undefined],
  ["insert on tagged", "PATCH", "/book/3", { title: "New", tags: [1] }],
])("a trigger that skips an %s fails the whole write", async (event, method, path, body) => {
  const { send, run } = await openLibrary();
  await run(`create trigger skip before ${event} begin select raise(ignore); end`);
  expect((await send(method, path, body)).status).toBe(409);
  expect(await run("select title from books order by id")).toEqual(["Atlas", "Bestiary", "Codex"]);
  expect(await run(TAGS)).toEqual([3, 2, 1]);
});

test.each([
  ["by counting back", "select 1"],
  [
    "though a trigger adds rows",
    "create trigger twin after insert on shelves when new.name != 'Twin' begin insert into shelves (name) values ('Twin'); end",
  ],
])("new children find their new parents %s", async (_, setup) => {
  const { send, run } = await openLibrary();
  await run(setup);
  const body = ["A", "B"].map((name) => ({ name, books: [{ title: `In ${name}` }] }));
  expect((await send("POST", "/shelf", body)).status).toBe(201);
  const pairs =
    "select name, title from books join shelves on shelves.id = shelf_id where books.id > 3 order by 1";
  expect(await run(pairs)).toEqual(["A", "In A", "B", "In B"]);
});

test("a list keeps its order, and the items that the writer cannot read", async () => {
  const { send, run } = await openLibrary();
  await send("PATCH", "/book/1", { tags: [1, 3] });
  expect((await send("GET", "/book/1/tags")).ids).toEqual([1, 3]);
  await send("PATCH", "/book/1", { tags: [] });
  expect(await run(TAGS)).toEqual([2]);
  await send("DELETE", "/book/1");
  expect(await run(TAGS)).toEqual([]);
});

test("every taken value and missing record is reported at its place in the body", async () => {
  const { send, run } = await openLibrary();
  const { status, json } = await send("POST", "/book", [
    { title: "Atlas" },
    { title: "New" },
    { title: "New", shelf: 9 },
  ]);
  expect(status).toBe(422);
  const recordFound = { recordFound: expect.any(String) };
  expect(json.validation_messages).toEqual({
    0: { title: recordFound },
    2: { title: recordFound, shelf: { noRecordFound: expect.any(String) } },
  });
  expect(await run("select count(*) from books")).toEqual([3]);
});

test("a constraint that only the database knows names its field or relation", async () => {
  const { send, run } = await openLibrary();
  await run("create unique index one_note on books (note)");
  expect((await send("POST", "/book", { note: "rare" })).json.validation_messages).toHaveProperty(
    "note.recordFound",
  );
  expect((await send("DELETE", "/shelf/1")).json).toMatchObject({
    status: 409,
    detail: expect.stringContaining("books"),
  });
});

test("updated_at moves for a public change, and not for one that guests cannot see", async () => {
  const { as, run } = await openLibrary({ book: { fields: { note: { read: ({ id }) => id !== null } } } });
  const isStamped = () => run("select updated_at is not null from books order by id");
  await as({ id: "ann" })("PATCH", "/book/1", { note: "secret" });
  await as({ id: "ann" })("PATCH", "/book/2", { title: "Public" });
  await as({ id: "ann" })("PATCH", "/book/3", { tags: [1] });
  expect(await isStamped()).toEqual([0, 1, 1]);
});

test.each([
  [
    [undefined, undefined],
    [0, 1000],
  ],
  [
    [0, undefined, 1000],
    [0, 500, 1000],
  ],
  [
    [undefined, 5],
    [-995, 5],
  ],
  [
    [0, undefined, 1],
    [0, 1000, 2000],
  ],
  [
    [7, 3],
    [0, 1000],
  ],
])("the positions %j become %j", (current, expected) => expect(positionsFor(current)).toEqual(expected));
