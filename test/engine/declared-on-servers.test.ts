import { afterAll, beforeAll, beforeEach, describe, expect, test } from "bun:test";
import { readdirSync } from "node:fs";
import { eq, or, sql } from "drizzle-orm";
import * as my from "drizzle-orm/mysql-core";
import * as pg from "drizzle-orm/pg-core";
import * as v from "valibot";
import {
  api,
  authenticated,
  belongsTo,
  createApp,
  guard,
  hasMany,
  Problem,
  resource,
  role,
} from "../../src/index.ts";
import { disk, sqlite } from "../../src/platform/bun/index.ts";
import { mysql } from "../../src/platform/bun/mysql.ts";
import { postgres } from "../../src/platform/bun/postgres.ts";
import { Client, expectProblem, expectStatus, faultsOf, PNG, pluck } from "../support/client.ts";
import { scratch } from "../support/processes.ts";
import { freshDatabase, NEEDS_SERVER } from "../support/servers.ts";

// The tables use Drizzle's defaults: camel-case keys, dates as Date, and defaults that are functions.
const SERVERS = {
  postgres: {
    open: postgres,
    ddl: `create table orders (id serial primary key, owner_id text not null, title varchar(20) not null unique,
        total numeric(8,2), due timestamptz, is_public boolean not null default false, memo text, ticket text,
        receipt jsonb, created_at timestamptz not null, updated_at timestamptz not null);
      create table line (id serial primary key, order_id int not null references orders on delete cascade, item text not null);
      create table audit (id serial primary key, what varchar(20) not null);`,
    orders: pg.pgTable("orders", {
      id: pg.serial().primaryKey(),
      ownerId: pg.text("owner_id").notNull(),
      title: pg.varchar({ length: 20 }).notNull().unique(),
      total: pg.numeric({ precision: 8, scale: 2 }),
      due: pg.timestamp({ withTimezone: true }),
      isPublic: pg.boolean("is_public").notNull().default(false),
      memo: pg.text(),
      ticket: pg.text().$defaultFn(() => "made in code"),
      receipt: pg.jsonb(),
      created_at: pg.timestamp({ withTimezone: true }).notNull(),
      updated_at: pg.timestamp({ withTimezone: true }).notNull(),
    }),
    lines: pg.pgTable("line", {
      id: pg.serial().primaryKey(),
      orderId: pg.integer("order_id").notNull(),
      item: pg.text().notNull(),
    }),
    audit: pg.pgTable("audit", { id: pg.serial().primaryKey(), what: pg.varchar({ length: 20 }).notNull() }),
  },
  mysql: {
    open: mysql,
    ddl: `create table orders (id serial primary key, owner_id text not null, title varchar(20) not null unique,
        total decimal(8,2), due timestamp null, is_public boolean not null default false, memo text, ticket text,
        receipt json, created_at timestamp(3) not null, updated_at timestamp(3) not null);
      create table line (id serial primary key, order_id bigint unsigned not null, item text not null,
        foreign key (order_id) references orders (id) on delete cascade);
      create table audit (id serial primary key, what varchar(20) not null);`,
    orders: my.mysqlTable("orders", {
      id: my.serial().primaryKey(),
      ownerId: my.text("owner_id").notNull(),
      title: my.varchar({ length: 20 }).notNull().unique(),
      total: my.decimal({ precision: 8, scale: 2 }),
      due: my.timestamp(),
      isPublic: my.boolean("is_public").notNull().default(false),
      memo: my.text(),
      ticket: my.text().$defaultFn(() => "made in code"),
      receipt: my.json(),
      created_at: my.timestamp({ fsp: 3 }).notNull(),
      updated_at: my.timestamp({ fsp: 3 }).notNull(),
    }),
    lines: my.mysqlTable("line", {
      id: my.serial().primaryKey(),
      orderId: my.bigint("order_id", { mode: "number", unsigned: true }).notNull(),
      item: my.text().notNull(),
    }),
    audit: my.mysqlTable("audit", {
      id: my.serial().primaryKey(),
      what: my.varchar({ length: 20 }).notNull(),
    }),
  },
};

