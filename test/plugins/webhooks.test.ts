import { Database } from "bun:sqlite";
import { afterEach, describe, expect, test } from "bun:test";
import { join } from "node:path";
import { Webhook } from "standardwebhooks";
import { afterFailure, DAY_MS } from "../../src/plugins/webhooks/backoff.ts";
import { applyAs, BLANK, OPEN } from "../builder/support.ts";
import { browsing, expectAccessible, NEEDS_BROWSER, NO_BROWSER } from "../support/browser.ts";
import { storesOf } from "../support/checkpoint.ts";
import { expectProblem, expectStatus, faultsOf, pluck } from "../support/client.ts";
import { logIn } from "../support/console.ts";
import { hallway, PASSWORD } from "../support/processes.ts";
import { receiver } from "../support/receiver.ts";
import { eventually, RUNTIMES, start, suite } from "../support/suite.ts";

const env = { HALLWAY_PRIVATE_URLS: "on" };
const answering =
  (status, headers = {}) =>
  () =>
    new Response(null, { status, headers });
const named = (changes) => changes.map(({ resource, id, change }) => `${resource} ${id} ${change}`);
const hears = (hook, { secret }, expected) =>
  eventually(() => expect(named(hook.changes(secret))).toEqual(expected));
const addRoom = async (admin, name) => `room ${(await admin.create("/room", { name })).id} updated`;

