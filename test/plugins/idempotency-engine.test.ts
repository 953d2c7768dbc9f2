import { expect, test } from "bun:test";
import { integer, sqliteTable, text } from "drizzle-orm/sqlite-core";
import * as v from "valibot";
import {
  action,
  anyone,
  api,
  createApp,
  drizzleOf,
  ensureTables,
  Problem,
  resource,
} from "../../src/index.ts";
import { sqlite } from "../../src/platform/bun/sqlite.ts";
import { idempotency } from "../../src/plugins/index.ts";

const notes = sqliteTable("notes", { id: integer().primaryKey(), text: text() });

function serve(...services) {
  const database = sqlite(":memory:");
  const app = createApp({
    apis: [api({ name: "notes", services, use: [idempotency(), ensureTables(notes)] })],
    database,
    log() {},
  });
  const headers = { "content-type": "application/json", "idempotency-key": "k" };
  const post = (path) => app.request(path, { method: "POST", headers, body: '{"text":"a"}' });
  return { post, count: async () => (await drizzleOf(database).select().from(notes)).length };
}

const doing = (handle, more = {}) =>
  action({ name: "do", ...more, post: { summary: "Do", access: anyone, handle } });

test("an action that writes twice and makes its own Response is replayed without its cookie", async () => {
  const { post, count } = serve(
    doing(async ({ db, request }) => {
      const note = await request.json();
      await db.insert(notes).values(note);
      await db.insert(notes).values(note);
      return new Response(Uint8Array.of(0, 255), {
        status: 202,
        headers: { "set-cookie": "s=1", "x-job": "7" },
      });
    }),
  );
  expect((await post("/do")).headers.get("set-cookie")).toBe("s=1");
  const again = await post("/do");
  expect([again.status, again.headers.get("x-job"), again.headers.get("set-cookie")]).toEqual([
    202,
    "7",
    null,
  ]);
  expect([...(await again.bytes())]).toEqual([0, 255]);
  expect(await count()).toBe(2);
});

test("a failure after a write is replayed", async () => {
  const { post, count } = serve(
    doing(async ({ db }) => {
      await db.insert(notes).values({});
      throw new Problem(402, "The card was declined");
    }),
  );
  expect(await (await post("/do")).json()).toEqual(await (await post("/do")).json());
  expect(await count()).toBe(1);
});

test("an action that stores nothing runs once, and middleware sees each reply", async () => {
  let runs = 0;
  const wrap = async (c, next) => {
    await next();
    c.res = Response.json({ data: await c.res.json() });
  };
  const { post } = serve(doing(() => ({ runs: ++runs }), { middleware: [wrap] }));
  for (const _ of [1, 2]) expect(await (await post("/do")).json()).toEqual({ data: { runs: 1 } });
});

test("a table in another database refuses a key", async () => {
  const input = v.object({ text: v.string() });
  const { post } = serve(
    resource({ name: "note", table: notes, input, database: sqlite(":memory:"), access: { create: anyone } }),
  );
  const reply = await post("/note");
  expect([reply.status, (await reply.json()).detail]).toEqual([
    400,
    expect.stringContaining("another database"),
  ]);
});
