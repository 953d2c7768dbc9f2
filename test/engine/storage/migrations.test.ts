import { expect, test } from "bun:test";
import { index, integer, sqliteTable, text } from "drizzle-orm/sqlite-core";
import { anyone, api, createApp, ensureTables, resource } from "../../../src/index.ts";
import { onEachDatabase } from "../../support/databases.ts";

const NEW_SHELVES = "create table `__new_shelves` (id integer primary key, label text not null default '')";
const COPY = 'INSERT INTO `__new_shelves`("id", "label") SELECT "id", "label" FROM `shelves`';
const SWAP = ["DROP TABLE `shelves`;", "ALTER TABLE `__new_shelves` RENAME TO `shelves`;"];
const REBUILDS = {
  "as drizzle-kit writes it": [
    "PRAGMA foreign_keys=OFF;",
    NEW_SHELVES,
    COPY,
    ...SWAP,
    "PRAGMA foreign_keys=ON;",
  ],
  "with no pragma": [NEW_SHELVES, COPY, ...SWAP],
  "as Cloudflare advises": ["pragma defer_foreign_keys = true", NEW_SHELVES, COPY, ...SWAP],
  "in one text, with comments and a transaction": [
    `begin; -- it's a rebuild;\n${NEW_SHELVES}; ${COPY}; drop /* old; */ table if exists main.[Shelves]; ${SWAP[1]} commit;`,
  ],
  "through a copy": [
    "create table spare as select * from shelves",
    "delete from shelves",
    "drop table shelves",
    "create table shelves (id integer primary key, label text not null)",
    "insert into shelves select * from spare",
    "drop table spare",
  ],
  "by replacing its rows": [
    "pragma foreign_keys = 0",
    "insert or replace into shelves select * from shelves",
  ],
};
const ACTIONS = ["cascade", "set null", "set default", "restrict", "no action deferrable initially deferred"];