suite("webhooks", { env }, ({ server, admin, guest, runtime }) => {
  const attempts = ({ id }, query = "") => admin.list(`/webhook/${id}/deliveries${query}`);
  const reaches = ({ id }, expected) =>
    eventually(async () => expect(await admin.read(`/webhook/${id}`)).toMatchObject(expected));

  // The next test's webhook has the same id, and would be given the outcome of an attempt that is still under way.
  afterEach(async () => {
    for (const { id } of await admin.list("/webhook")) await admin.delete(`/webhook/${id}`);
    const [store] = storesOf(server);
    if (store.select("select 1 from sqlite_master where name = 'hallway_leases'").length > 0)
      await eventually(() =>
        expect(store.select(`select 1 from hallway_leases where until > ${Date.now()}`)).toEqual([]),
      );
  });

  test("the secret is shown once, to an admin, and bad input is refused", async () => {
    using hook = receiver();
    const { url } = hook;
    expectProblem(await guest.post("/webhook", { url }), 401);
    const unknown = await admin.post("/webhook", { url, resources: ["talk", "user"] });
    expect(faultsOf(unknown)).toEqual(["resources notInArray"]);
    expect(faultsOf(await admin.post("/webhook", { url: url.replace("http", "ftp") }))).toEqual([
      "url refusedUrl",
    ]);
    const { id, secret } = await admin.create("/webhook", { url });
    expect(secret).toMatch(/^whsec_[\w+/]{43}=$/);
    for (const path of ["/webhook", `/webhook/${id}`, "/history"])
      expect((await admin.get(path)).text).not.toContain("whsec_");
    expectProblem(await guest.get(`/webhook/${id}/deliveries`), 401);
    for (const name of ["test", "secret"]) {
      expectProblem(await guest.post(`/webhook/${id}/${name}`), 401);
      expectProblem(await admin.post(`/webhook/99/${name}`), 404);
    }
  });

  test("it hears what /changes lists from its creation on, of the resources that it names", async () => {
    using all = receiver();
    using rooms = receiver();
    await addRoom(admin, "Before");
    const { next } = (await guest.read("/changes"))._links;
    const first = await admin.create("/webhook", { url: all.url });
    const second = await admin.create("/webhook", { url: rooms.url, resources: ["room"] });
    await admin.create("/talk", { title: "Not yet", day: "2027-05-14", status: "draft" });
    await admin.create("/speaker", { name: "Invented", title: "Dr", company: "None" });
    const room = await addRoom(admin, "After");
    const listed = await guest.list(next.href);
    expect(pluck(listed, "resource")).toEqual(["speaker", "room"]);
    await eventually(() => expect(all.changes(first.secret)).toEqual(listed));
    await hears(rooms, second, [room]);
    expect(JSON.parse(rooms.calls[0].text)).toMatchObject({ type: "changes", timestamp: listed[1].at });
  });

  test("a retry repeats the id and the body, and later changes wait behind it", async () => {
    using hook = receiver();
    const deleted = Promise.withResolvers();
    hook.answer = () => (hook.calls.length === 1 ? answering(500)() : deleted.promise.then(answering(200)));
    const webhook = await admin.create("/webhook", { url: hook.url });
    const room = await addRoom(admin, "Short-lived");
    await reaches(webhook, { state: "retrying" });
    await admin.delete(`/room/${room.split(" ")[1]}`);
    deleted.resolve(undefined);
    await hears(hook, webhook, [room, room, room.replace("updated", "gone")]);
    const [failed, retried, later] = hook.calls;
    expect([retried.id, retried.text]).toEqual([failed.id, failed.text]);
    expect(later.id).not.toBe(failed.id);
    await reaches(webhook, { state: "ok", failing_since: null });
    expect((await attempts(webhook)).slice(0, 2)).toMatchObject([
      { ok: false, status: 500, changes: 1, message_id: failed.id, next_attempt_at: expect.any(String) },
      { ok: true, status: 200, error: null, next_attempt_at: null },
    ]);
  });

  test("a 410 pauses it, and resuming sends what is owed", async () => {
    using hook = receiver();
    hook.answer = answering(410);
    const webhook = await admin.create("/webhook", { url: hook.url });
    const first = await addRoom(admin, "One");
    await reaches(webhook, { state: "gone", paused: true });
    const second = await addRoom(admin, "Two");
    hook.answer = answering(200);
    expect((await admin.patch(`/webhook/${webhook.id}`, { paused: false })).body.state).toBe("ok");
    await hears(hook, webhook, [first, first, second]);
  });

  test("a receiver that hangs delays no other, and its webhook can be deleted meanwhile", async () => {
    using slow = receiver();
    using quick = receiver();
    const release = Promise.withResolvers();
    slow.answer = () => release.promise;
    const hanging = await admin.create("/webhook", { url: slow.url });
    const webhook = await admin.create("/webhook", { url: quick.url });
    const first = await addRoom(admin, "One");
    await eventually(() => expect(named(slow.changes(hanging.secret))).toContain(first));
    const second = await addRoom(admin, "Two");
    await hears(quick, webhook, [first, second]);
    expect(new Set(pluck(slow.calls)).size).toBe(1);
    expectStatus(await admin.delete(`/webhook/${hanging.id}`), 204);
    release.resolve(new Response());
  });

  test("a test follows no redirect, reads no endless body, and is signed by both secrets after a rotation", async () => {
    using hook = receiver();
    using elsewhere = receiver();
    const webhook = await admin.create("/webhook", { url: hook.url });
    const sendTest = async () => expectStatus(await admin.post(`/webhook/${webhook.id}/test`), 200).body;
    hook.answer = answering(307, { location: elsewhere.url });
    expect(await sendTest()).toMatchObject({
      ok: false,
      status: 307,
      error: expect.stringContaining("Redirects"),
    });
    expect(elsewhere.calls).toEqual([]);

    const { secret } = (await admin.post(`/webhook/${webhook.id}/secret`)).body;
    hook.answer = () =>
      new Response(new ReadableStream({ start: (stream) => stream.enqueue(new Uint8Array(9)) }));
    expect(await sendTest()).toMatchObject({ ok: true, status: 200 });
    const [before, after] = hook.calls;
    expect(() => new Webhook(secret).verify(before.text, before.headers)).toThrow();
    for (const each of [secret, webhook.secret])
      expect(new Webhook(each).verify(after.text, after.headers)).toMatchObject({
        type: "test",
        data: { changes: [] },
      });
    expect(pluck(await attempts(webhook, "?type=test"), "status")).toEqual([307, 200]);
  });

  test("a thousand changes come in two messages", async () => {
    using hook = receiver();
    const webhook = await admin.create("/webhook", { url: hook.url });
    await admin.create(
      "/room",
      Array.from({ length: 1000 }, (_, index) => ({ name: `Room ${index}` })),
    );
    await eventually(() => expect(new Set(pluck(hook.changes(webhook.secret))).size).toBe(1000));
    expect(hook.calls).toHaveLength(2);
  });

  const open = browsing();
  test.skipIf(NO_BROWSER || runtime !== "bun")(
    `an admin adds and tests one in the console${NEEDS_BROWSER}`,
    async () => {
      using hook = receiver();
      const at = await logIn(open, server.url, "admin");
      await at.go("Webhooks");
      await at.field("URL").fill(hook.url);
      await at.button("Add").click();
      const secret = await at.page.getByText(/^whsec_/).innerText();
      await at.button("Send a test").click();
      await at.sees("Accepted with 204");
      expect(hook.changes(secret)).toEqual([]);
      expect(await at.page.content()).not.toContain(secret);
      await at.button("Pause").click();
      await at.button("Resume").waitFor();
      await expectAccessible(at.page);
      expect(at.page.faults).toEqual([]);
    },
  );
});

