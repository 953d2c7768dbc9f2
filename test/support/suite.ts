import { Database } from "bun:sqlite";
import { afterAll, beforeAll, describe } from "bun:test";
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { Client } from "./client.ts";
import { replyChecker } from "./openapi.ts";
import { HALLWAY, launch, PASSWORD, SECRET, scratch, wranglerDev } from "./processes.ts";

const wanted = process.env.HALLWAY_TARGETS?.split(",");
const only = (targets) => targets.filter((target) => !wanted || wanted.includes(target));

export const RUNTIMES = only(["bun", "worker"]);
/** For cases about storage, which run on the libSQL driver too. */
export const STORES = only(["bun", "worker", "libsql"]);

/** How many files a store holds. The local R2 lists its objects in SQLite files. */
function countFiles(target, folder) {
  const place = join(folder, target === "worker" ? "v3/r2" : "files");
  const names = existsSync(place) ? readdirSync(place, { recursive: true }) : [];
  if (target !== "worker") return names.length;
  const lists = names.filter((name) => /[\da-f]{20}\.sqlite$/.test(name));
  return lists.reduce((sum, name) => {
    using list = new Database(join(place, name), { readonly: true });
    return sum + list.query("select count(*) as count from _mf_objects").get().count;
  }, 0);
}

/** Starts the conference, or with `app` one of test/apps, on a target with storage of its own. */
export async function start(
  target,
  { env = {}, args = [], app = undefined, wrapper = [], folder = scratch() } = {},
) {
  const vars = { HALLWAY_ADMIN_PASSWORD: PASSWORD, HALLWAY_SECRET: SECRET, ...env };
  const libsql = target === "libsql" && { HALLWAY_DATABASE_URL: `file:${folder}/libsql.db` };
  const command = app ? [process.execPath, `test/apps/${app}.bun.ts`] : [...HALLWAY, "serve", ...args];
  const server =
    target === "worker"
      ? await wranglerDev(folder, vars, app ? [`test/apps/${app}.worker.ts`] : [])
      : await launch([...wrapper, ...command], {
          env: { ...vars, ...libsql, PORT: "0", HALLWAY_DATA: folder },
        });
  const started = { ...server, target, folder, storedFiles: () => countFiles(target, folder) };
  return Object.assign(started, { guest: new Client(started) });
}

/** Describes the same cases once for each target. They share one server, and run in order. */
export function suite(name, { targets = RUNTIMES, ...options }, cases) {
  for (const target of targets) {
    describe(`${name} [${target}]`, () => {
      const server = { target };
      const guest = new Client(server);
      const admin = new Client(server);
      beforeAll(async () => {
        Object.assign(server, await start(target, options));
        server.check = await replyChecker(server.url);
        admin.headers = (await guest.logIn("admin", PASSWORD)).headers;
      });
      afterAll(() => server.stop?.());
      cases({ server, guest, admin, target });
    });
  }
}

/** Waits for something that the server does a moment after it replies. */
export async function eventually(check) {
  for (let tries = 0; ; tries++) {
    try {
      return await check();
    } catch (error) {
      if (tries === 100) throw error;
      await Bun.sleep(50);
    }
  }
}
