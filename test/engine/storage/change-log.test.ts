import { expect, test } from "bun:test";
import { eq, sql } from "drizzle-orm";
import { integer, sqliteTable, text } from "drizzle-orm/sqlite-core";
import { restartHistory } from "../../../src/engine/storage/sqlite/change-log/history.ts";
import { isVolatile } from "../../../src/engine/storage/sqlite/change-log/volatile.ts";
import { anyone, api, belongsTo, createApp, ensureTables, hasMany, resource } from "../../../src/index.ts";
import { itemsOf } from "../../support/client.ts";
import { onEachDatabase } from "../../support/databases.ts";

const ponds = sqliteTable("ponds", { id: integer().primaryKey(), name: text(), note: text() });
const ducks = sqliteTable("ducks", { id: integer().primaryKey(), name: text(), pond_id: integer() });
const pond = (more = {}) => resource({ name: "pond", table: ponds, access: { read: anyone }, ...more });
const duck = (more = {}) => resource({ name: "duck", table: ducks, access: { read: anyone }, ...more });
const odd = sqliteTable("select", { now: text(), current_date: text() });

test.each([
  [false, eq(odd.now, "now")],
  [false, eq(odd.current_date, "select one ()")],
  [false, sql`current_state = 'it''s (current_time)' /* select */`],
  [false, sql`date(${odd.now}) > '2020' and strftime('%Y', ${odd.now}) in ('now')`],
  [true, sql`${odd.now} < CURRENT_TIMESTAMP`],
  [true, sql`${odd.now} < datetime(${"NOW"}, '-1 day')`],
  [true, sql`${odd.now} < unixepoch( )`],
  [true, sql`${odd.now} < strftime('%s')`],
  [true, sql`${odd.now} in ${ponds}`],
  [true, sql`exists (select 1 from ${ponds})`],
  [true, sql`random() > 0`],
])("whether a rule changes by itself: %p (%#)", (expected, rule) => expect(isVolatile(rule)).toBe(expected));

