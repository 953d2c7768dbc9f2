import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { expectStatus, PDF, pluck } from "../support/client.ts";
import { hallway, PASSWORD, ROOT, scratch } from "../support/processes.ts";
import { receiver } from "../support/receiver.ts";
import { everything, fill } from "../support/rows.ts";
import { eventually, RUNTIMES, start } from "../support/suite.ts";

const env = { HALLWAY_PRIVATE_URLS: "on" };
const OLD = `${ROOT}/test/fixtures/data/0.1.0`;
const SLIDES = "/talk/1/attachments/1";
const KEY = { "idempotency-key": "the annex" };

async function succeed(...args) {
  const result = await hallway(args);
  expect(result).toMatchObject({ code: 0, err: "" });
  return result.out;
}

const withoutAddress = async (admin, path) =>
  JSON.parse(JSON.stringify(await admin.list(path)).replaceAll(admin.server.url, ""));

describe.each(RUNTIMES)("a backup of the plugins' data [%s]", (target) => {
  const servers = [];
  const started = async (options) => servers[servers.push(await start(target, { env, ...options })) - 1];
  let hook;
  let feed;
  let archive;
  let key;
  let saved;
  let copy;
  let admin;
  /** A Worker's storage is reached only through its server. */
  const placeOf = ({ folder, url }, token) =>
    target === "worker" ? ["--url", url, "--token", token] : ["--data", folder];
  const restore = (file, ...flags) => succeed("restore", file, "--force", ...flags, ...placeOf(copy, key));

  beforeAll(async () => {
    [hook, feed, archive] = [receiver(), receiver(), `${scratch()}/plugins.tar.gz`];
    feed.answer = () => new Response("Title,Date,Start\nKeeping bees,2027-05-14,10:00\n");
    const first = await started();
    ({ key } = await fill(await first.guest.logIn("admin", PASSWORD), first.guest));
    const owner = first.guest.bearing(key);
    const source = await owner.create("/source", { url: `${feed.url}?token=hunter2`, minutes: 5 });
    expect(source.state).toBe("ok");
    expectStatus(await owner.delete(SLIDES), 204);
    const [deletion] = await owner.list("/history");
    // The webhook is owed a message when the backup is taken.
    hook.answer = () => new Response(null, { status: 503, headers: { "retry-after": "3600" } });
    const { secret } = await owner.create("/webhook", { url: hook.url });
    expectStatus(await owner.post("/room", { name: "Annex" }, KEY), 201);
    await eventually(async () => expect(await owner.list("/webhook/1/deliveries")).toHaveLength(1));
    saved = {
      secret,
      deletion,
      report: source.report,
      history: await withoutAddress(owner, "/history"),
      deliveries: await withoutAddress(owner, "/webhook/1/deliveries"),
    };
    expect(await succeed("backup", archive, ...placeOf(first, key))).toMatch(/files: 2\)\n$/);
    await servers.pop().stop();
    hook.answer = () => new Response(null, { status: 204 });

    // On Bun, the folder has never been served.
    const folder = scratch();
    copy = target === "worker" ? await started({ folder }) : { folder };
    const token = (await copy.guest?.logIn("admin", PASSWORD))?.headers.authorization.slice(7);
    saved.notes = await succeed("restore", archive, ...placeOf(copy, token));
    if (target !== "worker") copy = await started({ folder });
    admin = copy.guest.bearing(key);
  });
  afterAll(async () => {
    await Promise.all(servers.map((server) => server.stop()));
    for (const each of [hook, feed]) each[Symbol.dispose]();
  });

  test("the history comes back, and a deleted attachment can be put back from it", async () => {
    expect(await withoutAddress(admin, "/history")).toEqual(saved.history);
    expectStatus(await admin.get(SLIDES), 404);
    const undone = expectStatus(await admin.post(`/history/${saved.deletion.id}/undo`), 200).body;
    expect(undone.id).toBeGreaterThan(saved.history[0].id);
    expect((await copy.guest.get(`${SLIDES}/download`)).bytes).toEqual(PDF);
  });

  test("sources and webhooks come back paused, and call only once they are resumed", async () => {
    expect(saved.notes).toMatch(/sources are now paused: 1 \(127.*\n.*webhooks are now paused: 1 \(127/);
    expect(saved.notes).not.toContain("hunter2");
    expect(await admin.read("/source/1")).toMatchObject({ paused: true, report: saved.report });
    expect(await admin.read("/webhook/1")).toMatchObject({ paused: true, url: hook.url });
    expect(await withoutAddress(admin, "/webhook/1/deliveries")).toEqual(saved.deliveries);

    // A delivery to a new webhook shows that the scheduler has looked for work.
    using witness = receiver();
    const { id } = await admin.create("/webhook", { url: witness.url });
    await admin.create("/room", { name: "Attic" });
    await eventually(() => expect(witness.calls).toHaveLength(1));
    await admin.delete(`/webhook/${id}`);
    expect([hook.calls.length, feed.calls.length]).toEqual([1, 1]);

    expectStatus(await admin.patch("/webhook/1", { paused: false }), 200);
    const named = (changes) => changes.map(({ resource, id, change }) => `${resource} ${id} ${change}`);
    const listed = named(await copy.guest.list("/changes"));
    await eventually(() => expect(named(hook.changes(saved.secret).slice(2))).toEqual(listed));
    expect(hook.calls[1]).toMatchObject({ id: hook.calls[0].id, text: hook.calls[0].text });
    const { report } = expectStatus(await admin.post("/source/1/run"), 200).body;
    expect([feed.calls.length, report.changes]).toEqual([2, []]);
  });

  test("a restore over data replaces its history, and forgets its keys", async () => {
    const retry = () => admin.post("/room", { name: "Cellar" }, KEY);
    expectStatus(await retry(), 201);
    await restore(archive);
    expect(await withoutAddress(admin, "/history")).toEqual(saved.history);
    expect((await admin.read("/webhook/1")).paused).toBe(true);
    expect(expectStatus(await retry(), 201).headers.has("idempotent-replayed")).toBe(false);
    expectStatus(await admin.post(`/history/${saved.deletion.id}/undo`), 200);
    expect((await copy.guest.get(`${SLIDES}/download`)).bytes).toEqual(PDF);
  });

  test("--without-history leaves out the entries and the files that they keep", async () => {
    expect(await restore(archive, "--without-history")).toMatch(/files: 1\)/);
    expect(await admin.list("/history")).toEqual([]);
    expect(pluck(await admin.list("/source"))).toEqual([1]);
    await eventually(() => expect(copy.storedFiles()).toBe(1));
  });

  test("a backup of release 0.1.0 leaves none of them, and later writes are recorded", async () => {
    await restore(archive);
    await restore(`${OLD}/backup.tar.gz`);
    const owner = await copy.guest.logIn("admin", PASSWORD);
    expect(await everything(owner)).toMatchObject((await Bun.file(`${OLD}/expected.json`).json()).records);
    for (const path of ["/history", "/source", "/webhook"]) expect(await owner.list(path)).toEqual([]);
    await eventually(() => expect(copy.storedFiles()).toBe(2));
    expectStatus(await owner.delete(SLIDES), 204);
    expectStatus(await owner.post(`/history/${(await owner.list("/history"))[0].id}/undo`), 200);
    expect((await copy.guest.get(`${SLIDES}/download`)).bytes).toEqual(PDF);
  });
});
