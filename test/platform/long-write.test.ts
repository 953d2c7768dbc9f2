import { afterEach, beforeEach, expect, test } from "bun:test";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Statement } from "../../src/index.ts";
import { type ClosableDatabase, sqlite } from "../../src/platform/bun/sqlite.ts";

const run = (sql: string): Statement => ({ sql, params: [] });
const COUNT = run("select count(*) as notes from notes");
const ADD = run("insert into notes values (1)");

/** A statement that outlasts a step of a write on any machine. `then` runs in the pause that follows it. */
const slow = (then: () => void): Statement => ({
  sql: ADD.sql,
  get params() {
    Bun.sleepSync(20);
    setImmediate(then);
    return [];
  },
});

let folder: string;
let database: ClosableDatabase;
const count = async (): Promise<unknown> => (await database.read([COUNT]))[0]?.[0]?.notes;

beforeEach(async () => {
  folder = mkdtempSync(join(tmpdir(), "hallway-"));
  database = sqlite(join(folder, "notes.db"));
  await database.write([run("create table notes (id integer not null)")]);
});
afterEach(() => {
  database.close();
  rmSync(folder, { recursive: true });
});

test("reads are answered during a long write, and see none of it", async () => {
  const seen: unknown[] = [];
  const look = (): number => seen.push(database.lookUp?.(COUNT), database.read([COUNT, COUNT]));
  await database.write([ADD, slow(look), ADD]);
  const none = [{ notes: 0 }];
  expect(await Promise.all(seen)).toEqual([none, [none, none]]);
  expect(await database.lookUp?.(COUNT)).toEqual([{ notes: 3 }]);
});

test("a write that arrives during a long one comes after it", async () => {
  let later: Promise<unknown> | undefined;
  const arrive = (): void => {
    later = database.write([ADD, COUNT]);
  };
  await database.write([slow(arrive), slow(() => {}), slow(() => {}), slow(() => {})]);
  expect(await later).toEqual([[], [{ notes: 5 }]]);
});

test("a long write that fails leaves nothing, and spares the write that waited", async () => {
  let later: Promise<unknown> | undefined;
  const arrive = (): void => {
    later = database.write([ADD]);
  };
  const failing = database.write([slow(arrive), slow(() => {}), run("insert into notes values (null)")]);
  expect(await failing.catch(String)).toContain("NOT NULL");
  await later;
  expect(await count()).toBe(1);
});

test("closing during a long write undoes and rejects it", async () => {
  const cut = database.write([ADD, slow(() => database.close()), ADD]);
  expect(await cut.catch(String)).toContain("closed or replaced");
  database = sqlite(join(folder, "notes.db"));
  expect(await count()).toBe(0);
});