onEachDatabase("the change log", ({ database, run, query }) => {
  async function serve(services, use = [], name = "park") {
    const app = createApp({
      database,
      apis: [api({ name, services, use: [ensureTables(ponds, ducks), ...use] })],
    });
    await app.ready();
    return async (path) => (await app.request(path)).json();
  }
  const fill = () =>
    run(
      "insert into ponds values (1, 'Mill', 'deep'), (2, 'Dew', 'dry')",
      "insert into ducks values (1, 'Teal', 1)",
    );
  const cursorOf = async (get) => (await get("/changes"))._links.next.href;
  const changes = async (get, cursor) =>
    itemsOf(await get(cursor)).map(({ resource, id, change }) => `${resource} ${id} ${change}`);

  test.each([
    [
      "a belongsTo",
      [pond(), duck({ hidden: ["pond_id"], relations: { pond: belongsTo("pond", ducks.pond_id) } })],
      "/duck?pond=2",
    ],
    [
      "a hasMany alone",
      [pond({ relations: { ducks: hasMany("duck", ducks.pond_id) } }), duck({ hidden: ["pond_id"] })],
      "/pond/2/ducks",
    ],
  ])("a hidden column of %s refreshes the cache", async (_, services, path) => {
    const get = await serve(services);
    await fill();
    expect((await get(path)).total).toBe(0);
    await run("update ducks set pond_id = 2");
    expect((await get(path)).total).toBe(1);
  });

  test("a change of case is seen in a column that ignores case, and a hidden column's change is not", async () => {
    await run("create table ponds (id integer primary key, name text collate nocase, note text)");
    const get = await serve([pond({ hidden: ["note"] })]);
    await fill();
    const cursor = await cursorOf(get);
    await run("update ponds set name = 'MILL' where id = 1", "update ponds set note = 'wet' where id = 2");
    expect(await changes(get, cursor)).toEqual(["pond 1 updated"]);
  });

  test("a record that moves changes both its parents", async () => {
    const get = await serve([
      pond({ relations: { ducks: hasMany("duck", ducks.pond_id) } }),
      duck({ under: "pond", relations: { pond: belongsTo("pond", ducks.pond_id) } }),
    ]);
    await fill();
    const cursor = await cursorOf(get);
    await run("update ducks set pond_id = 2");
    expect((await changes(get, cursor)).sort()).toEqual(["pond 1 updated", "pond 2 updated"]);
  });

  const migration = (...statements) => [{ migrations: { own: [{ name: "first", statements }] } }];

  test.each([
    ["other tables", [duck({ search: ["name"] })], []],
    [
      "migrations of its own",
      [duck()],
      migration("create table t (id integer)", "alter table t rename to u"),
    ],
    ["another search of the same table", [pond({ name: "lake", search: ["note"] })], []],
    ["a private view of the same resource", [pond({ access: {} })], []],
  ])("an app goes on working when another starts with %s", async (_, services, use) => {
    const get = await serve([pond({ search: ["name"] })]);
    await fill();
    const cursor = await cursorOf(get);
    await serve(services, use, "other");
    expect((await get("/pond?q=weir")).total).toBe(0);
    await run("update ponds set name = 'Weir' where id = 2");
    expect((await get("/pond?q=weir")).total).toBe(1);
    expect(await changes(get, cursor)).toEqual(["pond 2 updated"]);
  });

  test.each([
    ["a new resource", [pond(), duck()], [], ["duck 1 updated"]],
    ["a new search", [pond({ search: ["name"] })], [], []],
    ["a migration of another table", [pond()], migration("alter table ducks drop column name"), []],
    [
      "a migration of one row",
      [pond()],
      migration("update ponds set name = 'Weir' where id = 2"),
      ["pond 2 updated"],
    ],
    ["a stricter rule", [pond({ access: { read: () => eq(ponds.note, "deep") } })], [], ["pond 2 gone"]],
    ["a column that is hidden", [pond({ hidden: ["note"] })], [], ["pond 1 updated", "pond 2 updated"]],
  ])("a restart with %s reports only what changed", async (_, services, use, expected) => {
    const get = await serve([pond()]);
    await fill();
    const cursor = await cursorOf(get);
    expect(await changes(await serve(services, use), cursor)).toEqual(expected);
  });

  test("what an API stops declaring for a table goes, once no other API needs it", async () => {
    const indexes = async () =>
      (
        await query(
          "select 1 from sqlite_master where name in ('hallway_search_ponds', 'hallway_unindexed_ponds')",
        )
      ).length;
    for (const name of ["park", "other"]) await serve([pond({ search: ["name"] })], [], name);
    await serve([pond()]);
    expect(await indexes()).toBe(2);
    await serve([pond()], [], "other");
    expect(await indexes()).toBe(0);
  });

  test("triggers that another tool dropped come back, and what they missed is reported", async () => {
    const get = await serve([pond({ search: ["name"] })]);
    await fill();
    const cursor = await cursorOf(get);
    const triggers = await query(
      "select name from sqlite_master where type = 'trigger' and tbl_name = 'ponds'",
    );
    await run(
      ...triggers.map(({ name }) => `drop trigger "${name}"`),
      "delete from ponds where id = 2",
      "update ponds set name = 'Weir'",
    );
    const again = await serve([pond({ search: ["name"] })]);
    expect(await changes(again, cursor)).toEqual(["pond 2 gone", "pond 1 updated"]);
    expect((await again("/pond?q=weir")).total).toBe(1);
  });

  test("a restore ends every earlier cursor, with or without a history in it", async () => {
    const get = await serve([pond()]);
    await fill();
    const cursors = [await cursorOf(get), "/changes?after=2"];
    for (const cursor of cursors) expect(await changes(get, cursor)).toEqual([]);
    await database.write(restartHistory());
    for (const cursor of cursors)
      expect(await get(cursor)).toMatchObject({ status: 400, detail: expect.stringMatching(/Start again/) });
    expect(await changes(get, await cursorOf(get))).toEqual([]);
  });
});
