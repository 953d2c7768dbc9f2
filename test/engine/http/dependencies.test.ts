// What a change drops from the cache, on shapes of data that the conference does not have.
import { Database } from "bun:sqlite";
import { afterEach, expect, setSystemTime, test } from "bun:test";
import { count, eq } from "drizzle-orm";
import { index, integer, sqliteTable, text } from "drizzle-orm/sqlite-core";
import { api, belongsTo, createApp, hasMany, manyToMany, resource } from "../../../src/index.ts";
import { sqlite } from "../../../src/platform/bun/index.ts";
import { scratch } from "../../support/processes.ts";
import { seeded } from "../../support/random.ts";
import { getAction } from "./noticeboard.ts";

const common = () => ({ id: integer().primaryKey(), name: text(), draft: integer() });
const shelves = sqliteTable("shelves", common());
const books = sqliteTable("books", { ...common(), shelf_id: integer(), sequel_id: integer() });
const reviews = sqliteTable("reviews", { ...common(), book_id: integer() });
const tags = sqliteTable("tags", { ...common(), name: text().unique() });
const tagged = sqliteTable("tagged", { book_id: integer(), tag_id: integer() }, (table) => [
  index("by_book").on(table.book_id),
  index("by_tag").on(table.tag_id),
]);
const TABLES = {
  shelves: [],
  books: ["shelf_id", "sequel_id"],
  reviews: ["book_id"],
  tags: [],
};

const served = (name, table, options) =>
  resource({ name, table, access: { read: () => eq(table.draft, 0) }, ...options });

const precise = (name, handle, options = {}) => getAction(name, handle, { cache: "precise", ...options });

const services = [
  served("shelf", shelves, { relations: { books: hasMany("book", books.shelf_id) } }),
  served("book", books, {
    relations: {
      shelf: belongsTo("shelf", books.shelf_id),
      sequel: belongsTo("book", books.sequel_id),
      reviews: hasMany("review", reviews.book_id),
      tags: manyToMany("tag", { from: tagged.book_id, to: tagged.tag_id }),
    },
  }),
  served("review", reviews, { under: "book", relations: { book: belongsTo("book", reviews.book_id) } }),
  served("tag", tags, {
    relations: { books: manyToMany("book", { from: tagged.tag_id, to: tagged.book_id }) },
  }),
  precise("reviews", (context) => context.records("review", "book=1")),
  precise("declared", (context) =>
    context.reading("shelf").db.select({ total: count() }).from(shelves).where(eq(shelves.draft, 0)),
  ),
  precise("own-sql", ({ db }) => db.select({ total: count() }).from(shelves).where(eq(shelves.draft, 0))),
  precise("echo", ({ url, request }) => [url.href, request.url], { parameters: { word: "Any" } }),
  precise("minute", () => [Math.floor(Date.now() / 60_000)], { cachePeriod: 60 }),
];

/** `rendered` gives the URLs whose GET ran any query but those of the cache. */
async function library() {
  const path = `${scratch()}/library.db`;
  const outside = new Database(path);
  outside.run("pragma journal_mode = wal; pragma synchronous = off; pragma busy_timeout = 5000");
  outside.run("create table tagged (book_id integer, tag_id integer, primary key (book_id, tag_id))");
  for (const [table, keys] of Object.entries(TABLES)) {
    const columns = [
      "id integer primary key",
      `name text ${table === "tags" ? "unique" : ""}`,
      "draft integer",
    ];
    outside.run(`create table ${table} (${[...columns, ...keys.map((key) => `${key} integer`)]})`);
    for (const id of [1, 2, 3])
      outside.run(`insert into ${table} values (${[id, `'${id}'`, 0, ...keys.map(() => id)]})`);
  }
  const apis = [api({ name: "library", versions: { 1: { style: "apigility" }, 2: {} }, services })];
  const database = sqlite(path);
  let queries = 0;
  const counted = {
    lookUp: (statement) => database.lookUp(statement),
    write: (statements) => database.write(statements),
    read(statements) {
      if (!statements[0].sql.includes("from hallway_changes")) queries++;
      return database.read(statements);
    },
  };
  const cached = createApp({ apis, database: counted });
  await cached.ready();
  const plain = createApp({ apis, database: sqlite(path), cache: false });
  const read = async (app, url) => (await app.request(url)).text();
  async function rendered(urls) {
    const found = [];
    for (const url of urls) {
      const before = queries;
      expect((await cached.request(url)).status, url).toBe(200);
      if (queries > before) found.push(url);
    }
    return found;
  }
  return { apis, path, cached, plain, read, rendered, run: (sql) => outside.run(sql) };
}

afterEach(() => setSystemTime());

test("a change drops the replies that read its record, and those that run SQL of their own", async () => {
  const { rendered, run } = await library();
  const [one, two] = [1, 2].map((id) => `/book/${id}?zoom=shelf,reviews`);
  const urls = [one, two, "/book?id=2", "/book", "/shelf", "/reviews", "/declared", "/own-sql"];
  expect(await rendered(urls)).toEqual(urls);
  expect(await rendered(urls)).toEqual([]);
  run("update books set name = 'New' where id = 1");
  expect(await rendered(urls)).toEqual([one, "/book", "/reviews", "/own-sql"]);
  run("update shelves set name = 'New' where id = 2");
  expect(await rendered(urls)).toEqual([two, "/book?id=2", "/book", "/shelf", "/declared", "/own-sql"]);
});

