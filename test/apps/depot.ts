// An application whose tables have the keys, triggers and foreign keys that make writing hard.
import { eq, sql } from "drizzle-orm";
import { blob, integer, primaryKey, sqliteTable, text } from "drizzle-orm/sqlite-core";
import { Hono } from "hono";
import * as v from "valibot";
import {
  anyone,
  api,
  belongsTo,
  createApp,
  hasMany,
  manyToMany,
  resource,
  statement,
} from "../../src/index.ts";

const SCHEMA = [
  "create table crates (id integer primary key, name text)",
  "create table parcels (id integer primary key, name text, crate_id integer references crates, kilos integer check (kilos < 90), sealed integer not null default 0)",
  "create table stamps (id integer primary key, name text, parcel_id integer not null references parcels)",
  "create table slots (crate_id integer references crates, place integer, name text, primary key (crate_id, place)) without rowid",
  "create table lids (crate_id integer primary key references crates, name text)",
  "create table seasons (id integer primary key on conflict replace, name text)",
  "create table vans (id text primary key default (lower(hex(randomblob(4)))), name text) without rowid",
  "create table trips (id integer primary key, name text, van_id text references vans)",
  "create table seals (id blob primary key, name text)",
  "create table bays (id integer primary key, name text unique on conflict ignore, parent_id integer references bays, seal_id blob references seals)",
  "create trigger annex after insert on bays when new.name glob 'big*' begin insert into bays (name) values ('annex of ' || new.name); end",
  "create trigger no_edit before update on bays when old.name = 'fixed' begin select raise(ignore); end",
  "create trigger no_removal before delete on bays when old.name = 'fixed' begin select raise(ignore); end",
  "create table drivers (id integer primary key, name text)",
  "create table plain (driver integer references drivers, van text)",
  "create table held (driver integer references drivers on delete restrict, van text)",
  "create table kept (driver integer references drivers on delete set null, van text)",
  "create table paid (driver integer references drivers, van text, fee integer)",
  "create table memos (id integer primary key, name text, constructor text, edits integer default 0, code text, loud text as (upper(name)), created_at text, updated_at text)",
];

const table = (name, more = {}) => sqliteTable(name, { id: integer().primaryKey(), name: text(), ...more });
const pairs = (name, more = {}) => sqliteTable(name, { driver: integer(), van: text(), ...more });
const crates = table("crates");
const parcels = table("parcels", {
  crate_id: integer(),
  kilos: integer(),
  sealed: integer().notNull().default(0),
});
const stamps = table("stamps", { parcel_id: integer().notNull() });
const slots = sqliteTable("slots", { crate_id: integer(), place: integer(), name: text() }, (each) => [
  primaryKey({ columns: [each.crate_id, each.place] }),
]);
const lids = sqliteTable("lids", { crate_id: integer().primaryKey(), name: text() });
const seasons = table("seasons");
const vans = table("vans", { id: text().primaryKey().default(sql`(lower(hex(randomblob(4))))`) });
const trips = table("trips", { van_id: text() });
const seals = table("seals", { id: blob({ mode: "buffer" }).primaryKey() });
const bays = table("bays", { parent_id: integer(), seal_id: blob({ mode: "buffer" }) });
const drivers = table("drivers");
const joins = [pairs("plain"), pairs("held"), pairs("kept"), pairs("paid", { fee: integer() })];
const memos = table("memos", {
  constructor: text(),
  edits: integer()
    .default(0)
    .$onUpdate(() => sql`edits + 1`),
  code: text().$defaultFn(() => sql`hex(randomblob(4))`),
  loud: text().generatedAlwaysAs(sql`upper(name)`),
  createdAt: text("created_at"),
  updatedAt: text("updated_at"),
});

const access = { read: anyone, create: anyone, update: anyone, delete: anyone };
const served = (name, table, members = {}, more = {}) =>
  resource({ name, table, input: v.object({ name: v.string(), ...members }), access, ...more });
const unsealed = () => eq(parcels.sealed, 0);
const number = v.optional(v.number());

const services = [
  served(
    "crate",
    crates,
    {},
    {
      relations: { parcels: hasMany("parcel", parcels.crate_id), slots: hasMany("slot", slots.crate_id) },
      embed: ["parcels", "slots"],
    },
  ),
  served(
    "parcel",
    parcels,
    { kilos: number, sealed: number },
    {
      relations: { crate: belongsTo("crate", parcels.crate_id), stamps: hasMany("stamp", stamps.parcel_id) },
      access: { ...access, create: unsealed, update: unsealed },
    },
  ),
  served(
    "stamp",
    stamps,
    { parcel_id: v.number() },
    {
      before({ values, within }) {
        values.name += ` on ${within?.values.name}`;
      },
      after: ({ entries }) => entries.map(({ fields }) => ({ where: "after", message: fields.name })),
    },
  ),
  served(
    "slot",
    slots,
    { crate_id: v.number(), place: v.number() },
    {
      relations: { crate: belongsTo("crate", slots.crate_id) },
    },
  ),
  served("lid", lids, {}, { relations: { crate: belongsTo("crate", lids.crate_id) } }),
  served("season", seasons, { id: number }, { collectionMethods: ["PUT", "DELETE"], search: ["name"] }),
  served(
    "van",
    vans,
    { id: v.optional(v.string()) },
    { relations: { trips: hasMany("trip", trips.van_id) } },
  ),
  served("trip", trips, {}, { relations: { van: belongsTo("van", trips.van_id) } }),
  served("seal", seals, { id: v.string() }),
  served(
    "bay",
    bays,
    {},
    {
      relations: { bays: hasMany("bay", bays.parent_id), seal: belongsTo("seal", bays.seal_id) },
    },
  ),
  served(
    "driver",
    drivers,
    {},
    {
      relations: Object.fromEntries(
        ["plain", "held", "kept", "paid"].map((name, index) => [
          name,
          manyToMany("van", { from: joins[index].driver, to: joins[index].van }),
        ]),
      ),
    },
  ),
  served(
    "memo",
    memos,
    { constructor: v.optional(v.string()) },
    {
      before({ values, also }) {
        if (values.name === "copied") also(statement(sql`insert into ${memos} (name) values ('the copy')`));
      },
    },
  ),
];

export function depot({ database }) {
  const app = createApp({
    database,
    apis: [
      api({
        name: "depot",
        services,
        use: [{ migrations: { depot: [{ name: "tables", statements: SCHEMA }] } }],
      }),
    ],
  });
  // The tests compare what the API says with what plain SQL finds.
  return new Hono()
    .post("/sql", async (c) => c.json((await database.write([{ sql: await c.req.text(), params: [] }]))[0]))
    .route("/", app);
}