const byHeader = {
  name: "header",
  authenticate({ request }) {
    const id = request.headers.get("x-user");
    if (id === null) return undefined;
    return { id, role: id === "boss" ? "admin" : "user", scopes: null, client: null, claims: {} };
  },
};

function declareShop({ orders, lines, audit }, database, written) {
  const owner = ({ id }) => id !== null && eq(orders.ownerId, id);
  const ownerOrAdmin = (caller) => caller.role === "admin" || owner(caller);
  const order = resource({
    name: "order",
    database,
    table: orders,
    input: v.object({
      title: v.string(),
      total: v.optional(v.string()),
      due: v.optional(v.pipe(v.string(), v.isoTimestamp())),
      isPublic: v.optional(v.boolean()),
      memo: v.optional(v.string()),
    }),
    fields: { memo: { read: owner }, total: { write: role("admin") } },
    files: { receipt: { types: ["image/png"], maxBytes: 1000 } },
    relations: { lines: hasMany("line", lines.orderId) },
    search: ["title", "memo"],
    access: {
      read: (caller) => caller.role === "admin" || or(eq(orders.isPublic, true), owner(caller) || undefined),
      create: authenticated,
      update: ownerOrAdmin,
      delete: owner,
    },
    before({ operation, values, previous, also, fault }, { caller }) {
      if (operation === "create") values.ownerId = caller.id;
      if (values.title === "Forbidden") fault("title", "forbidden", "Choose another title");
      also(sql`insert into ${audit} (what) values (${`${operation} ${values.title ?? previous?.title}`})`);
      const hasRoom = sql`(select count(*) from ${orders} where ${orders.ownerId} = ${caller.id}) <= 3`;
      also(guard(hasRoom, {}, () => new Problem("conflict", "Three orders are enough")));
    },
    after: ({ operation, entries }) => void written.push(`${operation} ${entries[0]?.fields.title}`),
  });
  const line = resource({
    name: "line",
    database,
    table: lines,
    under: "order",
    input: v.object({ item: v.string() }),
    relations: { order: belongsTo("order", lines.orderId) },
    access: { read: authenticated, create: owner, delete: owner },
  });
  return api({ name: "shop", services: [order, line], schemes: [byHeader] });
}

