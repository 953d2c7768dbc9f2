import { expect, test } from "bun:test";
import { itemsOf } from "../../support/client.ts";
import { openLibrary } from "./library.ts";

const MORE_BOOKS =
  "insert into books (id, title, note) values (4, 'Diary', 'torn'), (5, 'Épopée', null), (6, 'Torn up', 'a_c')";

test.each(["note", "-note", "owner,-note", "-owner,title"])(
  "cursor pages sorted by %s agree with plain SQL",
  async (sort) => {
    const { send, run } = await openLibrary();
    await run(MORE_BOOKS);
    const ids = [];
    for (let next = `/book?sort=${sort}&page_size=1&after=`; next && ids.length < 9; ) {
      const page = await send("GET", next);
      ids.push(...page.ids);
      next = page.json._links.next?.href;
    }
    expect(ids).toEqual(await run(`select id from books order by ${sort.replace(/-(\w+)/g, "$1 desc")}, id`));
  },
);

test.each([
  ["id[lt]=2", [1], 1],
  ["id[lte]=2", [1, 2], 2],
  ["id[gt]=5", [6], 1],
  ["id[gte]=5", [5, 6], 2],
  ["id[in]=2,4", [2, 4], 2],
  ["note=torn&id[neq]=1", [4], 1],
  ["page=2&page_size=4", [5, 6], 6],
  ["q=epopee", [5], 1],
  ["q=torn", [6, 1, 4], 3],
  ["q=torn+diary", [4], 1],
])("?%s selects and counts the right rows", async (query, ids, total_items) => {
  const { send, run } = await openLibrary();
  await run(MORE_BOOKS);
  expect(await send("GET", `/book?${query}`)).toMatchObject({ ids, json: { total_items } });
});

test("the search index follows an update made in plain SQL", async () => {
  const { send, run } = await openLibrary();
  await run("update books set title = 'Globe' where id = 1");
  expect((await send("GET", "/book?q=atlas")).ids).toEqual([]);
  expect((await send("GET", "/book?q=globe")).ids).toEqual([1]);
});

test.each(["01", "1.0", "1e0"])("the key %s is not another URL for the record 1", async (key) => {
  const { send } = await openLibrary();
  expect((await send("GET", `/book/${key}`)).status).toBe(404);
});

test("queries that differ only in their values each get their own rows, embeds and count", async () => {
  const { send } = await openLibrary();
  for (const [query, ids, tags] of [
    ["id[gte]=1&id[lte]=2", [1, 2], [2, 0]],
    ["id[gte]=2&id[lte]=3", [2, 3], [0, 0]],
    ["id[gte]=1&id[lte]=1", [1], [2]],
    ["id[gte]=3&id[lte]=3", [3], [0]],
    ["id[gte]=1&id[lte]=2", [1, 2], [2, 0]],
  ]) {
    const page = await send("GET", `/book?${query}&zoom=tags`);
    expect(page).toMatchObject({ ids, json: { total_items: ids.length } });
    expect(itemsOf(page.json).map(({ _embedded }) => _embedded.tags.length)).toEqual(tags);
  }
});

test("integer keys of any size and sign keep their own links and embeds", async () => {
  const { send, run } = await openLibrary();
  const keys = ["-9007199254740993", "-1", "0", "9007199254740991", "9007199254740992", "9007199254740993"];
  for (const key of keys) {
    await run(`insert into shelves values (${key}, 'Far', 1)`);
    await run(`insert into books (title, shelf_id) values ('${key}', ${key})`);
  }
  const shelves = itemsOf((await send("GET", "/shelf?name=Far&zoom=books")).json);
  expect(shelves.map(({ _links }) => _links.self.href.split("/").at(-1))).toEqual(keys);
  expect(shelves.map(({ _embedded }) => _embedded.books.map(({ title }) => title).join())).toEqual(keys);
});
