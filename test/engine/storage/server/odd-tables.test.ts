import { expect, test } from "bun:test";
import { eq, sql } from "drizzle-orm";
import * as my from "drizzle-orm/mysql-core";
import * as pg from "drizzle-orm/pg-core";
import { drizzle } from "drizzle-orm/pg-proxy";
import * as v from "valibot";
import { resource } from "../../../../src/index.ts";
import { faultyFields, OPEN, onServers, serve } from "./harness.ts";

/** Serves one table as `/row`, and leaves every check to the storage. */
function serveTable({ database }, table, names, options = {}) {
  const input = v.object(Object.fromEntries(names.map((name) => [name, v.optional(v.any())])));
  return serve([resource({ name: "row", table, database, input, access: OPEN, ...options })]).send;
}

const POSTGRES = `
  create domain fee as numeric(5, 2) check (value > 0);
  create table tolls (id serial primary key, fee fee, words tsvector) partition by range (id);
  create table early partition of tolls for values from (0) to (1000);
  alter table early add unique (fee);
  create table memos (id serial primary key, text text);
  create rule no_gossip as on insert to memos where new.text = 'gossip' do instead nothing;
  create rule no_edits as on update to memos where old.text = 'final' do instead nothing;
  create table counters (id int primary key, hits int);
  insert into counters values (1, 0);`;

onServers(
  "tables that only PostgreSQL has",
  () => POSTGRES,
  (kit) => {
    const typed = (name) => pg.customType({ dataType: () => name })();
    const tolls = pg.pgTable("tolls", {
      id: pg.serial().primaryKey(),
      fee: pg.numeric(),
      words: typed("tsvector"),
    });
    const memos = pg.pgTable("memos", { id: pg.serial().primaryKey(), text: pg.text() });
    const counters = pg.pgTable("counters", { id: pg.integer().primaryKey(), hits: pg.integer() });

    test("a domain's, a type's and a partition's refusals name the field", async () => {
      const send = serveTable(kit, tolls, ["fee", "words"]);
      expect((await send("POST", "/row", { fee: "2.50" })).status).toBe(201);
      for (const body of [{ fee: "2.50" }, { fee: "-1" }, { fee: "1.001" }, { words: "a:" }])
        expect(faultyFields(await send("POST", "/row", body))).toEqual([422, ...Object.keys(body)]);
    });

    test("a table with rules is written, unless a rule drops the write", async () => {
      const send = serveTable(kit, memos, ["text"]);
      const { body } = await send("POST", "/row", { text: "draft" });
      expect((await send("PATCH", `/row/${body.id}`, { text: "final" })).status).toBe(200);
      expect((await send("PATCH", `/row/${body.id}`, { text: "later" })).status).toBe(409);
      expect((await send("POST", "/row", { text: "gossip" })).status).toBe(409);
      expect(await kit.sql(`select text from memos where id = ${body.id}`)).toBe("final");
    });

    test("a hook may give a Drizzle builder", async () => {
      const builder = drizzle(() => Promise.reject(new Error("A builder is never run by itself")));
      const count = builder
        .update(counters)
        .set({ hits: sql`${counters.hits} + ${2}` })
        .where(eq(counters.id, 1));
      const send = serveTable(kit, tolls, ["fee"], { before: ({ also }) => also(count) });
      expect((await send("POST", "/row", {})).status).toBe(201);
      expect(await kit.sql("select hits from counters")).toBe("2");
    });
  },
  ["postgres"],
);

onServers(
  "values that MySQL would change in silence",
  () => `create table pins (id int primary key auto_increment, spot point, tag binary(4), code char(4),
    seen timestamp not null default '2020-01-01 00:00:00'); insert into pins () values ();`,
  (kit) => {
    const pins = my.mysqlTable("pins", {
      id: kit.id(),
      spot: my.customType({ dataType: () => "point" })(),
      tag: my.binary({ length: 4 }),
      code: my.char({ length: 4 }),
      seen: kit.instant(0),
    });
    const patch = (body) => serveTable(kit, pins, ["spot", "tag", "code", "seen"])("PATCH", "/row/1", body);

    test.each([{ spot: "POINT(1)" }, { tag: "AQ==" }, { seen: null }])("%j is refused", async (body) => {
      expect(faultyFields(await patch(body))).toEqual([422, ...Object.keys(body)]);
    });

    test("spaces that a column drops are reported", async () => {
      expect((await patch({ code: "a " })).body).toMatchObject({ code: "a", warnings: [{ where: "code" }] });
    });
  },
  ["mysql"],
);
