import { Database } from "bun:sqlite";
import { expect, test } from "bun:test";
import { statSync } from "node:fs";
import { ROOT, run, scratch } from "../support/processes.ts";

test.skipIf(!Bun.which("prlimit"))(
  "a database closes when its file cannot grow, and keeps its commits",
  async () => {
    const path = `${scratch()}/full.db`;
    const filled = new Database(path);
    filled.run("create table blobs (bytes blob); insert into blobs values (zeroblob(500000))");
    filled.close();
    const script = `import { sqlite } from "${ROOT}/src/platform/bun/sqlite.ts";
    const database = sqlite("${path}");
    await database.write([{ sql: "insert into blobs values (zeroblob(100000))", params: [] }]);
    database.close();`;
    const limit = `--fsize=${statSync(path).size}`;
    expect(await run(["prlimit", limit, process.execPath, "-e", script])).toMatchObject({ code: 0, err: "" });
    expect(statSync(`${path}-wal`).size).toBeGreaterThan(100_000);
    using reopened = new Database(path);
    expect(reopened.query("select count(*) as count from blobs").get()).toEqual({ count: 2 });
  },
);
