// The local runtime has neither Cloudflare's cache nor replicas, so these call the Worker with stand-ins.
import { Database } from "bun:sqlite";
import { afterEach, describe, expect, setSystemTime, spyOn, test } from "bun:test";
import { action, anyone, api, createApp } from "../../src/index.ts";
import { sqlite } from "../../src/platform/bun/index.ts";
import conference from "../../src/worker.ts";
import { expectProblem, expectStatus } from "../support/client.ts";
import { PASSWORD, scratch } from "../support/processes.ts";
import { RUNTIMES, suite } from "../support/suite.ts";

/** A D1 whose replica stays as it is until a session's bookmark is ahead of it. */
function laggingD1() {
  const folder = scratch();
  const primary = sqlite(`${folder}/primary.db`);
  const state = { version: 0, replica: undefined, replicaVersion: -1, replicaReads: 0 };
  const prepare = (sql) => ({ bind: (...params) => ({ sql, params }) });
  const run = async (database, statements) =>
    (await database.write(statements)).map((results) => ({ results }));
  function catchUp() {
    using source = new Database(`${folder}/primary.db`);
    source.run(`vacuum into '${folder}/${state.version}.db'`);
    Object.assign(state, { replica: sqlite(`${folder}/${state.version}.db`), replicaVersion: state.version });
  }
  function withSession(start) {
    let version;
    async function batch(statements) {
      if (start === "first-primary") {
        if (statements.some(({ sql }) => !/^\s*(select|with)\b/i.test(sql))) state.version++;
        version = state.version;
        return run(primary, statements);
      }
      if (Number(start) > state.replicaVersion) catchUp();
      state.replicaReads++;
      version = state.replicaVersion;
      return run(state.replica, statements);
    }
    return { prepare, batch, getBookmark: () => String(version).padStart(8, "0") };
  }
  /** A write by another isolate, whose bookmark this one has not seen. */
  const writeElsewhere = (sql) => withSession("first-primary").batch([{ sql, params: [] }]);
  return { prepare, batch: (statements) => run(primary, statements), withSession, writeElsewhere, state };
}

/** The conference's Worker. A call ends when the work that follows its reply does. */
async function deploy(vars, cache = undefined) {
  const DB = laggingD1();
  const env = { DB, HALLWAY_LOG: "off", HALLWAY_ADMIN_PASSWORD: PASSWORD, ...vars };
  async function send(method, path, headers = {}, body = undefined) {
    const afterwards = [];
    const init = {
      method,
      headers: { "content-type": "application/json", ...headers },
      body: JSON.stringify(body),
    };
    const context = { waitUntil: (work) => afterwards.push(work), cache };
    const reply = await conference.fetch(new Request(`http://localhost${path}`, init), env, context);
    await Promise.all(afterwards);
    return reply;
  }
  const login = await send(
    "POST",
    "/oauth",
    {},
    { grant_type: "password", username: "admin", password: PASSWORD },
  );
  const admin = { authorization: `Bearer ${(await login.json()).access_token}` };
  expect((await send("POST", "/v2/talk", admin, { title: "First" })).status).toBe(201);
  const cron = () => conference.scheduled({}, env, { waitUntil() {}, cache });
  return { DB, send, admin, cron };
}

afterEach(() => setSystemTime());

test("Cloudflare's cache is purged once for each public change, and again if it refuses", async () => {
  const purges = [];
  let success = true;
  async function purge(options) {
    purges.push(options);
    return { success, errors: success ? [] : [{ message: "rate limited" }] };
  }
  const { DB, send, admin, cron } = await deploy({ HALLWAY_EDGE_CACHE: "60" }, { purge });
  async function purgesBy(work) {
    purges.length = 0;
    await work();
    return purges.length;
  }
  const rename = (title) => () => send("PATCH", "/v2/talk/1", admin, { title });
  expect(await purgesBy(rename("Second"))).toBe(1);
  expect(purges).toEqual([{ tags: [(await send("GET", "/talk/1")).headers.get("cache-tag")] }]);
  expect(await purgesBy(() => send("POST", "/v2/talk", admin, { title: "Draft", status: "draft" }))).toBe(0);
  expect(await purgesBy(cron)).toBe(0);
  await DB.writeElsewhere("update talks set title = 'Third' where id = 1");
  expect(await purgesBy(cron)).toBe(1);

  using logged = spyOn(console, "error").mockImplementation(() => {});
  success = false;
  expect((await rename("Fourth")()).status).toBe(200);
  expect(logged.mock.calls[0][0]).toContain("rate limited");
  success = true;
  expect([await purgesBy(cron), await purgesBy(cron)]).toEqual([1, 0]);
});

