import { eq } from "drizzle-orm";
import { integer, sqliteTable, text } from "drizzle-orm/sqlite-core";
import * as v from "valibot";
import { raw } from "../../../src/engine/storage/statement.ts";
import {
  anyone,
  api,
  belongsTo,
  createApp,
  ensureTables,
  hasMany,
  manyToMany,
  resource,
} from "../../../src/index.ts";
import { sqlite } from "../../../src/platform/bun/sqlite.ts";

export const shelves = sqliteTable("shelves", {
  id: integer().primaryKey(),
  name: text(),
  open: integer().default(1),
});
export const books = sqliteTable("books", {
  id: integer().primaryKey(),
  title: text().unique(),
  owner: text(),
  note: text(),
  shelf_id: integer().references(() => shelves.id),
  updated_at: text(),
});
export const tags = sqliteTable("tags", {
  id: integer().primaryKey(),
  name: text(),
  open: integer().default(1),
});
export const tagged = sqliteTable("tagged", { book_id: integer(), tag_id: integer(), position: integer() });

const ROWS = [
  "insert into shelves values (1, 'Hall', 1), (2, 'Vault', 0)",
  "insert into books (id, title, owner, note, shelf_id) values (1, 'Atlas', 'ann', 'torn', 1), (2, 'Bestiary', 'bob', 'rare', 2), (3, 'Codex', 'ann', null, null)",
  "insert into tags values (1, 'maps', 1), (2, 'stolen', 0), (3, 'old', 1)",
  "insert into tagged values (1, 3, 0), (1, 2, 1000), (1, 1, 2000)",
];

const optionalText = v.optional(v.nullable(v.string()));
const writable = { create: anyone, update: anyone, delete: anyone };

/** A fresh app in which the shelf "Vault" and the tag "stolen" are unreadable. `options` amend each resource. */
export async function openLibrary(options = {}, database = sqlite(":memory:")) {
  const services = [
    resource({
      name: "shelf",
      table: shelves,
      input: v.object({ name: optionalText }),
      relations: { books: hasMany("book", books.shelf_id) },
      access: { read: () => eq(shelves.open, 1), ...writable },
      ...options.shelf,
    }),
    resource({
      name: "book",
      table: books,
      input: v.object({ title: optionalText, owner: optionalText, note: optionalText }),
      relations: {
        shelf: belongsTo("shelf", books.shelf_id),
        tags: manyToMany("tag", { from: tagged.book_id, to: tagged.tag_id, position: tagged.position }),
      },
      search: ["title", "shelf.name", "note"],
      access: { read: anyone, ...writable },
      ...options.book,
    }),
    resource({ name: "tag", table: tags, access: { read: () => eq(tags.open, 1) }, ...options.tag }),
  ];
  const header = {
    name: "header",
    authenticate: ({ request }) => JSON.parse(request.headers.get("x-caller")) ?? undefined,
  };
  const use = [ensureTables(shelves, books, tags, tagged), { schemes: [header] }];
  const app = createApp({ database, apis: [api({ name: "library", services, use })], log: () => {} });
  await app.ready();
  await database.write(ROWS.map(raw));

  const as =
    (caller) =>
    async (method, path, body, more = {}) => {
      const identity = caller && { role: null, scopes: null, client: null, claims: {}, ...caller };
      const headers = { "content-type": "application/json", "x-caller": JSON.stringify(identity), ...more };
      const response = await app.request(path, { method, headers, body: body && JSON.stringify(body) });
      const text = await response.text();
      const json = text ? JSON.parse(text) : undefined;
      const items = Object.values(json?._embedded ?? {})[0];
      return { status: response.status, text, json, ids: items?.map?.(({ id }) => id) };
    };
  const run = async (sql) => (await database.write([raw(sql)]))[0].flatMap(Object.values);
  return { send: as(null), as, run };
}
