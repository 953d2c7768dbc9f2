// What one server, or one of its versions, does in a way of its own.
import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { expectStatus, faultsOf, pluck } from "../support/client.ts";
import { PASSWORD } from "../support/processes.ts";
import { freshDatabase, IS_ORACLE, NEEDS_MYSQL, NEEDS_POSTGRES } from "../support/servers.ts";
import { start } from "../support/suite.ts";

/** Serves a new database to the cases of one `describe`. */
function served(kind, schema) {
  const shop = {};
  beforeAll(async () => {
    const { url, sql } = await freshDatabase(kind, schema);
    const server = await start("bun", { env: { HALLWAY_CONNECT: url } });
    Object.assign(shop, { sql, server, admin: await server.guest.logIn("admin", PASSWORD) });
  }, 90_000);
  afterAll(() => shop.server?.stop());
  return shop;
}

const LONG_NUMBER = JSON.rawJSON("12345678901234567890.5");

describe.skipIf(NEEDS_MYSQL !== "")(`MySQL's own ways${NEEDS_MYSQL}`, () => {
  const shop = served(
    "mysql",
    `create table crate (id int auto_increment primary key, marks bit(64), label varchar(9) character set latin1,
      facts json, spot geometry, größe varchar(4) check (größe in ('groß', 'fein')));
    create table slip (id varchar(60) primary key default (concat('l''été-', uuid())));
    create table report (id int primary key, position int, body json);
    insert into report values (1, 2, json_array(repeat('a', 400000))), (2, 1, '[]');
    create table lamp (lit bit(1)); insert into lamp values (1), (0); create view lamps as select * from lamp;
    create table region (id varchar(9) collate utf8mb4_unicode_ci primary key);
    create table town (id int primary key, region_id varchar(9) collate utf8mb4_general_ci);
    insert into region values ('north'); insert into town values (1, 'north')`,
  );

  test("all 64 bits of a bit column are stored and found", async () => {
    const marks = "18446744073709551615";
    const crate = await shop.admin.create("/crate", { marks });
    expect(await shop.sql(`select marks + 0 from crate where id = ${crate.id}`)).toBe(marks);
    expect(pluck(await shop.admin.list(`/crate?marks=${marks}`))).toEqual([crate.id]);
  });

  test("a check gives its choices, whatever their letters", async () => {
    expect((await shop.admin.create("/crate", { größe: "groß" })).größe).toBe("groß");
    expect(faultsOf(await shop.admin.post("/crate", { größe: "klein" }))).toEqual(["größe notInArray"]);
  });

  test("a key's default may have a text in it", async () => {
    expect((await shop.admin.create("/slip", {})).id).toStartWith("l'été-");
  });

  test("a letter that the column's character set lacks is its field's fault", async () => {
    const reply = await shop.admin.post("/crate", { label: "🍐", größe: "fein" });
    expect(faultsOf(reply)).toEqual(["label invalidType"]);
  });

  test("no digit of a number in JSON is lost in silence", async () => {
    const long = await shop.admin.post("/crate", { facts: { n: [LONG_NUMBER] } });
    if (IS_ORACLE) expect(faultsOf(long)).toEqual(["facts notDigits"]);
    else expect(long.text).toContain(LONG_NUMBER.rawJSON);
    const whole = await shop.admin.post("/crate", { facts: [JSON.rawJSON("18446744073709551615")] });
    expect(expectStatus(whole, 201).text).toContain("[18446744073709551615]");
    // MySQL 8 misreads the last digit of some of these.
    const facts = Array.from({ length: 100 }, (_, index) => Math.sqrt(index + 2));
    const crate = await shop.admin.create("/crate", { facts });
    expect(pluck(crate.warnings ?? [], "where")).toEqual(Bun.deepEquals(crate.facts, facts) ? [] : ["facts"]);
  });

  test("rows with long JSON are sorted", async () => {
    expect(pluck(await shop.admin.list("/report?sort=position"))).toEqual([2, 1]);
  });

  test("a view is sorted by a bit", async () => {
    expect(pluck(await shop.admin.list("/lamps?sort=lit"), "lit")).toEqual([false, true]);
  });

  test("no relation is guessed between texts that the server will not compare", async () => {
    expect(await shop.admin.read("/town/1")).not.toHaveProperty("region");
    expectStatus(await shop.admin.get("/region?zoom=town"), 400);
  });
});

const NEEDS_ORACLE = NEEDS_MYSQL || (IS_ORACLE ? "" : " (skipped: HALLWAY_MYSQLD is not set)");

describe.skipIf(NEEDS_ORACLE !== "")(`what MariaDB lacks${NEEDS_ORACLE}`, () => {
  const shop = served(
    "mysql",
    `create table stall (id int auto_increment primary key, spot point srid 4326, name varchar(9), unique ((lower(name))),
      size char(1), constraint loose check (size in ('S', 'M')) not enforced);
    /*!90000 create table taste (id int auto_increment primary key, profile vector(3)) */`,
  );

  test.each(["POINT(1 2)", "SRID=4326;POINT(500 2)", "SRID=77;POINT(1 2)"])(
    "the spot %s is refused",
    async (spot) => {
      expect(faultsOf(await shop.admin.post("/stall", { spot }))).toEqual(["spot invalidType"]);
    },
  );

  test("a unique expression names its column, and a check that is off allows anything", async () => {
    await shop.admin.create("/stall", { name: "Figs", size: "L" });
    expect(faultsOf(await shop.admin.post("/stall", { name: "FIGS" }))).toEqual(["name recordFound"]);
  });

  test("from version 9, a vector keeps every digit", async () => {
    const hasVectors = Number.parseInt(await shop.sql("select version()"), 10) >= 9;
    expectStatus(await shop.admin.get("/taste"), hasVectors ? 200 : 404);
    if (!hasVectors) return;
    const taste = await shop.admin.create("/taste", { profile: "[1, 0.1, 1.2345678]" });
    expect(taste.profile).toBe("[1,0.1,1.2345678]");
    expect(await shop.sql("select vector_to_string(profile) from taste")).toBe(
      "[1.00000e+00,1.00000e-01,1.23457e+00]",
    );
    for (const profile of ["[]", "[1,,2]", "[1e99]", "1", "[1,2,3,4]"])
      expect(faultsOf(await shop.admin.post("/taste", { profile }))).toEqual(["profile invalidType"]);
  });
});

describe.skipIf(NEEDS_POSTGRES !== "")(`PostgreSQL's own ways${NEEDS_POSTGRES}`, () => {
  const shop = served(
    "postgres",
    `create table crate (id serial primary key, grade "char", owner name, size text, grams int);
    insert into crate (grams) values (2), (null), (1);
    do $$ begin if current_setting('server_version_num')::int >= 180000 then
      execute 'alter table crate add check (size in (''S'', ''M'')) not enforced, add not null grams not valid';
    end if; end $$`,
  );

  test("a text that its type would cut is refused", async () => {
    const reply = await shop.admin.post("/crate", { grade: "AB", owner: "é".repeat(32), grams: 1 });
    expect(faultsOf(reply)).toEqual(["grade stringLengthTooLong", "owner stringLengthTooLong"]);
  });

  test("a constraint that the rows need not meet is not relied on", async () => {
    expectStatus(await shop.admin.patch("/crate/1", { size: "XL" }), 200);
    expect(pluck(await shop.admin.list("/crate?sort=grams&after="))).toEqual([2, 3, 1]);
  });
});