test("/now is shared until its minute ends", async () => {
  const { send } = await deploy({ HALLWAY_EDGE_CACHE: "30" });
  for (const [second, lifetime] of Object.entries({ "00.000": 30, "45.200": 15, "59.900": 1 })) {
    setSystemTime(new Date(`2037-05-14T10:00:${second}Z`));
    expect((await send("GET", "/now")).headers.get("cache-control")).toEndWith(`s-maxage=${lifetime}`);
  }
});

test("without the settings, nothing is shared, purged or read from a replica", async () => {
  const purges = [];
  const { DB, send, admin } = await deploy({}, { purge: async (options) => purges.push(options) });
  expect((await send("PATCH", "/v2/talk/1", admin, { title: "Second" })).headers.has("set-cookie")).toBe(
    false,
  );
  expect((await send("GET", "/talk/1")).headers.get("cache-control")).toBe("no-cache");
  expect([purges.length, DB.state.replicaReads]).toEqual([0, 0]);
});

test("guests read from a replica, which no writer, token or cursor depends on", async () => {
  const { DB, send, admin } = await deploy({ HALLWAY_READ_REPLICAS: "on" });
  const title = async (headers = {}) => (await (await send("GET", "/talk/1", headers)).json()).title;
  const written = await send("PATCH", "/v2/talk/1", admin, { title: "Second" });
  const cookie = written.headers.get("set-cookie").split(";")[0];
  expect(await title()).toBe("Second");

  let last = "Second";
  for (const [index, headers] of [admin, { cookie }, { "cache-control": "no-cache" }].entries()) {
    const next = `Title ${index}`;
    await DB.writeElsewhere(`update talks set title = '${next}'`);
    // The second guest shows that the isolate does not go back to the replica's older state.
    expect([await title(), await title(headers), await title()]).toEqual([last, next, next]);
    last = next;
  }

  const { replicaReads } = DB.state;
  expect((await send("GET", "/changes")).status).toBe(200);
  await DB.writeElsewhere("delete from auth_grants");
  expect((await send("GET", "/schedule.xml", admin)).status).toBe(401);
  expect(DB.state.replicaReads).toBe(replicaReads);
});

suite("D1's sessions", {
  targets: RUNTIMES.filter((name) => name === "worker"),
  readOnly: true,
  env: { HALLWAY_READ_REPLICAS: "on" },
}, ({ guest, admin }) => {
  test("serve reads and writes, and report a failed write as before", async () => {
    for (const name of ["One", "Two"]) {
      const { id } = await admin.create("/room", { name });
      expect((await guest.read(`/room/${id}`)).name).toBe(name);
    }
    expect((await admin.post("/room", { name: "One" })).status).toBeWithin(409, 423);
    expectStatus(await guest.get("/schedule"), 200);
    expectProblem(await guest.get("/room/9"), 404);
  });
});

describe("an app of one's own with edgeCache", () => {
  const read = (name, get = {}, more = {}) =>
    action({
      name,
      ...more,
      get: { summary: name, access: anyone, cache: true, handle: () => ({}), ...get },
    });
  const appOf = (services, schemes = [], edgeCache = 30) =>
    createApp({ apis: [api({ name: "own", services, schemes })], database: sqlite(":memory:"), edgeCache });
  const controlOf = async (app, path, headers = {}) =>
    (await app.request(path, { headers })).headers.get("cache-control");

  test("shares only what cannot depend on who asks", async () => {
    const app = appOf([
      read("plain"),
      read("unpromised", { cache: false }),
      read("cookie", { headers: { "set-cookie": "a=1" } }),
      read("revalidated", { headers: { "cache-control": "no-cache" } }),
      read("guarded", {}, { middleware: [(_, next) => next()] }),
      read("timed", { headers: { "cache-control": "max-age=5" } }),
    ]);
    app.get("/added", () => Response.redirect("http://localhost/plain"));
    expect(await controlOf(app, "/plain")).toEndWith("s-maxage=30");
    expect(await controlOf(app, "/timed")).toBe("max-age=5");
    for (const path of ["/unpromised", "/cookie", "/revalidated", "/guarded", "/added"])
      expect(await controlOf(app, path), path).toStartWith("private");
  });

  test("names the header of its own scheme in Vary, and must be told it", async () => {
    const authenticate = ({ request }) =>
      request.headers.has("x-staff") ? { id: "ada", role: "staff", claims: {}, scopes: null } : undefined;
    const scheme = { name: "staff", authenticate };
    const described = { ...scheme, describe: () => ({ type: "apiKey", in: "header", name: "X-Staff" }) };
    const app = appOf([read("plain", { asGuest: true })], [described]);
    expect((await app.request("/plain")).headers.get("vary")).toEndWith("X-Staff");
    expect(await controlOf(app, "/plain", { "x-staff": "1" })).toStartWith("private");
    expect(() => appOf([read("plain")], [scheme])).toThrow(/scheme "staff".*describe/);
    expect(() => appOf([read("plain")], [], 1.5)).toThrow(/whole number of seconds/);
  });
});
