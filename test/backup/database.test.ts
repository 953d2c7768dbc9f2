import { Database } from "bun:sqlite";
import { describe, expect, test } from "bun:test";
import { cpSync, readdirSync, readFileSync, truncateSync, writeFileSync } from "node:fs";
import { expectProblem, expectStatus } from "../support/client.ts";
import { executable, hallway, PASSWORD, ROOT, run, scratch } from "../support/processes.ts";
import { eventually, start } from "../support/suite.ts";

const ARCHIVE = `${ROOT}/test/fixtures/data/0.1.0/backup.tar.gz`;

async function restored() {
  const folder = scratch();
  expect(await hallway(["restore", ARCHIVE, "--data", folder])).toMatchObject({ code: 0 });
  return { folder, file: `${folder}/hallway.db` };
}

function overwritePageOf(table, file) {
  using database = new Database(file);
  database.run("pragma wal_checkpoint(truncate)");
  const { rootpage } = database.query("select rootpage from sqlite_master where name = ?").get(table);
  database.close();
  writeFileSync(file, readFileSync(file).fill(0xab, (rootpage - 1) * 4096, rootpage * 4096));
}

describe("a damaged database", () => {
  test("fails /health, and is replaced under the running server", async () => {
    const { folder, file } = await restored();
    const { guest, stop } = await start("bun", { folder });
    const admin = await guest.logIn("admin", PASSWORD);
    expectStatus(await guest.get("/health"), 200);
    expectStatus(await admin.delete("/key/1"), 204);
    overwritePageOf("talks", file);
    await eventually(async () => expectProblem(await guest.get("/health"), 503, /damaged/));

    const { code, out } = await hallway(["restore", ARCHIVE, "--force", "--data", folder]);
    expect([code, out]).toEqual([0, expect.stringContaining("stay revoked: Signage")]);
    await eventually(async () => expectStatus(await guest.get("/health"), 200));
    await (await guest.logIn("admin", PASSWORD)).create("/v2/talk", { title: "After" });
    await stop();
    const again = await start("bun", { folder });
    expect((await again.guest.read("/talk")).total).toBe(3);
    await again.stop();
  });

  test.each([
    ["with a page overwritten", (file) => overwritePageOf("auth_users", file)],
    ["with no header", (file) => writeFileSync(file, readFileSync(file).fill(7, 0, 100))],
    ["cut in half", (file) => truncateSync(file, 40_960)],
    ["of one byte", (file) => truncateSync(file, 1)],
    ["of no bytes", (file) => truncateSync(file, 0)],
  ])("%s is refused, kept, and replaced by restore --force", async (_, damage) => {
    const { folder, file } = await restored();
    damage(file);
    const damaged = readFileSync(file);
    for (const args of [
      ["user", "list"],
      ["backup", `${scratch()}/b.tar.gz`],
      ["restore", ARCHIVE],
    ]) {
      const refusal = { code: 1, err: expect.stringContaining("--force") };
      expect(await hallway([...args, "--data", folder])).toMatchObject(refusal);
    }
    expect(await hallway(["restore", "LICENSE", "--force", "--data", folder])).toMatchObject({ code: 1 });
    expect(readFileSync(file)).toEqual(damaged);

    const { out } = await hallway(["restore", ARCHIVE, "--force", "--data", folder]);
    expect(readFileSync(/is kept as (.*)/.exec(out)[1])).toEqual(damaged);
    expect((await hallway(["export", "csv", "--data", folder])).out).toContain("Café culture");
    expect(readdirSync(folder).filter((name) => name.includes(".part"))).toEqual([]);
  });

  test("of no bytes is not served as a new conference", async () => {
    const folder = scratch();
    writeFileSync(`${folder}/hallway.db`, "");
    const refusal = { code: 1, err: expect.stringMatching(/is empty.*delete the file/) };
    expect(await hallway(["serve", "--port", "0", "--data", folder])).toMatchObject(refusal);
  });
});

const canMount =
  process.getuid?.() === 0 && (await run(["unshare", "-m", "true"]).catch(() => ({}))).code === 0;

describe.if(canMount)(`a nearly full disk${canMount ? "" : " (skipped: it needs root and unshare)"}`, () => {
  const SCRIPT = `mount -t tmpfs -o size=$(( $(du -sk "$DATA" | cut -f1) + FREE ))k none "$SMALL" && cp -r "$DATA"/* "$SMALL"
    "$@" --data "$SMALL"; code=$?; rm -r "$DATA"/*; cp -r "$SMALL"/* "$DATA"; exit $code`;

  test("import exits 0 exactly when its talks were stored, and a backup can be written elsewhere", async () => {
    const { folder } = await restored();
    const csv = `${scratch()}/talks.csv`;
    const lines = Array.from({ length: 100 }, (_, index) => `Extra ${index},${"word ".repeat(400)}`);
    writeFileSync(csv, `title,abstract\n${lines.join("\n")}`);
    const codes = new Set();
    for (const free of [100, 500, 600, 700, 2000]) {
      const env = { DATA: scratch(), SMALL: scratch(), FREE: String(free) };
      cpSync(folder, env.DATA, { recursive: true });
      const onSmallDisk = async (...args) =>
        run(["unshare", "-m", "sh", "-c", SCRIPT, "sh", await executable(), ...args], { env });
      const { code } = await onSmallDisk("import", csv, "--source", "extra");
      codes.add(code);
      env.FREE = "40";
      expect(await onSmallDisk("backup", `${scratch()}/b.tar.gz`)).toMatchObject({
        code: 0,
        out: expect.stringContaining(`talks: ${code === 0 ? 103 : 3},`),
      });
    }
    expect([...codes]).toEqual([1, 0]);
  });
});
