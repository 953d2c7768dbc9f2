import { Database } from "bun:sqlite";
import { describe, expect, test } from "bun:test";
import { cpSync, readdirSync } from "node:fs";
import { MIGRATIONS } from "../../src/app.ts";
import { expectStatus } from "../support/client.ts";
import { hallway, PASSWORD, ROOT, run, scratch } from "../support/processes.ts";
import { everything, PROGRAMME, readAll } from "../support/rows.ts";
import { start } from "../support/suite.ts";

const KEPT = `${ROOT}/test/fixtures/data`;

function copyOf(release) {
  const folder = scratch();
  cpSync(`${KEPT}/${release}/folder`, folder, { recursive: true });
  return folder;
}

// Each release leaves a filled data folder and a backup of it here. They are never made again.
describe.each(readdirSync(KEPT))("the data of release %s", (release) => {
  async function expectWhole(folder) {
    const {
      records,
      replies = {},
      undo,
      secrets,
      migrations,
    } = await Bun.file(`${KEPT}/${release}/expected.json`).json();
    for (const [schema, list] of Object.entries(migrations))
      expect(MIGRATIONS[schema].slice(0, list.length), "a released migration was edited").toEqual(list);
    // The kept history must not expire as the fixture ages.
    const { guest, stop } = await start("bun", { folder, env: { HALLWAY_HISTORY_DAYS: "99999" } });
    const admin = await guest.logIn("admin", PASSWORD);
    expect(await everything(admin)).toMatchObject(records);
    expect(await readAll(admin, Object.keys(replies))).toMatchObject(replies);
    expectStatus(await guest.bearing(secrets.key).get("/me"), 200);
    expectStatus(await guest.post("/oauth", { grant_type: "client_credentials", ...secrets }), 200);
    const again = await admin.post("/import", PROGRAMME);
    expect(again.body.changes).toEqual([]);
    if (undo) expect((await admin.post(undo)).body.changes).toMatchObject([{ after: { name: "Deleted" } }]);
    await stop();
  }

  test("opens whole", () => expectWhole(copyOf(release)));

  test("keeps its /changes cursors", async () => {
    const folder = copyOf(release);
    const old = new Database(`${folder}/hallway.db`);
    const { seq } = old.query("select max(seq) as seq from hallway_changes").get();
    old.close();
    const { guest, stop } = await start("bun", { folder });
    const { id } = await (await guest.logIn("admin", PASSWORD)).create("/room", { name: "Annex" });
    expect((await guest.list(`/changes?after=${seq}`)).at(-1)).toMatchObject({ resource: "room", id });
    await stop();
  });

  test("is restored whole from its backup", async () => {
    const folder = scratch();
    expect(await hallway(["restore", `${KEPT}/${release}/backup.tar.gz`, "--data", folder])).toMatchObject({
      code: 0,
    });
    await expectWhole(folder);
  });
});

describe("migrations", () => {
  const edit = (folder, statements) => {
    using database = new Database(`${folder}/hallway.db`);
    database.run(statements);
  };

  test("the generated ones are those of the schema", async () => {
    const copy = scratch();
    for (const name of ["db", "scripts/migrations.ts"])
      cpSync(`${ROOT}/${name}`, `${copy}/${name}`, { recursive: true });
    await run(["ln", "-s", `${ROOT}/node_modules`, `${copy}/node_modules`]);
    expect(await run([process.execPath, "scripts/migrations.ts"], { cwd: copy })).toMatchObject({ code: 0 });
    for (const [schema, list] of Object.entries(MIGRATIONS))
      expect(await Bun.file(`${copy}/db/${schema}/migrations.json`).json()).toEqual(list);
  });

  test("data from a newer release is refused, and left as it is", async () => {
    const folder = copyOf("0.1.0");
    edit(folder, "insert into hallway_migrations values ('conference', '9999_future')");
    const before = await Bun.file(`${folder}/hallway.db`).bytes();
    expect(await hallway(["serve", "--port", "0", "--data", folder])).toMatchObject({
      code: 1,
      err: expect.stringMatching(/newer release.*9999_future/),
    });
    expect(await Bun.file(`${folder}/hallway.db`).bytes()).toEqual(before);
  });

  test("a backup is taken before one runs, and goes through it when it is restored", async () => {
    const folder = copyOf("0.1.0");
    edit(folder, "delete from hallway_migrations where name = '0001_the_conference'; delete from conference");
    const upgraded = await start("bun", { folder });
    expect((await upgraded.guest.read("/talk")).total).toBe(2);
    await upgraded.stop();
    const other = scratch();
    expect(
      await hallway(["restore", `${folder}/backups/${readdirSync(`${folder}/backups`)[0]}`, "--data", other]),
    ).toMatchObject({ code: 0 });
    const { guest, stop } = await start("bun", { folder: other });
    expect([
      (await guest.read("/talk")).total,
      (await guest.get("/conference")).status,
      (await guest.get("/speaker/1/photo")).status,
    ]).toEqual([2, 200, 200]);
    await stop();
  });

  test("processes that start at once on an empty folder all come up", async () => {
    const folder = scratch();
    const servers = await Promise.all([1, 2, 3].map(() => start("bun", { folder })));
    const admin = await servers[0].guest.logIn("admin", PASSWORD);
    for (const [index, { guest }] of servers.entries()) {
      await guest.with(admin.headers).create("/room", { name: `Room ${index}` });
      for (const other of servers) expect((await other.guest.read("/room")).total).toBe(index + 1);
    }
    await Promise.all(servers.map(({ stop }) => stop()));
  });
});
