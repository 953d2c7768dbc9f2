import { Database } from "bun:sqlite";
import { afterAll, beforeAll, beforeEach, describe } from "bun:test";
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { checkpoint } from "./checkpoint.ts";
import { Client } from "./client.ts";
import { replyChecker } from "./openapi.ts";
import { preparedFolder } from "./prepared.ts";
import { executable, HALLWAY, launch, PASSWORD, SECRET, scratch, wranglerDev } from "./processes.ts";
import { NEEDS_SQLD, sqld } from "./sqld.ts";
import { startWorker } from "./worker.ts";

const wanted = process.env.HALLWAY_TARGETS?.split(",");
const only = (targets) => targets.filter((target) => !wanted || wanted.includes(target));

export const RUNTIMES = only(["bun", "worker"]);
/** Bun and the Worker, each with a libSQL server as its database. */
export const ON_LIBSQL = only(["libsql", "worker-libsql"]);
/** For cases about storage. */
export const STORES = [...RUNTIMES, ...ON_LIBSQL];

const runtimeOf = (target) => (target.startsWith("worker") ? "worker" : "bun");

/** How many files a store holds. The local R2 lists its objects in SQLite files. */
function countFiles(runtime, folder) {
  const place = join(folder, runtime === "worker" ? "v3/r2" : "files");
  const names = existsSync(place) ? readdirSync(place, { recursive: true }) : [];
  if (runtime !== "worker") return names.length;
  const lists = names.filter((name) => /[\da-f]{20}\.sqlite$/.test(name));
  return lists.reduce((sum, name) => {
    using list = new Database(join(place, name), { readonly: true });
    return sum + list.query("select count(*) as count from _mf_objects").get().count;
  }, 0);
}

/** Starts the conference, or with `app` one of test/apps, on a target with storage of its own. */
export async function start(
  target,
  {
    env = {},
    args = [],
    app = undefined,
    wrapper = [],
    folder = scratch(),
    viaWrangler = false,
    fromSource = false,
  } = {},
) {
  const runtime = runtimeOf(target);
  const database = ON_LIBSQL.includes(target) ? await sqld(folder) : undefined;
  const vars = {
    HALLWAY_ADMIN_PASSWORD: PASSWORD,
    HALLWAY_SECRET: SECRET,
    ...(database && { HALLWAY_DATABASE_URL: database.url }),
    ...env,
  };
  const command = async () =>
    app
      ? [process.execPath, `test/apps/${app}.bun.ts`]
      : [...(fromSource ? HALLWAY : [await executable()]), "serve", ...args];
  const main = app ? `test/apps/${app}.worker.ts` : "src/worker.ts";
  const server =
    runtime === "worker"
      ? await (viaWrangler ? wranglerDev(folder, vars, [main]) : startWorker(folder, vars, main))
      : await launch([...wrapper, ...(await command())], {
          env: { ...vars, PORT: "0", HALLWAY_DATA: folder },
        });
  const stop = (signal = undefined) => server.stop(signal).finally(() => database?.stop("SIGKILL"));
  const started = {
    ...server,
    stop,
    target,
    folder,
    databaseUrl: database?.url,
    storedFiles: () => countFiles(runtime, folder),
  };
  return Object.assign(started, { guest: new Client(started) });
}

/** The settings and options that bear on what a first start writes. */
const SHAPES_DATA =
  /^(app|args|folder|viaWrangler|HALLWAY_(ADMIN.*|AUTH|CONNECT|DATABASE_URL|HISTORY_DAYS))$/;

/** Like `start`, and sooner, for a test that is neither about a first start nor about moving data between servers. */
export async function startPrepared(target, options = {}) {
  const names = Object.keys({ ...options, ...options.env });
  if (ON_LIBSQL.includes(target) || names.some((name) => SHAPES_DATA.test(name)))
    return start(target, options);
  const blank = options.env?.HALLWAY_BLANK;
  const env = blank ? { HALLWAY_BLANK: blank } : {};
  const name = blank ? `${target}-blank-${blank}` : target;
  const folder = await preparedFolder(name, (draft) => start(target, { env, folder: draft }));
  return start(target, { ...options, folder });
}

/** Describes the same cases once for each target. They share a server, and each starts with the rows that `beforeAll` left. */
export function suite(
  name,
  { targets = RUNTIMES, accounts = true, readOnly = false, prepared = true, ...options },
  cases,
) {
  for (const target of targets) {
    const skipped = ON_LIBSQL.includes(target) ? NEEDS_SQLD : "";
    describe.skipIf(skipped !== "")(`${name} [${target}]${skipped}`, () => {
      const server = { target };
      const guest = new Client(server);
      const admin = new Client(server);
      beforeAll(async () => {
        Object.assign(server, await (prepared ? startPrepared : start)(target, options));
        server.check = await replyChecker(server.url);
        if (accounts) admin.headers = (await guest.logIn("admin", PASSWORD)).headers;
      });
      let rollBack;
      beforeEach(async () => {
        if (readOnly) return;
        if (rollBack) await rollBack();
        else rollBack = await checkpoint(server);
      });
      afterAll(() => server.stop?.());
      cases({ server, guest, admin, target, runtime: runtimeOf(target) });
    });
  }
}

/** Waits for something that the server does a moment after it replies. */
export async function eventually(check) {
  for (let tries = 0; ; tries++) {
    try {
      return await check();
    } catch (error) {
      if (tries === 600) throw error;
      await Bun.sleep(50);
    }
  }
}
