import { describe, expect, test } from "bun:test";
import { planResources } from "../../src/connect/plan.ts";
import { introspectServer } from "../../src/connect/server/introspect.ts";
import { mysql } from "../../src/platform/bun/mysql.ts";
import { postgres } from "../../src/platform/bun/postgres.ts";
import { freshDatabase, NEEDS_MYSQL, NEEDS_POSTGRES } from "../support/servers.ts";

/** The tables by name, each with its columns by name, as `user` sees them. */
async function readCatalogue({ kind, url }, { user = undefined, schema = undefined } = {}) {
  const database = { postgres, mysql }[kind](user ? url.replace(/\/\/.*@/, `//${user}:secret@`) : url);
  const warnings = [];
  const byName = (list) => Object.fromEntries(list.map((item) => [item.name, item]));
  try {
    const found = await introspectServer(database, { schema }, (message) => warnings.push(message));
    return { warnings, tables: byName(found.map((table) => ({ ...table, columns: byName(table.columns) }))) };
  } finally {
    await database.close();
  }
}

describe.skipIf(NEEDS_POSTGRES !== "")(`PostgreSQL's catalogue${NEEDS_POSTGRES}`, () => {
  test("columns have their base types, through domains and arrays", async () => {
    const theirs = await freshDatabase(
      "postgres",
      `create type ripeness as enum ('green', 'it''s ripe');
      create domain code as varchar(4) not null default 'none' check (value <> 'VALUE');
      create domain short_code as code;
      create table fruit (
        id bigint generated always as identity primary key, rank serial, code short_code, codes code[],
        state ripeness, states ripeness[], grams numeric(6,1), double_grams numeric generated always as (grams * 2) stored,
        size varchar(2) check (size in ('S', 'XL')), gone int, unique (rank) include (size), unique (size, state));
      alter table fruit drop column gone;
      comment on table fruit is 'What is picked'; comment on column fruit.grams is 'Its weight'`,
    );
    const { fruit } = (await readCatalogue(theirs)).tables;
    expect(Object.keys(fruit.columns)).not.toContain("gone");
    expect(fruit).toMatchObject({ schema: "public", description: "What is picked", generatesKey: true });
    expect(fruit.columns).toMatchObject({
      id: { sqlType: "bigint", identity: "always" },
      rank: { identity: "by default", unique: true },
      code: { sqlType: "character varying(4)", notNull: true, defaultSql: expect.stringContaining("none") },
      codes: { sqlType: "character varying(4)[]", notNull: false },
      state: { sqlType: "ripeness", choices: ["green", "it's ripe"], unique: false },
      states: { sqlType: "ripeness[]", choices: ["green", "it's ripe"] },
      grams: { sqlType: "numeric(6,1)", description: "Its weight" },
      double_grams: { generated: true, generatedSql: expect.stringContaining("grams") },
      size: { choices: ["S", "XL"] },
    });
    expect(fruit.checks).toContainEqual({
      name: "code_check",
      condition: `(("code")::text <> 'VALUE'::text)`,
    });
  });

  test("a partitioned table is listed without its partitions, and views with no key", async () => {
    const theirs = await freshDatabase(
      "postgres",
      `create table crop (year int primary key) partition by range (year);
      create table old_crop partition of crop for values from (0) to (2000);
      create schema farm; create table farm.crop (year int primary key);
      create table crate (id int primary key, year int references crop on delete cascade, other int references farm.crop);
      create view recent as select * from crop;
      create materialized view totals as select count(*) from crop;
      create materialized view unfilled as select 1 as one with no data`,
    );
    const { tables, warnings } = await readCatalogue(theirs);
    expect(Object.keys(tables)).toEqual(["crate", "crop", "recent", "totals"]);
    expect(warnings).toEqual([expect.stringContaining("unfilled")]);
    expect(tables.totals).toMatchObject({ kind: "materialized view", keys: [] });
    expect(tables.crate.foreignKeys).toMatchObject([
      { from: ["other"], table: "farm.crop", onDelete: "no action" },
      { from: ["year"], table: "crop", to: ["year"], onDelete: "cascade" },
    ]);
    expect(Object.keys((await readCatalogue(theirs, { schema: "farm" })).tables)).toEqual(["crop"]);
    await expect(readCatalogue(theirs, { schema: "barn" })).rejects.toThrow(/no schema "barn".*farm, public/);
  });
});