test.each([
  ["a restore", "insert into hallway_changes (resource, key, gone, at) values ('', '', 1, '')"],
  [
    "a log that was rolled back",
    "delete from hallway_changes where seq = (select max(seq) from hallway_changes)",
  ],
  [
    "a log that was rolled back and has grown again",
    `delete from hallway_changes where seq = (select max(seq) from hallway_changes);
    update shelves set name = 'New' where id > 1`,
  ],
  [
    "more changes than are worth reading",
    "with recursive n(i) as (select 10 union all select i + 1 from n where i < 1100) insert into shelves select i, '', 0 from n",
  ],
])("%s drops everything", async (_, sql) => {
  const { rendered, run } = await library();
  await rendered(["/book/1"]);
  run(sql);
  expect(await rendered(["/book/1"])).toEqual(["/book/1"]);
});

test("an ignored parameter makes no copy, and reaches no handler", async () => {
  const { cached, plain, read, rendered } = await library();
  expect(await rendered(["/book/1?_=1", "/book/1?_=2", "/book/1"])).toEqual(["/book/1?_=1"]);
  for (const app of [cached, plain])
    expect(JSON.parse(await read(app, "/echo?a=1&word=x&b"))).toEqual(
      Array(2).fill("http://localhost/echo?word=x"),
    );
  expect(JSON.parse(await read(cached, "/echo??word=x&a=1"))[0]).toBe("http://localhost/echo??word=x");
  // A collection's links repeat its whole query, and a strict version ignores nothing.
  await read(cached, "/book?_=1");
  expect(await read(cached, "/book")).not.toContain("_=1");
  await read(cached, "/v2/book/1");
  expect((await cached.request("/v2/book/1?_=1")).status).toBe(400);
});

test("a reply that follows the clock lasts for its period, and has no date", async () => {
  const { cached, read } = await library();
  const minute = Math.ceil(Date.now() / 60_000) + 1;
  for (const [seconds, shown] of [
    [0, minute],
    [59, minute],
    [60, minute + 1],
  ]) {
    setSystemTime((minute * 60 + seconds) * 1000);
    expect(await read(cached, "/minute")).toBe(`[${shown}]`);
  }
  const reply = await cached.request("/minute", {
    headers: { "if-modified-since": new Date().toUTCString() },
  });
  expect([reply.status, reply.headers.get("last-modified")]).toEqual([200, null]);
});

test("a cached app answers as an uncached one does, after any plain SQL", async () => {
  const { cached, plain, read, run } = await library();
  const { seed, pick } = seeded();
  const id = () => pick([1, 2, 3]);
  const value = (column) =>
    ({ name: `'${pick([..."1234567"])}'`, draft: pick([0, 0, 0, 1]) })[column] ?? pick([1, 2, 3, "null"]);
  const urls = [1, 2].flatMap((id) => [
    ...["", "?zoom=shelf,sequel", "?zoom=tags", "?zoom=reviews", "/reviews/1"].map(
      (rest) => `/book/${id}${rest}`,
    ),
    ...[`/shelf/${id}?zoom=books`, `/tag/${id}`, `/book?id[in]=${id},3`, `/book?shelf=${id}&zoom=tags`],
  ]);
  urls.push("/reviews", "/declared", "/own-sql", "/book?shelf.name=1", "/book?sort=shelf.name");
  for (let step = 0; step < 250 * Number(process.env.HALLWAY_ROUNDS ?? 1); step++) {
    const [table, keys] = pick(Object.entries(TABLES));
    const columns = ["name", "draft", ...keys];
    const column = pick(columns);
    // A row that loses its unique name to a draft goes without a trace in the log, so only public tags replace others.
    const row = [id(), ...columns.map((name) => (table === "tags" && name === "draft" ? 0 : value(name)))];
    const sql = pick([
      `update or ignore ${table} set ${column} = ${value(column)} where id = ${id()}`,
      `update or ignore ${table} set draft = ${value("draft")} where id = ${id()}`,
      `update or ignore ${table} set id = ${id()} where id = ${id()}`,
      `insert or ignore into ${table} values (${row})`,
      `insert or replace into ${table} values (${row})`,
      `delete from ${table} where id = ${id()}`,
      `insert or ignore into tagged values (${id()}, ${id()})`,
      `delete from tagged where book_id = ${id()} and tag_id = ${id()}`,
    ]);
    run(sql);
    for (const url of urls)
      expect(await read(cached, url), `${url} after ${sql}, at step ${step} of seed ${seed}`).toBe(
        await read(plain, url),
      );
  }
});

test("two processes that both find a trigger missing, as after a restore, both start", async () => {
  const { apis, path, run } = await library();
  run('drop trigger "hallway log book books #0"');
  const apps = [1, 2].map(() => createApp({ apis, database: sqlite(path) }));
  const replies = await Promise.all(apps.map((app) => app.request("/book/1")));
  expect(replies.map(({ status }) => status)).toEqual([200, 200]);
});