onEachDatabase("migrations", ({ database, run, query }) => {
  function appWith(lists, tables = [], services = []) {
    const migrations = { own: lists.map((statements, number) => ({ name: `m${number}`, statements })) };
    return createApp({
      database,
      apis: [api({ name: "a", services, use: [{ migrations }, ensureTables(...tables)] })],
    });
  }
  const migrate = (...lists) => appWith(lists).ready();
  const CHILDREN = ACTIONS.map((_, number) => `child${number}`);
  const contents = () =>
    Promise.all(["shelves", ...CHILDREN, "pages", "audit"].map((table) => query(`select * from ${table}`)));
  const fill = () =>
    run(
      "create table shelves (id integer primary key, label text)",
      "insert into shelves values (1, 'Maps'), (2, 'Verse')",
      ...ACTIONS.flatMap((action, number) => [
        `create table child${number} (id integer primary key, shelf integer references SHELVES (id) on delete ${action})`,
        `insert into child${number} values (1, 1), (2, 2), (3, 2), (4, null)`,
      ]),
      "create table pages (child integer references child0 (id) on delete cascade)",
      "insert into pages values (1), (3)",
      "create table audit (what text)",
      "create trigger audited before delete on child0 BEGIN insert into audit values (old.id); END",
    );

  test.each(Object.keys(REBUILDS))(
    "a table rebuilt %s keeps its children, and their keys still act",
    async (how) => {
      await fill();
      const before = await contents();
      await migrate(REBUILDS[how]);
      expect(await contents()).toEqual(before);
      await run("delete from child3", "delete from child4", "delete from shelves where id = 2");
      expect(await query("select id from child0")).toEqual([{ id: 1 }, { id: 4 }]);
    },
  );

  test("a table that refers to itself, and a child made in the same batch, are kept", async () => {
    const tree = (name) =>
      `create table ${name} (id integer primary key, up integer references tree (id) on delete cascade)`;
    await migrate(
      [tree("tree"), "insert into tree values (1, null), (2, 1)", "create table leaf (id integer)"],
      [
        "alter table leaf add twig integer references tree (id) on delete set null",
        "insert into leaf values (1, 2)",
      ],
      [
        tree("grown"),
        "insert into grown select * from tree",
        "drop table tree",
        "alter table grown rename to tree",
      ],
    );
    expect(await query("select up from tree")).toEqual([{ up: null }, { up: 1 }]);
    expect(await query("select twig from leaf")).toEqual([{ twig: 2 }]);
  });

  test.each([
    [
      "leaves out a parent",
      [NEW_SHELVES, `${COPY} where id = 1`, ...SWAP],
      /own\/m0 was refused.*rows of "child0".*"shelves"/,
    ],
    ["drops a parent for good", ["drop table shelves"], /"child0" would refer to "shelves"/],
    [
      "renames the old table first",
      [
        "alter table shelves rename to old",
        "create table shelves (id integer primary key)",
        "insert into shelves select id from old",
        "drop table old",
      ],
      /would refer to "old".*then rename/,
    ],
    ["has a mistake", ["delete from pages", "delete from nowhere"], /no such table: nowhere.*own\/m0/s],
  ])("one that %s is refused, and changes nothing", async (_, statements, message) => {
    await fill();
    const before = await contents();
    await expect(migrate(statements)).rejects.toThrow(message);
    expect(await contents()).toEqual(before);
  });

  test("a rebuilt table does not give a deleted row's id again", async () => {
    const create = (name) => `create table ${name} (id integer primary key autoincrement)`;
    await run(create("Tickets"), "insert into tickets values (1), (7)", "delete from tickets where id = 7");
    await migrate([
      create("Fresh"),
      "insert into fresh select * from tickets",
      "drop table tickets",
      "alter table fresh rename to Tickets",
    ]);
    await run("insert into tickets default values");
    expect(await query("select id from tickets")).toEqual([{ id: 1 }, { id: 8 }]);
  });

  test("a plain DELETE cascades, and a trigger's body stays whole", async () => {
    await fill();
    await migrate([
      "create trigger gone after delete on pages BEGIN insert into audit values (case when 1 then 'a;' end); insert into audit values ('b'); END; delete from child0 where id = 1",
    ]);
    expect(await query("select group_concat(what) as seen from audit")).toEqual([{ seen: "1,a;,b" }]);
  });

  const atlases = sqliteTable("atlases", { id: integer().primaryKey(), title: text() }, (table) => [
    index("by_title").on(table.title),
  ]);
  const atlas = resource({ name: "atlas", table: atlases, search: ["title"], access: { read: anyone } });
  const maps = sqliteTable("maps", { id: integer().primaryKey(), name: text(), scale: text() });
  const RENAMES = [
    ["alter table maps rename column name to heading", "update maps set heading = heading || scale"],
    [
      "drop index if exists by_name",
      "create table scales (scale text)",
      "insert into scales select scale from maps",
      "alter table maps drop column scale",
      "alter table maps rename to atlases",
    ],
    [
      "create table __new_atlases (id integer primary key, title text)",
      "insert into __new_atlases select id, heading from atlases",
      "drop table atlases",
      "alter table __new_atlases rename to atlases",
      "create index by_title on atlases (title)",
    ],
    [
      "insert into atlases values (9, 'Seeded')",
      "update atlases set title = title || ' oceans' where id = 9",
    ],
  ];

  test.each([
    ["a new database", false, ["Seeded oceans"]],
    ["one in use", true, ["Polar oceans", "Seeded oceans"]],
  ])("renames beside ensureTables work on %s", async (_, inUse, titles) => {
    if (inUse) {
      await appWith(
        [],
        [maps],
        [resource({ name: "map", table: maps, search: ["name"], access: { read: anyone } })],
      ).ready();
      await run("insert into maps values (1, 'Polar', ' oceans')");
    }
    for (const _start of [1, 2]) {
      const app = appWith(RENAMES, [atlases], [atlas]);
      await app.ready();
      const page = await (await app.request("/atlas?q=oceans&sort=id")).json();
      expect(page._embedded.atlass.map(({ title }) => title)).toEqual(titles);
    }
  });

  test("a table that a migration creates goes through all of them, though ensureTables has it", async () => {
    await appWith(
      [
        ["create table maps (id integer primary key, old text)", "insert into maps values (1, 'A')"],
        ["alter table maps rename old to name"],
      ],
      [maps],
    ).ready();
    expect(await query("select * from maps")).toEqual([{ id: 1, name: "A", scale: null }]);
  });
});
