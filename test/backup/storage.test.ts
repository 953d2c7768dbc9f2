import { expect, test } from "bun:test";
import { conferenceApp } from "../../src/app.ts";
import { portable } from "../../src/backup/snapshot.ts";
import { openArchive } from "../../src/cli/archive.ts";
import { IMPORT_LIMITS } from "../../src/conference/import/options.ts";
import { disk, sqlite } from "../../src/platform/bun/index.ts";
import { readSettings } from "../../src/settings.ts";
import { hallway, PASSWORD, ROOT, scratch } from "../support/processes.ts";
import { ON_LIBSQL, start } from "../support/suite.ts";

const ARCHIVE = `${ROOT}/test/fixtures/data/0.1.0/backup.tar.gz`;
const { snapshot } = await openArchive(ARCHIVE);

/** The status of a restore of these rows, where the database fails the write with `failure`. */
async function statusOfRestore(rows, failure = undefined) {
  const memory = sqlite(":memory:");
  let ready = false;
  const database = {
    read: (statements) => memory.read(statements),
    write: (statements) => (ready && failure ? Promise.reject(new Error(failure)) : memory.write(statements)),
  };
  const admin = { id: "test", role: "admin", scopes: null, client: null, claims: {} };
  const schemes = [{ name: "test", authenticate: () => admin }];
  const limits = { importLimits: IMPORT_LIMITS, restoreBytes: 2 ** 20 };
  const app = conferenceApp(
    { database, files: disk(scratch()), schemes, log() {}, ...limits },
    readSettings({}),
  );
  await app.ready();
  ready = true;
  const request = new Request("http://127.0.0.1/backup", {
    method: "PUT",
    body: JSON.stringify(portable(rows)),
  });
  return (await app.fetch(request)).status;
}

test.each([
  "D1_ERROR: Internal error in D1 DB storage caused object to be reset.",
  "D1_ERROR: Cannot resolve D1 DB due to transient issue on remote node.",
  "D1_ERROR: Can't read from request stream because client disconnected.",
  "D1_ERROR: Network connection lost.",
])("a restore that meets “%s” is a 503", async (failure) => {
  expect(await statusOfRestore(snapshot, failure)).toBe(503);
});

test("rows that do not fit the tables are a 422", async () => {
  const { rooms } = snapshot.tables;
  const withRooms = (rooms) => statusOfRestore({ ...snapshot, tables: { ...snapshot.tables, rooms } });
  const statuses = await Promise.all([rooms, [...rooms, ...rooms], [{ colour: "red" }]].map(withRooms));
  expect(statuses).toEqual([200, 422, 422]);
});

test.each(ON_LIBSQL.filter((target) => target === "libsql"))(
  "a table of more than sqld's 10 MB is restored and backed up whole [%s]",
  async (target) => {
    const { guest, url, stop } = await start(target);
    const [talk] = snapshot.tables.talks;
    const extra = Array.from({ length: 300 }, (_, index) => ({
      ...Object.fromEntries(
        Object.keys(talk).map((name) => [
          name,
          /slug|guid|source|external/.test(name) ? `${name}-${index}` : talk[name],
        ]),
      ),
      id: 100 + index,
      abstract: `${index} ${"long text ".repeat(4000)}`,
    }));
    const talks = [...snapshot.tables.talks, ...extra];
    const admin = await guest.logIn("admin", PASSWORD);
    expect((await admin.put("/backup", { ...snapshot, tables: { ...snapshot.tables, talks } })).status).toBe(
      200,
    );

    const token = (await guest.logIn("admin", PASSWORD)).headers.authorization.slice(7);
    const copy = `${scratch()}/copy.tar.gz`;
    expect(await hallway(["backup", copy, "--url", url, "--token", token])).toMatchObject({ code: 0 });
    expect(Bun.deepEquals((await openArchive(copy)).snapshot.tables.talks, talks)).toBe(true);
    await stop();
  },
);
