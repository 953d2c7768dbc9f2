// An API with a job of its own: each chore is done once it is due.
import { eq, sql } from "drizzle-orm";
import { integer, sqliteTable } from "drizzle-orm/sqlite-core";
import * as v from "valibot";
import { action, anyone, api, createApp, ensureTables, resource } from "../../src/index.ts";
import { schedule } from "../../src/plugins/index.ts";
import { checkedFetch } from "../../src/plugins/outgoing/index.ts";

export const choreTable = sqliteTable("chores", {
  id: integer().primaryKey(),
  due: integer().notNull().default(0),
  runs: integer().notNull().default(0),
});

const chore = resource({
  name: "chore",
  table: choreTable,
  input: v.object({ due: v.number() }),
  access: { read: anyone, create: anyone },
});

/** Calls `?url=`. No name is looked up: each leads to loopback. */
const call = action({
  name: "call",
  get: {
    access: anyone,
    parameters: { url: "What to call", private: "Allows loopback" },
    handle: ({ url: { searchParams } }) =>
      checkedFetch(searchParams.get("url"), {
        privateUrls: searchParams.has("private"),
        resolve: async () => ["127.0.0.1"],
        redirects: 2,
        timeoutMs: 60_000,
        maxBytes: 100,
      }).then(
        ({ status, body }) => ({ status, text: new TextDecoder().decode(body) }),
        ({ message }) => ({ failure: message }),
      ),
  },
});

export function chores(options, work = async (_key, _signal) => {}) {
  const job = {
    name: "chores",
    tasks: async ({ db }) =>
      (await db.select().from(choreTable).where(eq(choreTable.runs, 0))).map(({ id, due }) => ({
        key: String(id),
        at: due,
      })),
    async run(key, { context, signal }) {
      await work(key, signal);
      await context()
        .db.update(choreTable)
        .set({ runs: sql`runs + 1` })
        .where(eq(choreTable.id, Number(key)));
    },
  };
  const use = [ensureTables(choreTable), { schedule: schedule(job) }];
  return createApp({ ...options, apis: [api({ name: "chores", services: [chore, call], use })] });
}
