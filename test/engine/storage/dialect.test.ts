import { expect, test } from "bun:test";
import { integer, sqliteTable, text } from "drizzle-orm/sqlite-core";
import * as v from "valibot";
import { withDialect } from "../../../src/engine/storage/dialect.ts";
import { anyone, api, createApp, Problem, resource } from "../../../src/index.ts";
import { sqlite } from "../../../src/platform/bun/sqlite.ts";

const notes = sqliteTable("notes", { id: integer().primaryKey(), text: text().unique() });
const entry = { key: "1", fields: { id: 1, text: "Hello" }, related: {} };
class ServerDown extends Error {}

/** An app whose one table is in a database that refuses all SQL, so that only its dialect can answer. */
function serve(operations) {
  const refuse = () => Promise.reject(new Error("SQL was sent past the dialect"));
  const explainFailure = (error) =>
    error instanceof ServerDown ? new Problem("unavailable", "Down") : undefined;
  const database = withDialect({ read: refuse, write: refuse }, { explainFailure, ...operations });
  const input = v.object({ text: v.string() });
  const note = resource({
    name: "note",
    table: notes,
    database,
    input,
    access: { read: anyone, create: anyone },
  });
  return createApp({
    database: sqlite(":memory:"),
    apis: [api({ name: "pad", services: [note] })],
    log: () => {},
  });
}

test("a database's own dialect reads its records", async () => {
  const app = serve({ page: async () => ({ entries: [entry], total: 1 }), find: async () => entry });
  expect((await (await app.request("/note")).json())._embedded.notes).toMatchObject([entry.fields]);
  expect(await (await app.request("/note/1")).json()).toMatchObject(entry.fields);
});

test.each([
  [[], 201],
  [[{ key: "1", value: "Hello" }], 422],
])("it checks and applies a write (%#)", async (matches, status) => {
  const app = serve({
    findMatches: async () => [matches],
    commit: async (_model, _context, [change]) => [Object.assign(change, { stored: entry }).stored],
  });
  const init = { method: "POST", headers: { "content-type": "application/json" }, body: '{"text":"Hello"}' };
  expect((await app.request("/note", init)).status).toBe(status);
});

test("it explains its driver's errors", async () => {
  const app = serve({ find: () => Promise.reject(new ServerDown()) });
  expect(await (await app.request("/note/1")).json()).toMatchObject({ status: 503, detail: "Down" });
});
