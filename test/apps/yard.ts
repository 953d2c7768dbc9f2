// An application whose database has rules that its declaration does not know of.

import { sql } from "drizzle-orm";
import { integer, sqliteTable, text } from "drizzle-orm/sqlite-core";
import { Hono } from "hono";
import * as v from "valibot";
import { action, anyone, api, createApp, resource, rows } from "../../src/index.ts";

const statements = [
  `create table crates (id integer primary key, label text, weight integer check (weight > 0), notes text,
    colour text as (json_extract(notes, '$.colour')), manifest text, picture text) strict`,
  "create unique index crates_label on crates (lower(label))",
  "create unique index crates_heavy on crates (weight) where weight > 100",
  `create trigger no_scrap before insert on crates when new.label = 'scrap'
    begin select raise(abort, 'The yard is overloaded: its disk is full'); end`,
  `create trigger keep_sealed before delete on crates when old.label = 'sealed'
    begin select raise(fail, 'A sealed crate stays'); end`,
  "create table shelves (code text)",
  "create table slots (id integer primary key, shelf text references shelves (code))",
];

const crates = sqliteTable("crates", {
  id: integer().primaryKey(),
  label: text(),
  weight: integer(),
  notes: text(),
  manifest: text({ mode: "json" }),
  picture: text({ mode: "json" }),
});
const slots = sqliteTable("slots", { id: integer().primaryKey(), shelf: text() });

const access = { read: anyone, create: anyone, update: anyone, delete: anyone };
const optionalText = v.optional(v.string());
const services = [
  resource({
    name: "crate",
    table: crates,
    input: v.object({ label: optionalText, weight: v.optional(v.number()), notes: optionalText }),
    files: {
      manifest: { types: ["text/csv"], maxBytes: 1024 },
      picture: { types: ["image/*"], maxBytes: 40 * 2 ** 20 },
    },
    access,
  }),
  resource({ name: "slot", table: slots, input: v.object({ shelf: optionalText }), access }),
  action({
    name: "echo",
    post: {
      summary: "Echo",
      access: anyone,
      input: v.object({ say: optionalText }),
      handle: (_, input) => input,
    },
  }),
  action({
    name: "stock",
    get: {
      summary: "Read a table that is not there",
      access: anyone,
      handle: ({ database }) => rows(database, sql`select * from stock`),
    },
  }),
];

export function yard(platform) {
  const use = [{ migrations: { yard: [{ name: "0000_initial", statements }] } }];
  const app = createApp({ ...platform, apis: [api({ name: "yard", services, use })], cache: false });
  return new Hono()
    .use("/nosy/*", async ({ req }, next) => {
      await (req.header("content-type") === "application/json" ? req.json() : req.parseBody());
      await next();
    })
    .route("/nosy", app)
    .route("/", app);
}
