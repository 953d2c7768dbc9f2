import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { cachedFolder, hashSources } from "./cache.ts";

export const ROOT = resolve(import.meta.dir, "../..");
export const PASSWORD = "the admin's password";
export const SECRET = "a secret that only the tests know";

/** Real programmes and recordings, which the repository does not hold. */
export const SAMPLES = process.env.HALLWAY_SAMPLES && resolve(process.env.HALLWAY_SAMPLES);
export const NEEDS_SAMPLES = SAMPLES ? "" : " (skipped: HALLWAY_SAMPLES is not set)";

const QUIET = {
  WRANGLER_SEND_METRICS: "false",
  WRANGLER_SEND_ERROR_REPORTS: "false",
  WRANGLER_HIDE_BANNER: "true",
  CLOUDFLARE_CF_FETCH_ENABLED: "false",
  DO_NOT_TRACK: "1",
};
const inherited = Object.entries(process.env).filter(([name]) => !/^(HALLWAY_|PORT$|NODE_ENV$)/.test(name));
const ENV = {
  ...Object.fromEntries(inherited),
  ...QUIET,
  NODE_COMPILE_CACHE: join(ROOT, "node_modules/.cache/node"),
  PATH: `${ROOT}/node_modules/.bin:${dirname(process.execPath)}:${process.env.PATH}`,
};

const folders = [];

/** A folder that goes when the test's file ends. */
export function scratch() {
  folders.push(mkdtempSync(join(tmpdir(), "hallway-")));
  return folders.at(-1);
}

const running = new Set();

export function cleanUp() {
  for (const child of running) child.kill();
  for (const folder of folders.splice(0)) rmSync(folder, { recursive: true, force: true });
}

/** The command line, run from its source. `hallway()` and `start()` use the executable, which starts far sooner. */
export const HALLWAY = [process.execPath, join(ROOT, "src/main.ts")];
export const NODE = join(ROOT, "node_modules/.bin/node");
export const WRANGLER = [NODE, join(ROOT, "node_modules/wrangler/bin/wrangler.js")];

export async function run(command, { env = {}, cwd = ROOT, input = undefined } = {}) {
  const child = Bun.spawn(command, {
    cwd,
    env: { ...ENV, ...env },
    stdin: input && new Blob([input]),
    stderr: "pipe",
  });
  const [out, err, code] = await Promise.all([child.stdout.text(), child.stderr.text(), child.exited]);
  return { out, err, code };
}

export async function outputOf(command) {
  const { out, err, code } = await run(command);
  if (code !== 0) throw new Error(out + err);
  return out;
}

let built;

/** The path of the executable that `bun run build` makes. It packs the manual too. */
export function executable() {
  const sources = ["src", "db", "docs", "README.md", "LICENSE", "bunfig.toml", "scripts/build.ts"];
  built ??= cachedFolder("executable", hashSources(...sources), (draft) =>
    outputOf([process.execPath, "scripts/build.ts", `${draft}/hallway`]),
  ).then((folder) => `${folder}/hallway`);
  return built;
}

export const hallway = async (args, options = {}) => run([await executable(), ...args], options);

const READY = /(?:serving at|Ready on|server:) \S*?(http:\/\/127\.0\.0\.1:\d+)\D/;

/** Starts a server, and waits for the address that it prints. */
export async function launch(command, { env = {}, cwd = ROOT, ready = READY } = {}) {
  const child = Bun.spawn(command, { cwd, env: { ...ENV, ...env }, stderr: "pipe" });
  running.add(child);
  let output = "";
  const url = await new Promise((found, fail) => {
    const watch = async (stream) => {
      let address;
      for await (const text of stream.pipeThrough(new TextDecoderStream())) {
        output = output.slice(-200_000) + text;
        address ??= ready.exec(output)?.[1];
        if (address) found(address);
      }
    };
    Promise.all([watch(child.stdout), watch(child.stderr)]).then(() =>
      fail(new Error(`The server ended:\n${output}`)),
    );
  });
  const stop = (signal = "SIGTERM") => {
    running.delete(child);
    child.kill(signal);
    return child.exited;
  };
  return { url, pid: child.pid, stop, output: () => output };
}

export function wranglerDev(folder, env, extra = [], processEnv = {}) {
  const vars = Object.entries(env).flatMap(([name, value]) => ["--var", `${name}:${value}`]);
  const local = ["--ip", "127.0.0.1", "--port", "0", "--inspector-port", "0", "--persist-to", folder];
  return launch([...WRANGLER, "dev", ...extra, ...local, ...vars], { env: processEnv });
}