test.skipIf(!RUNTIMES.includes("bun"))(
  "processes that share a database send each change once, and take over after a crash",
  async () => {
    using hook = receiver();
    const first = await start("bun", { env });
    const { folder } = first;
    const admin = await first.guest.logIn("admin", PASSWORD);
    const webhook = await admin.create("/webhook", { url: hook.url, resources: ["room"] });
    hook.answer = () => new Promise(() => {});
    const rooms = [await addRoom(admin, "Before the crash")];
    await hears(hook, webhook, rooms);
    await first.stop("SIGKILL");
    // Each reply is slow enough for the other process to find the message under way.
    hook.answer = () => Bun.sleep(600).then(answering(200));
    {
      // This spares the test the wait for the dead process's lease to end.
      using database = new Database(join(folder, "hallway.db"));
      database.run("update hallway_leases set until = 0");
    }

    const servers = await Promise.all([start("bun", { env, folder }), start("bun", { env, folder })]);
    try {
      rooms.push(rooms[0]);
      await hears(hook, webhook, rooms);
      expect(hook.calls[1]).toMatchObject({ id: hook.calls[0].id, text: hook.calls[0].text });
      for (const [index, { guest }] of servers.entries())
        rooms.push(await addRoom(guest.with(admin.headers), `Room ${index}`));
      const sheet = join(folder, "talks.csv");
      await Bun.write(sheet, "Title,Room\nReading clouds,Attic");
      expect(await hallway(["import", sheet], { env: { HALLWAY_DATA: folder } })).toMatchObject({ code: 0 });
      await hears(hook, webhook, [...rooms, "room 4 updated"]);
      for (const server of [first, ...servers]) expect(server.output()).not.toContain("whsec_");
    } finally {
      await Promise.all(servers.map((server) => server.stop()));
    }
  },
);

suite("webhooks without a programme", { env: { ...env, ...BLANK } }, ({ admin }) => {
  test("a webhook outlives a new definition, and gives way to a service of its name", async () => {
    using hook = receiver();
    const webhook = await admin.create("/webhook", { url: hook.url });
    const fields = [{ name: "title", type: "text" }];
    const services = [
      { name: "webhook", fields, access: OPEN },
      { name: "diary", fields, access: { read: "admin", create: "admin" } },
    ];
    await applyAs(admin, { services });
    await admin.create("/diary", { title: "Private" });
    await admin.create("/webhook", { title: "A record of the built service" });
    await hears(hook, webhook, ["webhook 1 updated"]);
    await eventually(async () =>
      expect(await admin.list("/api-tools/webhook/1/deliveries")).toMatchObject([{ ok: true }]),
    );
  });
});

describe("backing off", () => {
  const healthy = { failures: 0, failing_since: null };
  const delay = (retryAfter) =>
    Date.parse(afterFailure(healthy, { status: 429, retryAfter }, 0).next_attempt_at);

  test("begins within ten seconds, and pauses the webhook after a day", () => {
    const times = [0];
    let health = afterFailure(healthy, { status: null }, 0);
    while (health.next_attempt_at) {
      times.push(Date.parse(health.next_attempt_at));
      health = afterFailure(health, { status: 500 }, times.at(-1));
    }
    expect(times[1]).toBeLessThan(10_000);
    expect(times.length).toBeLessThan(40);
    expect(times.at(-1)).toBeGreaterThanOrEqual(DAY_MS);
    expect(health).toMatchObject({ state: "failing", paused: true });
  });

  test("heeds Retry-After, up to a day", () => {
    expect(delay("120")).toBe(120_000);
    expect(delay(new Date(300_000).toUTCString())).toBe(300_000);
    expect(delay("9".repeat(400))).toBe(DAY_MS);
    for (const header of ["soon", "0", ""]) expect(delay(header)).toBeWithin(1000, 1101);
  });
});