for (const [kind, tables] of Object.entries(SERVERS))
  describe.skipIf(Boolean(NEEDS_SERVER[kind]))(`resources declared on ${kind}${NEEDS_SERVER[kind]}`, () => {
    const written = [];
    const folder = scratch();
    let db, database, server, guest, ann, bob, boss;
    const audited = () => db.sql("select what from audit order by id");

    beforeAll(async () => {
      db = await freshDatabase(kind, tables.ddl);
      database = tables.open(db.url);
      const apis = [declareShop(tables, database, written)];
      const { fetch } = createApp({ apis, database: sqlite(`${scratch()}/app.sqlite`), files: disk(folder) });
      server = Bun.serve({ hostname: "127.0.0.1", port: 0, fetch });
      guest = new Client({ url: server.url.origin });
      [ann, bob, boss] = ["ann", "bob", "boss"].map((name) => guest.with({ "x-user": name }));
    });
    beforeEach(async () => {
      await db.sql("delete from orders; delete from audit");
      written.length = 0;
    });
    afterAll(() => Promise.all([server.stop(true), database.close()]));

    test("Drizzle's dates, defaults and the engine's timestamps are stored", async () => {
      const order = await ann.create("/order", { title: "Tea", due: "2026-03-29T02:30:00+02:00" });
      expect(order).toMatchObject({ ownerId: "ann", isPublic: false, ticket: "made in code" });
      expect(order.due).toBe("2026-03-29T00:30:00Z");
      expect(Math.abs(Date.parse(order.created_at) - Date.now())).toBeLessThan(60_000);
      const changed = expectStatus(await ann.patch(`/order/${order.id}`, { title: "Oolong" }), 200).body;
      expect(changed.created_at).toBe(order.created_at);
      expect(Date.parse(changed.updated_at)).toBeGreaterThan(Date.parse(order.updated_at));
      expect(faultsOf(await ann.post("/order", { title: "x".repeat(21) }))[0]).toStartWith("title ");
    });

    test("a rule in SQL decides which rows are listed, counted, read and written", async () => {
      const secret = await ann.create("/order", { title: "Secret" });
      const shown = await ann.create("/order", { title: "Shown", isPublic: true });
      expect(pluck(await ann.list("/order"), "title")).toEqual(["Secret", "Shown"]);
      for (const other of [bob, guest, guest.with({ "x-user": "ann' or '1' = '1" })])
        expect(await other.read("/order")).toMatchObject({ total_items: 1 });
      expectStatus(await bob.get(`/order/${secret.id}`), 404);
      expectStatus(await bob.patch(`/order/${shown.id}`, { title: "Mine" }), 403);
      expectStatus(await bob.delete(`/order/${shown.id}`), 403);
      expectStatus(await ann.delete(`/order/${shown.id}`), 204);
      expect(await db.sql("select title from orders")).toBe("Secret");
    });

    test("a field's rules hide it from replies, filters and search, and guard its writes", async () => {
      const { id } = await ann.create("/order", { title: "Tea", isPublic: true, memo: "birthday" });
      expect(await bob.read(`/order/${id}`)).not.toHaveProperty("memo");
      expect(await ann.read(`/order/${id}`)).toHaveProperty("memo", "birthday");
      expectStatus(await bob.get("/order?memo=birthday"), 400);
      expect(await bob.list("/order?q=birthday")).toHaveLength(0);
      expectStatus(await ann.patch(`/order/${id}`, { total: "1.00" }), 403);
      expectStatus(await boss.put(`/order/${id}`, { title: "Tea", total: "9.5" }), 200);
      expect(await db.sql("select total, memo from orders")).toBe("9.50\tbirthday");
    });

    test("hooks run, and their statements are stored with the record or not at all", async () => {
      const { id } = await ann.create("/order", { title: "It's ? $1" });
      expect(faultsOf(await ann.post("/order", { title: "Forbidden" }))).toEqual(["title forbidden"]);
      expectStatus(await ann.post("/order", [{ title: "New" }, { title: "It's ? $1" }]), 422);
      const tooLongForTheAudit = await ann.post("/order", { title: "x".repeat(20) });
      expectStatus(tooLongForTheAudit, 422);
      expectStatus(await ann.delete(`/order/${id}`), 204);
      expect(written).toEqual(["create It's ? $1", "delete It's ? $1"]);
      expect(await audited()).toBe(written.join("\n"));
      expect(await db.sql("select count(*) from orders")).toBe("0");
    });

    test("a guard holds among racing writers", async () => {
      const replies = await Promise.all([..."abcdef"].map((title) => ann.post("/order", { title })));
      expect(pluck(replies, "status").sort()).toEqual([201, 201, 201, 409, 409, 409]);
      expectProblem(await ann.post("/order", { title: "g" }), 409, /Three orders/);
    });

    test("a nested record follows its parent's rules", async () => {
      const { id } = await ann.create("/order", { title: "Tea", lines: [{ item: "Pot" }] });
      await ann.create(`/order/${id}/lines`, { item: "Cup" });
      expect(pluck(await ann.list(`/order/${id}/lines`), "item")).toEqual(["Pot", "Cup"]);
      expectStatus(await bob.get(`/order/${id}/lines`), 404);
      await ann.patch(`/order/${id}`, { isPublic: true });
      expectStatus(await bob.post(`/order/${id}/lines`, { item: "Mug" }), 403);
    });

    test("a file is stored, is as visible as its record, and goes with it", async () => {
      const { id } = await ann.create("/order", { title: "Tea" });
      const path = `/order/${id}/receipt`;
      for (const _ of ["first", "replacement"])
        expect((await ann.put(path, PNG, { "content-type": "image/png" })).status).toBeLessThan(300);
      expect((await ann.get(path)).bytes).toEqual(PNG);
      expectStatus(await bob.get(path), 404);
      expect(readdirSync(folder)).toHaveLength(1);
      expectStatus(await ann.delete(`/order/${id}`), 204);
      expect(readdirSync(folder)).toHaveLength(0);
    });
  });
