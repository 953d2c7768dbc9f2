// A small API that runs in the test's own process, on a fresh database each time.
import { eq } from "drizzle-orm";
import { integer, sqliteTable, text } from "drizzle-orm/sqlite-core";
import * as v from "valibot";
import {
  action,
  anyone,
  api,
  authenticated,
  createApp,
  ensureTables,
  Problem,
  resource,
} from "../../../src/index.ts";
import { sqlite } from "../../../src/platform/bun/index.ts";

export const notes = sqliteTable("notes", {
  id: integer().primaryKey(),
  text: text().notNull(),
  draft: integer({ mode: "boolean" }).notNull().default(false),
});
export const switches = sqliteTable("switches", { id: integer().primaryKey() });

const caller = (id, scopes: string[] | null = null) => ({
  id,
  role: "staff",
  scopes,
  client: null,
  claims: {},
});
const CALLERS = {
  "Key ada": caller("ada"),
  "Basic ada": caller("ada"),
  "Key reader": caller("reader", ["read"]),
  "Key other": caller("other", ["other"]),
};
const scheme = {
  name: "key",
  authenticate({ request: { headers } }) {
    if (headers.has("x-screen")) return caller(null);
    if (headers.get("authorization") === "Key wrong") throw new Problem("unauthorized", "Wrong key");
    return CALLERS[headers.get("authorization")];
  },
  challenge: () => ["Key"],
};

export const ADA = { authorization: "Key ada" };

export const getAction = (name, handle, options = {}) =>
  action({ name, get: { summary: name, access: anyone, handle, ...options } });

/** Note 1 is public and note 2 is a draft. `renders()` counts the runs of the cached action `/count`. */
export async function noticeboard(options: Record<string, object> = {}) {
  const database = sqlite(":memory:");
  const logged = [];
  let renders = 0;
  const note = resource({
    name: "note",
    table: notes,
    input: v.object({ text: v.string(), draft: v.optional(v.boolean(), false) }),
    access: {
      read: options.read ?? (({ role }) => role !== null || eq(notes.draft, false)),
      create: authenticated,
      update: authenticated,
      delete: authenticated,
    },
    ...options.note,
  });
  const count = getAction("count", () => ({ renders: ++renders }), { cache: true });
  const board = api({
    name: "board",
    versions: { 1: {}, 2: {} },
    services: [note, count, ...(options.services ?? [])],
    schemes: [scheme],
    use: [ensureTables(notes, switches)],
    ...options.api,
  });
  const app = createApp({ apis: [board], database, log: (entry) => logged.push(entry), ...options.app });
  await app.ready();
  const run = (sql) => database.write([{ sql, params: [] }]);
  await run("insert into notes values (1, 'Open', 0), (2, 'Secret', 1)");
  const send = async (method, path, headers = {}, body = undefined) =>
    app.request(path, {
      method,
      headers: { ...(body && { "content-type": "application/json" }), ...headers },
      body: body && JSON.stringify(body),
    });
  const get = (path, headers = {}) => send("GET", path, headers);
  const json = async (path, headers = {}) => (await get(path, headers)).json();
  const texts = async (headers = {}) =>
    (await json("/note", headers))._embedded.notes.map(({ text }) => text);
  return { app, run, send, get, json, texts, logged, renders: () => renders };
}
