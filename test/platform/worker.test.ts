import { expect, test } from "bun:test";
import { sqlite } from "../../src/platform/bun/index.ts";
import { worker } from "../../src/platform/cloudflare/index.ts";
import conference from "../../src/worker.ts";
import { expectStatus } from "../support/client.ts";
import { PASSWORD, scratch } from "../support/processes.ts";
import { NEEDS_SQLD, sqld } from "../support/sqld.ts";
import { ON_LIBSQL, start } from "../support/suite.ts";

// `wrangler dev` restarts when a binding changes, so these call the handler as a kept isolate would.
const lifetime = { waitUntil() {} };

/** Which build of the app answers each of these requests. */
async function buildsFor(envs) {
  let builds = 0;
  const { fetch } = worker(() => {
    const build = ++builds;
    return { fetch: () => Response.json(build) };
  });
  const seen = [];
  for (const env of envs)
    seen.push(await (await fetch(new Request("http://localhost/"), env, lifetime)).json());
  return seen;
}

test("the app is built once for the same bindings, and again when one is added, changed or removed", async () => {
  const DB = {};
  const envs = [{ DB }, { DB }, { DB, KEY: "a" }, { DB, KEY: "b" }, { DB, KEY: "b" }, { DB }, { DB: {} }];
  expect(await buildsFor(envs)).toEqual([1, 1, 2, 3, 3, 4, 5]);
});

test("a binding that is wrapped anew for each request keeps the app, until a secret changes", async () => {
  const envs = [..."aaaaabb"].map((KEY) => ({ DB: {}, KEY }));
  expect(await buildsFor(envs)).toEqual([1, 2, 3, 3, 3, 4, 4]);
});

test("an admin password that is set after the first request works", async () => {
  const database = sqlite(":memory:");
  const DB = {
    prepare: (sql) => ({ bind: (...params) => ({ sql, params }) }),
    batch: async (statements) => (await database.write(statements)).map((results) => ({ results })),
  };
  const logIn = async (secrets) => {
    const body = new URLSearchParams({ grant_type: "password", username: "admin", password: PASSWORD });
    const request = new Request("http://localhost/oauth", { method: "POST", body });
    return (await conference.fetch(request, { DB, HALLWAY_LOG: "off", ...secrets }, lifetime)).ok;
  };
  expect([await logIn({}), await logIn({ HALLWAY_ADMIN_PASSWORD: PASSWORD })]).toEqual([false, true]);
});

test.if(ON_LIBSQL.includes("worker-libsql") && !NEEDS_SQLD)(
  `a ws: URL serves every request${NEEDS_SQLD}`,
  async () => {
    const database = await sqld(scratch());
    const { guest, stop } = await start("worker", {
      env: { HALLWAY_DATABASE_URL: `ws://127.0.0.1:${database.port}` },
    });
    for (const path of ["/room", "/talk", "/health"]) expectStatus(await guest.get(path), 200);
    await stop();
    await database.stop("SIGKILL");
  },
);

test("from source, a file: URL is a libSQL database", async () => {
  const path = `${scratch()}/libsql.db`;
  const { guest, stop } = await start("bun", {
    fromSource: true,
    env: { HALLWAY_DATABASE_URL: `file:${path}` },
  });
  await (await guest.logIn("admin", PASSWORD)).create("/room", { name: "Attic" });
  await stop();
  const [rooms] = await sqlite(path).read([{ sql: "select name from rooms", params: [] }]);
  expect(rooms).toEqual([{ name: "Attic" }]);
});
