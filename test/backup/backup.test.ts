import { afterEach, beforeEach, describe, expect, test } from "bun:test";
import { existsSync, statSync } from "node:fs";
import { listFiles } from "../../src/backup/list-files.ts";
import { openArchive } from "../../src/cli/archive.ts";
import { expectProblem, expectStatus, PNG } from "../support/client.ts";
import { hallway, PASSWORD, scratch } from "../support/processes.ts";
import { everything, fill } from "../support/rows.ts";
import { RUNTIMES, start } from "../support/suite.ts";

describe("backup and restore", () => {
  const servers = [];
  let folder;
  let archive;
  let source;
  let admin;
  let secrets;
  let expected;
  const started = async (...args) => servers[servers.push(await start(...args)) - 1];
  const ok = async (...args) => expect(await hallway(args)).toMatchObject({ code: 0, err: "" });
  beforeEach(async () => {
    folder = scratch();
    archive = `${folder}/first.tar.gz`;
    source = await started("bun");
    admin = await source.guest.logIn("admin", PASSWORD);
    secrets = await fill(admin, source.guest);
    expected = await everything(admin);
    await ok("backup", archive, "--data", source.folder);
  });
  afterEach(() => Promise.all(servers.splice(0).map((server) => server.stop())));

  async function expectSame({ guest }) {
    const restored = await guest.logIn("admin", PASSWORD);
    expect(await everything(restored)).toEqual(expected);
    expect((await (await guest.logIn("ada", PASSWORD)).read("/me")).speaker_id).toBe(1);
    expectStatus(await guest.bearing(secrets.key).get("/user"), 200);
    expectStatus(await guest.post("/oauth", { grant_type: "client_credentials", ...secrets }), 200);
    return restored;
  }

  test("an archive of a running server comes back whole, with no id to be used again", async () => {
    expect(statSync(archive).mode & 0o077).toBe(0);
    const data = scratch();
    await ok("restore", archive, "--data", data);
    const copy = await started("bun", { folder: data });
    expect((await (await expectSame(copy)).create("/v2/talk", { title: "Next" })).id).toBe(5);
    const cursor = (await source.guest.read("/changes"))._links.next.href.replace(source.url, "");
    expectProblem(await copy.guest.get(cursor), 400, /Start again/);
    const followed = await copy.guest.list("/changes");
    expect(followed).toEqual(
      expect.arrayContaining([
        expect.objectContaining({ id: 4, change: "gone" }),
        expect.objectContaining({ resource: "talk", id: 1 }),
      ]),
    );
  });

  test("it writes over neither data nor a file unless told to, and a broken archive changes nothing", async () => {
    await admin.delete("/talk/1");
    await Bun.write(`${folder}/cut.tar.gz`, (await Bun.file(archive).bytes()).slice(0, -200));
    const changed = await everything(admin);
    for (const [args, message] of [
      [["restore", archive], /--force/],
      [["backup", archive], /--force/],
      [["restore", `${folder}/cut.tar.gz`, "--force"], /not a whole Hallway backup/],
      [["restore", "LICENSE", "--force"], /not a whole Hallway backup/],
    ]) {
      expect(await hallway([...args, "--data", source.folder])).toMatchObject({
        code: 1,
        err: expect.stringMatching(message),
      });
    }
    expect(await everything(admin)).toEqual(changed);
    expect((await source.guest.read("/talk")).total).toBe(1);
    const cursor = (await source.guest.read("/changes"))._links.next.href.replace(source.url, "");
    await ok("restore", archive, "--force", "--data", source.folder);
    expectProblem(await source.guest.get(cursor), 400, /Start again/);
    expect((await source.guest.read("/talk")).total).toBe(2);
    await expectSame(source);
    expect(source.storedFiles()).toBe(2);
    expect(await hallway(["backup", `${folder}/none.tar.gz`, "--data", `${folder}/typo`])).toMatchObject({
      code: 1,
    });
    expect(existsSync(`${folder}/typo`)).toBe(false);
  });

  // With a history a replaced photo is kept. Without one it is deleted while the backup is being written.
  test.each(["90", "0"])(
    "a backup during uploads holds every file that its rows name (%s days of history)",
    async (days) => {
      const busy = await started("bun", { env: { HALLWAY_HISTORY_DAYS: days } });
      const writer = await busy.guest.logIn("admin", PASSWORD);
      await writer.create("/v2/speaker", { name: "Ada" });
      await writer.put("/speaker/1/photo", PNG);
      const backing = hallway(["backup", `${folder}/busy.tar.gz`, "--data", busy.folder]);
      for (let round = 0; round < 2000 && Bun.peek.status(backing) === "pending"; round++)
        await writer.put("/speaker/1/photo", PNG);
      expect((await backing).out).toMatch(/files: \d+\)\n$/);
      const { snapshot, leftOut } = await openArchive(`${folder}/busy.tar.gz`);
      // Each entry but the speaker's creation uploaded one photo.
      const uploads = days === "0" ? 1 : snapshot.tables.hallway_history.length - 1;
      expect([listFiles(snapshot).length, leftOut.size]).toEqual([uploads, 0]);
    },
  );

  test.if(RUNTIMES.includes("worker"))(
    "a conference moves to a Worker and back, and each keeps its own secret",
    async () => {
      const worker = await started("worker", {
        env: { HALLWAY_ADMIN_PASSWORD: "another password", HALLWAY_SECRET: "" },
      });
      const token = (await worker.guest.logIn("admin", "another password")).headers.authorization.slice(7);
      await ok("restore", archive, "--url", worker.url, "--token", token);
      await expectSame(worker);
      expectProblem(await worker.guest.get("/me", admin.headers), 401, /not one of this server's/);
      expect(await hallway(["restore", archive, "--url", worker.url, "--token", secrets.key])).toMatchObject({
        code: 1,
        err: expect.stringContaining("--force"),
      });
      await ok("restore", archive, "--url", worker.url, "--token", secrets.key, "--force");
      expect((await worker.guest.bearing(secrets.key).get("/backup")).text).not.toContain("auth_secrets");

      await ok("backup", `${folder}/second.tar.gz`, "--url", worker.url, "--token", secrets.key);
      const data = scratch();
      await ok("restore", `${folder}/second.tar.gz`, "--data", data);
      await expectSame(await started("bun", { folder: data }));
    },
  );
});
