import { afterEach, beforeEach, describe, expect, setSystemTime, spyOn, test } from "bun:test";
import { drizzleOf } from "../../src/index.ts";
import { sqlite } from "../../src/platform/bun/index.ts";
import { chores, choreTable } from "../apps/chores.ts";
import { scratch } from "../support/processes.ts";
import { eventually, suite } from "../support/suite.ts";

suite("a plugin's job", { app: "chores", accounts: false, readOnly: true }, ({ guest, runtime }) => {
  const runsOf = async (id) => (await guest.get(`/chore/${id}`)).body.runs;

  test("does each task once, now or when it falls due", async () => {
    const dues = [0, 0, 0, Date.now() + 300];
    const made = await Promise.all(dues.map((due) => guest.create("/chore", { due })));
    const later = await guest.create("/chore", { due: Date.now() + 3_600_000 });
    await eventually(async () =>
      expect(await Promise.all(made.map(({ id }) => runsOf(id)))).toEqual([1, 1, 1, 1]),
    );
    expect(await runsOf(later.id)).toBe(0);
  });

  if (runtime === "worker")
    test("runs on a cron trigger", async () => {
      await guest.get("/trigger");
      expect(await runsOf(99)).toBe(1);
    });

  test("calls loopback only when that is allowed", async () => {
    let calls = 0;
    using own = Bun.serve({
      hostname: "127.0.0.1",
      port: 0,
      fetch: ({ url }) => (url.endsWith("/moved") ? Response.redirect("/") : new Response(`call ${++calls}`)),
    });
    const call = async (host, rest = "") =>
      (await guest.get(`/call?url=http://${host}:${own.port}/moved${rest}`)).body;
    for (const host of [
      "127.0.0.1",
      "0x7f.1",
      "2130706433",
      "[::ffff:127.0.0.1]",
      "localhost",
      "stubbed.test",
    ])
      expect((await call(host)).failure).toContain("HALLWAY_PRIVATE_URLS=on");
    expect(await call("127.0.0.1", "&private=true")).toMatchObject({ status: 200, text: "call 1" });
  });
});

describe("schedulers that share a database", () => {
  const opened = [];
  // The clock moves only by `skip`, so no lease ends because the machine is slow.
  beforeEach(() => void setSystemTime(Date.now()));
  afterEach(() => {
    setSystemTime();
    for (const database of opened.splice(0)) database.close();
  });
  const skip = (milliseconds) => setSystemTime(Date.now() + milliseconds);

  /** Gives a function that opens another app on a database with so many due chores. */
  async function share(count) {
    const path = `${scratch()}/chores.db`;
    const logged = [];
    function open(work = undefined) {
      const database = sqlite(path);
      opened.push(database);
      return chores({ database, timer: false, log: (entry) => logged.push(entry) }, work).scheduler;
    }
    await open().load();
    const db = drizzleOf(opened[0]);
    await db.insert(choreTable).values(Array.from({ length: count }, () => ({})));
    return { open, logged, runs: async () => (await db.select().from(choreTable)).map(({ runs }) => runs) };
  }

  test("never both do a task", async () => {
    const { open, runs } = await share(40);
    const begun = [];
    const work = async (key) => void begun.push(key);
    await Promise.all([open(work).run(), open(work).run(), open(work).run()]);
    expect(await runs()).toEqual(Array(40).fill(1));
    expect(begun).toHaveLength(40);
  });

  test("take over the task of one that has gone silent, which holds up no other task", async () => {
    const { open, runs } = await share(2);
    const stuck = Promise.withResolvers();
    // Without its timer, a holder does not renew its lease.
    using _ = spyOn(globalThis, "setInterval").mockImplementation(() => undefined);
    const first = open((key) => key === "1" && stuck.promise).run();
    await eventually(async () => expect(await runs()).toEqual([0, 1]));
    await open().run();
    expect(await runs()).toEqual([0, 1]);
    skip(6001);
    await open().run();
    expect(await runs()).toEqual([1, 1]);
    stuck.reject(new Error("Gone"));
    await first;
  });

  test("do a task while dozens of others hang", async () => {
    const { open, runs } = await share(40);
    const lastBegun = Promise.withResolvers();
    await open((key) => (key === "40" ? lastBegun.resolve(undefined) : lastBegun.promise)).run();
    expect(await runs()).toEqual(Array(40).fill(1));
  });

  test("log a task that throws, and leave it alone for a while", async () => {
    const { open, runs, logged } = await share(1);
    await open(() => Promise.reject(new Error("No luck"))).run();
    await open().run();
    expect([await runs(), logged]).toMatchObject([[0], [{ method: "JOB", path: "chores/1" }]]);
    skip(5001);
    await open().run();
    expect(await runs()).toEqual([1]);
  });

  test("hand a task on at once when one stops", async () => {
    const { open, runs, logged } = await share(1);
    const begun = Promise.withResolvers();
    const stopping = open((_, signal) => {
      begun.resolve(undefined);
      return new Promise((_, reject) => signal.addEventListener("abort", reject));
    });
    stopping.start();
    await begun.promise;
    await stopping.stop();
    await open().run();
    expect([await runs(), logged]).toEqual([[1], []]);
  });
});
