import { expect, test } from "bun:test";
import { desc, eq, sql } from "drizzle-orm";
import { blob, integer, sqliteTable, text } from "drizzle-orm/sqlite-core";
import { drizzleOf } from "../../../src/engine/storage/index.ts";
import { ensureTables, guard, Problem, statement } from "../../../src/index.ts";
import { onEachDatabase } from "../../support/databases.ts";

const teams = sqliteTable("teams", { id: integer().primaryKey(), name: text().notNull().unique() });
const players = sqliteTable("players", {
  id: integer().primaryKey(),
  name: text().notNull(),
  team: integer(),
  active: integer({ mode: "boolean" }),
  joined: integer({ mode: "timestamp" }),
  tags: text({ mode: "json" }).$type<string[]>(),
  photo: blob({ mode: "buffer" }),
  goals: integer("2020"),
});
const joined = new Date("2020-02-03T04:05:06Z");
const ada = {
  id: 7,
  name: "Ada",
  team: 1,
  active: true,
  joined,
  tags: ["a"],
  photo: Buffer.from([0, 255]),
  goals: 3,
};

// The tests reach D1 through JSON, which cannot carry a blob as a parameter.
const adaToInsert = { ...ada, photo: sql`x'00ff'` };

onEachDatabase("Drizzle over a database", ({ database: file }) => {
  async function open() {
    await ensureTables(teams, players).setup?.(file);
    await drizzleOf(file).insert(teams).values({ id: 1, name: "Reds" });
    await drizzleOf(file)
      .insert(players)
      .values([adaToInsert, { id: 8, name: "Bo" }]);
    const calls: string[] = [];
    const spy =
      (method: "read" | "write"): typeof file.read =>
      (statements) => {
        calls.push(method);
        return file[method](statements);
      };
    const database = { read: spy("read"), write: spy("write") };
    return { db: drizzleOf(database), database, calls };
  }

  test("a join keeps columns of equal names apart, decodes each, and keeps its order", async () => {
    const { db } = await open();
    const found = await db
      .select()
      .from(players)
      .leftJoin(teams, eq(teams.id, players.team))
      .orderBy(desc(players.id));
    expect(found.map((row) => row.teams)).toEqual([null, { id: 1, name: "Reds" }]);
    expect(found[1]?.players).toEqual(ada);
  });

  test("get gives the first row, or undefined", async () => {
    const { db } = await open();
    expect(await db.select({ id: players.id }).from(players).orderBy(desc(players.name)).get()).toEqual({
      id: 8,
    });
    expect(await db.select().from(players).where(eq(players.id, 0)).get()).toBeUndefined();
  });

  test("subqueries, unions, counts, templates and prepared queries work", async () => {
    const { db } = await open();
    const names = db.$with("names").as(db.select({ name: teams.name }).from(teams));
    const both = db
      .with(names)
      .select()
      .from(names)
      .union(db.select({ name: players.name }).from(players));
    expect((await both.orderBy(sql`name desc`)).map(({ name }) => name)).toEqual(["Reds", "Bo", "Ada"]);
    expect(await db.$count(players)).toBe(2);
    expect(await db.all(sql`select name from ${teams}`)).toEqual([{ name: "Reds" }]);
    const byId = db
      .select()
      .from(players)
      .where(eq(players.id, sql.placeholder("id")))
      .prepare();
    expect(await byId.get({ id: 7 })).toEqual(ada);
  });

  test("returning decodes columns, whatever their names", async () => {
    const { db } = await open();
    expect(
      await db
        .insert(players)
        .values({ ...adaToInsert, id: 9 })
        .returning()
        .get(),
    ).toEqual({ ...ada, id: 9 });
    const twice = { a: teams.id, b: teams.id, c: sql`upper(${teams.name})` };
    expect(await db.update(teams).set({ name: "Blues" }).returning(twice)).toEqual([
      { a: 1, b: 1, c: "BLUES" },
    ]);
    expect(await db.delete(players).where(eq(players.id, 7)).returning()).toEqual([ada]);
  });

  test("only selects go to read, and a batch is one call", async () => {
    const { db, calls } = await open();
    await db.select().from(teams);
    await db.batch([db.select().from(teams), db.get(sql`select 1`)]);
    await db.get(sql`with one as (select 1) delete from ${players} returning id`);
    const [, left] = await db.batch([db.delete(teams), db.select().from(teams)]);
    expect(left).toEqual([]);
    expect(calls).toEqual(["read", "read", "write", "write"]);
  });

  test("a guard that fails undoes its batch, and throws its refusal", async () => {
    const { db } = await open();
    const refusal = new Problem("conflict", "Too many");
    const atMostOne = guard(sql`(select count(*) from ${teams}) <= 1`, {}, () => refusal);
    await expect(db.batch([db.insert(teams).values({ name: "Blues" }), atMostOne])).rejects.toBe(refusal);
    expect(await db.$count(teams)).toBe(1);
  });

  test("an error is the database's own, and does not quote the values", async () => {
    const { db } = await open();
    const error = await db
      .insert(teams)
      .values({ name: "Reds" })
      .catch((error) => error);
    expect(error.message).toContain("UNIQUE constraint failed: teams.name");
    expect(error.message).not.toContain("Reds");
    await expect(db.transaction(async () => {})).rejects.toThrow("Use db.batch");
  });

  test("statement takes a builder, and encodes its placeholders by their columns", async () => {
    const { db, database } = await open();
    const insert = db.insert(players).values({ id: 9, name: "Cy", joined: sql.placeholder("joined") });
    await database.write([statement(insert, { joined })]);
    expect(await db.select().from(players).where(eq(players.id, 9)).get()).toMatchObject({ joined });
  });
});
