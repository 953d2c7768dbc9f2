import { expect, test } from "bun:test";
import { sql } from "drizzle-orm";
import { integer, sqliteTable, text } from "drizzle-orm/sqlite-core";
import {
  anyone,
  api,
  createApp,
  drizzleOf,
  ensureTables,
  replaceData,
  resource,
  type StoredFile,
  stageFile,
  statement,
} from "../../../src/index.ts";
import { sqlite } from "../../../src/platform/bun/index.ts";

const maps = sqliteTable("maps", {
  id: integer().primaryKey(),
  scan: text({ mode: "json" }).$type<StoredFile>(),
});
const map = resource({
  name: "map",
  table: maps,
  files: { scan: { types: ["text/plain"], maxBytes: 100 } },
  access: { read: anyone },
});

/** An app with one map, whose scan has the key `old`. */
async function open() {
  const stored = new Map<string, string>();
  const files = {
    put: async (key, body) => void stored.set(key, await new Response(body).text()),
    get: async (key) => (stored.has(key) ? new Blob([stored.get(key) ?? ""]) : undefined),
    async delete(keys) {
      for (const key of keys) stored.delete(key);
    },
  };
  const database = sqlite(":memory:");
  const db = drizzleOf(database);
  const app = createApp({
    database,
    files,
    apis: [api({ name: "atlas", services: [map], use: [ensureTables(maps)] })],
  });
  await app.ready();
  const stores = { database, files };
  const stage = (key, content = key) => stageFile(stores, key, new Blob([content]).stream());
  const holding = (...keys) => [
    statement(db.delete(maps)),
    ...keys.map((key) =>
      statement(db.insert(maps).values({ id: 1, scan: { key, type: "text/plain", size: 3, name: null } })),
    ),
  ];
  /** Brings forward the day after which staged files are given up, and sweeps. */
  async function sweepTomorrow() {
    await db.run(sql`update hallway_trash set due = ''`);
    await replaceData(stores, []);
  }
  await stage("old");
  await replaceData(stores, holding("old"));
  return { app, db, stored, stores, stage, holding, sweepTomorrow };
}

test("a restore keeps the files of the new rows, and deletes those of the old", async () => {
  const { stored, stores, stage, holding, sweepTomorrow } = await open();
  await stage("new");
  await replaceData(stores, holding("new"));
  expect([...stored.keys()]).toEqual(["new"]);
  await sweepTomorrow();
  expect([...stored.keys()]).toEqual(["new"]);
});

test("if the rows never come, a staged file goes after a day, unless a record holds it", async () => {
  const { stored, stores, stage, sweepTomorrow } = await open();
  await stage("new");
  await stage("old", "mended");
  await replaceData(stores, []);
  expect([...stored.keys()]).toEqual(["old", "new"]);
  await sweepTomorrow();
  expect([...stored]).toEqual([["old", "mended"]]);
});

test("rows that do not fit are a 422 and change nothing, and rows that do end the earlier cursors", async () => {
  const { app, db, stored, stores, holding } = await open();
  const cursor = (await (await app.request("/changes")).json())._links.next.href;
  await expect(replaceData(stores, holding("twice", "twice"))).rejects.toMatchObject({ status: 422 });
  expect(await db.select().from(maps)).toMatchObject([{ scan: { key: "old" } }]);
  expect([...stored.keys()]).toEqual(["old"]);
  expect((await app.request(cursor)).status).toBe(200);
  await replaceData(stores, holding("old"));
  expect((await app.request(cursor)).status).toBe(400);
});