describe.skipIf(NEEDS_MYSQL !== "")(`MySQL's catalogue${NEEDS_MYSQL}`, () => {
  test("columns have their types, choices and defaults", async () => {
    const theirs = await freshDatabase(
      "mysql",
      String.raw`create table fruit (
        id int unsigned auto_increment primary key, state enum('green', 'it''s, ripe', 'a\\b'), uses set('jam', 'pie'),
        facts json, grams decimal(6,1) default 1.5 comment 'Its weight', double_grams int as (grams * 2) virtual,
        size varchar(2) unique check (size in ('S', 'XL'))) comment 'What is picked';
      create table crate (id int primary key, fruit int unsigned, foreign key (fruit) references fruit (id) on delete set null);
      create table ledger (id int primary key) engine MyISAM;
      create view ripe as select id from fruit`,
    );
    const { tables, warnings } = await readCatalogue(theirs);
    expect(tables.fruit).toMatchObject({ description: "What is picked", keys: ["id"], generatesKey: true });
    expect(tables.fruit.columns).toMatchObject({
      state: { choices: ["green", "it's, ripe", "a\\b"], defaultSql: undefined },
      uses: { choices: ["jam", "pie"] },
      facts: { sqlType: "json" },
      grams: { sqlType: "decimal(6,1)", defaultSql: "1.5", description: "Its weight" },
      double_grams: { generated: true },
      size: { unique: true, choices: ["S", "XL"] },
    });
    expect(tables.crate.foreignKeys).toMatchObject([{ table: "fruit", to: ["id"], onDelete: "set null" }]);
    expect(tables.ripe).toMatchObject({ kind: "view", keys: [], description: undefined });
    expect(warnings).toEqual([expect.stringContaining("ledger has no transactions")]);
  });
});

for (const [kind, skipped] of Object.entries({ postgres: NEEDS_POSTGRES, mysql: NEEDS_MYSQL })) {
  test.skipIf(skipped !== "")(`a user sees what it is granted [${kind}]${skipped}`, async () => {
    const theirs = await freshDatabase(
      kind,
      `create user picker ${kind === "mysql" ? "identified by" : "password"} 'secret';
      create table orchard (id int primary key, facts json);
      create table tree (id int primary key, orchard int, foreign key (orchard) references orchard (id) on delete cascade);
      create table wage (id int primary key, name text, pay int);
      create table basket (id int primary key, count int, owner text);
      create table safe (id int primary key);
      grant select on orchard to picker; grant select, update on tree to picker;
      grant select (name) on wage to picker;
      grant select, delete, update (count) on basket to picker`,
    );
    const { tables } = await readCatalogue(theirs, { user: "picker" });
    expect(Object.keys(tables)).toEqual(["basket", "orchard", "tree", "wage"]);
    expect(tables.orchard).toMatchObject({
      keys: ["id"],
      columns: { facts: { sqlType: "json" } },
      privileges: { create: false, update: false, delete: false },
    });
    expect(tables.tree.foreignKeys).toMatchObject([{ table: "orchard", onDelete: "cascade" }]);
    expect([Object.keys(tables.wage.columns), tables.wage.keys]).toEqual([["name"], []]);
    expect(tables.basket).toMatchObject({
      columns: { count: { readOnly: false }, owner: { readOnly: true } },
      privileges: { create: false, update: true, delete: true },
    });
  });
}

test.skipIf(NEEDS_POSTGRES !== "")(
  `names that differ only in case are told apart${NEEDS_POSTGRES}`,
  async () => {
    const { url } = await freshDatabase(
      "postgres",
      `create table "Bin" (id int primary key); create table bin (id int primary key);
    create table lid (id int primary key, bin_id int references "Bin", "Bin_id" text)`,
    );
    const database = postgres(url);
    const tables = await introspectServer(database, {}, () => {}).finally(() => database.close());
    const plan = (wanted) => planResources(tables, wanted, () => {});
    expect(plan(["bin"]).map(({ name }) => name)).toEqual(["bin"]);
    // A text column cannot be compared with an integer key, so no relation is guessed for it.
    expect(
      [...plan(undefined).at(-1).relations.values()].map(({ column, target }) => [column, target.name]),
    ).toEqual([["bin_id", "Bin"]]);
  },
);
