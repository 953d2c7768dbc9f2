import { afterAll, expect, test } from "bun:test";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { sqlite } from "../../src/platform/bun/sqlite.ts";

const folder = mkdtempSync(join(tmpdir(), "hallway-watch-"));
afterAll(() => rmSync(folder, { recursive: true }));

const COUNT = { sql: "select count(*) as total from notes", params: [] };

function runElsewhere(path: string, text: string): void {
  const code = `const db = new (require("bun:sqlite").Database)(process.argv[1]); db.run(process.argv[2]); db.close()`;
  expect(Bun.spawnSync([process.execPath, "-e", code, path, text]).exitCode).toBe(0);
}

test("a look-up sees another process's commit at once, however hot it is and whoever else opens the file", async () => {
  const path = join(folder, "notes.db");
  const database = sqlite(path);
  await database.write([{ sql: "create table notes (id integer)", params: [] }]);
  for (const [total, checkpoint] of ["passive", "restart", "truncate"].entries()) {
    const before = database.lookUp?.(COUNT);
    let repeats = 0;
    while (repeats < 100_000 && database.lookUp?.(COUNT) === before) repeats++;
    expect([before, repeats]).toEqual([[{ total }], 100_000]);
    sqlite(path).close();
    runElsewhere(path, `insert into notes values (1); pragma wal_checkpoint(${checkpoint})`);
    expect(database.lookUp?.(COUNT)).toEqual([{ total: total + 1 }]);
    // Had this process lost its locks, the other would have taken itself for the last, and deleted the index.
    expect(existsSync(`${path}-shm`)).toBe(true);
  }
  database.close();
});
