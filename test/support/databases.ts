import { afterAll, beforeAll, beforeEach, describe } from "bun:test";
import { createClient } from "@libsql/client/web";
import { raw } from "../../src/engine/storage/statement.ts";
import { sqlite } from "../../src/platform/bun/index.ts";
import { libsql } from "../../src/platform/libsql.ts";
import { scratch } from "./processes.ts";
import { NEEDS_SQLD, sqld } from "./sqld.ts";
import { STORES } from "./suite.ts";
import { startWorker } from "./worker.ts";

const OPEN = {
  bun() {
    const database = sqlite(`${scratch()}/test.db`);
    return { database, stop: () => database.close() };
  },
  async libsql() {
    const { url, stop } = await sqld(scratch());
    return { database: libsql(createClient({ url })), stop: () => stop("SIGKILL") };
  },
  async worker() {
    const { url, stop } = await startWorker(scratch(), {}, "test/apps/database.worker.ts");
    async function batch(statements) {
      const reply = await fetch(url, { method: "POST", body: JSON.stringify(statements) });
      if (!reply.ok) throw new Error(await reply.text());
      return reply.json();
    }
    return { database: { read: batch, write: batch }, stop };
  },
};

async function empty(database) {
  const [objects] = await database.read([
    raw(`select type, name from sqlite_master where type in ('trigger', 'view', 'table') and name not glob 'sqlite_*'
      and name not glob '_cf_*' and name not glob 'libsql_*' order by type = 'table', sql like 'create virtual%' desc, rowid desc`),
  ]);
  const drops = objects.map(({ type, name }) => `drop ${type} if exists "${name}"`);
  await database.write(
    ["pragma defer_foreign_keys = on", ...drops, "pragma defer_foreign_keys = off"].map(raw),
  );
}

/** Describes the same cases for Bun's SQLite, D1 and a libSQL server. Each test starts with no tables. */
export function onEachDatabase(name, cases) {
  for (const target of STORES.filter((each) => each in OPEN)) {
    const skipped = target === "libsql" ? NEEDS_SQLD : "";
    describe.skipIf(skipped !== "")(`${name} [${target}]${skipped}`, () => {
      let opened;
      const database = {
        read: (statements) => opened.database.read(statements),
        write: (statements) => opened.database.write(statements),
      };
      beforeAll(async () => {
        opened = await OPEN[target]();
      });
      beforeEach(() => empty(database));
      afterAll(() => opened?.stop());
      cases({
        database,
        run: (...statements) => database.write(statements.map(raw)),
        query: async (text) => (await database.read([raw(text)]))[0],
      });
    });
  }
}
