import { expect, test } from "bun:test";
import { eq } from "drizzle-orm";
import { anyone, authenticated } from "../../../src/index.ts";
import { books, openLibrary } from "./library.ts";

const owner = ({ id }) => id !== null && eq(books.owner, id);

test.each([
  ["one record", { title: "New", owner: "bob" }],
  [
    "one of a list",
    [
      { title: "Mine", owner: "ann" },
      { title: "New", owner: "bob" },
    ],
  ],
])("a create rule is tested on the new row: %s", async (_, body) => {
  const { as, run } = await openLibrary({ book: { access: { read: anyone, create: owner } } });
  expect((await as({ id: "ann" })("POST", "/book", body)).status).toBe(403);
  expect(await run("select count(*) from books")).toEqual([3]);
  expect((await as({ id: "ann" })("POST", "/book", { title: "New", owner: "ann" })).status).toBe(201);
});

test("a create rule is tested on a nested row, and its refusal undoes the parent", async () => {
  const { as, run } = await openLibrary({ book: { access: { read: anyone, create: owner } } });
  const shelf = { name: "Attic", books: [{ title: "New", owner: "bob" }] };
  expect((await as({ id: "ann" })("POST", "/shelf", shelf)).status).toBe(403);
  expect(await run("select count(*) from shelves")).toEqual([2]);
  expect((await as({ id: "bob" })("POST", "/shelf", shelf)).status).toBe(201);
});

test.each([
  ["PATCH", { note: "mine" }, "update", 200],
  ["DELETE", undefined, "delete", 204],
])("%s obeys its rule for each row", async (method, body, operation, status) => {
  const access = { read: anyone, update: anyone, delete: anyone, [operation]: owner };
  const { as, run } = await openLibrary({ book: { access } });
  expect((await as({ id: "ann" })(method, "/book/2", body)).status).toBe(403);
  expect(await run("select note from books where id = 2")).toEqual(["rare"]);
  expect((await as({ id: "bob" })(method, "/book/2", body)).status).toBe(status);
});

test("an unreadable row cannot be read, counted, written or referred to", async () => {
  const { send, as } = await openLibrary();
  for (const request of [send, as({ id: "ann" })])
    expect(await request("GET", "/shelf")).toMatchObject({ ids: [1], json: { total_items: 1 } });
  expect((await send("GET", "/shelf?after=")).ids).toEqual([1]);
  expect((await send("GET", "/shelf/2")).status).toBe(404);
  expect((await send("GET", "/shelf/2/books")).status).toBe(404);
  expect((await send("PATCH", "/shelf/2", { name: "Mine" })).status).toBe(404);
  expect(await send("POST", "/book", { shelf: 2 })).toMatchObject({
    status: 422,
    text: expect.stringContaining("noRecordFound"),
  });
});

test("a foreign key to an unreadable row is null, and has no link or embed", async () => {
  const { send } = await openLibrary();
  const { json, text } = await send("GET", "/book/2?zoom=shelf");
  expect(json.shelf).toBeNull();
  expect(text).not.toMatch(/shelf\/2|Vault/);
  expect((await send("GET", "/book/1?zoom=shelf")).json._embedded.shelf.name).toBe("Hall");
});

test.each([
  ["/book?shelf=1", [1]],
  ["/book?shelf=2", []],
  ["/book?shelf.name=Hall", [1]],
  ["/book?shelf.name=Vault", []],
  ["/book?sort=-shelf", [1, 2, 3]],
  ["/book?sort=-shelf.name", [1, 2, 3]],
  ["/book?q=hall", [1]],
  ["/book?q=vault", []],
  ["/book?tags=1", [1]],
  ["/book?tags=2", []],
  ["/book?tags[neq]=1", [2, 3]],
  ["/book?tags[notin]=1", [2, 3]],
  ["/book?tags[notin]=2", [1, 2, 3]],
  ["/book/1/tags", [3, 1]],
  ["/book/1?zoom=tags", [3, 1]],
  ["/shelf/1/books", [1]],
])("%s goes only through readable rows", async (path, ids) => {
  const { send } = await openLibrary();
  expect((await send("GET", path)).ids).toEqual(ids);
});

test("a token without a resource's scope cannot reach it through a relation", async () => {
  const { as } = await openLibrary({ shelf: { scope: "shelves", access: { read: authenticated } } });
  const narrow = as({ id: "ann", scopes: ["read"] });
  expect((await narrow("GET", "/book?zoom=shelf")).text).not.toMatch(/Hall|shelf\/1/);
  expect((await narrow("GET", "/book?shelf.name=Hall")).ids ?? []).toEqual([]);
  expect((await as({ id: "ann", scopes: ["read", "shelves"] })("GET", "/book?zoom=shelf")).text).toContain(
    "Hall",
  );
});

test("a field's rule applies to each row, in replies, searches and writes", async () => {
  const { as, run } = await openLibrary({ book: { fields: { note: { read: owner } } } });
  const ann = as({ id: "ann" });
  expect((await ann("GET", "/book")).json._embedded.books.map(({ note }) => note)).toEqual([
    "torn",
    undefined,
    null,
  ]);
  expect((await ann("GET", "/book?q=rare")).ids).toEqual([]);
  expect((await ann("PATCH", "/book/2", { note: "mine" })).status).toBe(403);
  expect(await run("select note from books where id = 2")).toEqual(["rare"]);
});

test("the change log tells of a row that is hidden, but never of one that was not public", async () => {
  const { send, run } = await openLibrary();
  const { next } = (await send("GET", "/changes")).json._links;
  await run("update shelves set name = 'Crypt' where id = 2");
  await run("update shelves set open = 0 where id = 1");
  const { changes } = (await send("GET", next.href)).json._embedded;
  expect(changes.map(({ resource, id, change }) => `${resource} ${id} ${change}`)).toEqual([
    "book 1 updated",
    "shelf 1 gone",
  ]);
});
