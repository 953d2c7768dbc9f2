import { cpSync, existsSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { $ } from "bun";
import type { Data } from "./data.ts";

/** Keeps bknd's install between runs. */
const HOME = resolve(".bench");
export const RUN = `${HOME}/run`;
export const EXECUTABLE = `${RUN}/hallway`;
const PASSWORD = "the benchmark's password";

export interface Server {
  url: string;
  /** From the spawn to the first reply of the path that was waited for. */
  startMs: number;
  peakMiB(): number;
  stop(): Promise<unknown>;
}

const running = new Set<Bun.Subprocess>();
process.on("exit", () => {
  for (const child of running) child.kill();
});

export function freePort(): number {
  const probe = Bun.listen({ hostname: "127.0.0.1", port: 0, socket: { data() {} } });
  probe.stop();
  return probe.port;
}

/** Starts a server on the first core. Its log goes to /dev/null. */
export async function launch(
  command: string[],
  env: Record<string, string>,
  path: string,
  port = freePort(),
): Promise<Server> {
  const url = `http://127.0.0.1:${port}`;
  const started = performance.now();
  const child = Bun.spawn(["taskset", "-c", "0", ...command], {
    cwd: HOME,
    stdout: "ignore",
    env: { PATH: process.env.PATH, NODE_ENV: "production", DO_NOT_TRACK: "1", PORT: String(port), ...env },
  });
  running.add(child);
  while (
    !(await fetch(url + path).then(
      (response) => response.status < 400,
      () => false,
    ))
  ) {
    if (child.exitCode !== null || performance.now() - started > 60_000)
      throw new Error(`${command.join(" ")} did not start`);
    await Bun.sleep(2);
  }
  return {
    url,
    startMs: performance.now() - started,
    peakMiB: () =>
      Number(/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, "utf8"))?.[1]) / 1024,
    stop() {
      running.delete(child);
      child.kill();
      return child.exited;
    },
  };
}

export const hallway = (
  name: string,
  env: Record<string, string> = {},
  path = "/talk?zoom=speakers",
): Promise<Server> =>
  launch(
    [EXECUTABLE, "serve"],
    { HALLWAY_DATA: `${RUN}/${name}`, HALLWAY_ADMIN_PASSWORD: PASSWORD, ...env },
    path,
  );

export async function post(
  url: string,
  body: unknown,
  headers: Record<string, string> = {},
): Promise<Response> {
  const response = await fetch(url, {
    method: "POST",
    body: typeof body === "string" ? body : JSON.stringify(body),
    headers: { "content-type": "application/json", ...headers },
  });
  if (!response.ok) throw new Error(`POST ${url}: ${await response.text()}`);
  return response;
}

export async function logIn({ url }: Server, username = "admin"): Promise<Record<string, string>> {
  const { access_token } = await (
    await post(`${url}/oauth`, { grant_type: "password", username, password: PASSWORD })
  ).json();
  return { authorization: `Bearer ${access_token}` };
}

export async function logInOrganiser(server: Server): Promise<Record<string, string>> {
  const user = { username: "organiser", password: PASSWORD, role: "organiser" };
  await post(`${server.url}/user`, user, await logIn(server));
  return logIn(server, user.username);
}

/** Makes a data folder, through the API. */
export async function seed(name: string, { speakers, talks }: Data): Promise<void> {
  const server = await hallway(name);
  const headers = await logIn(server);
  for (const [path, records] of Object.entries({ speaker: speakers, talk: talks })) {
    for (let start = 0; start < records.length; start += 1000)
      await (await post(`${server.url}/${path}`, records.slice(start, start + 1000), headers)).text();
  }
  await server.stop();
}

export const BKND_PAGE = "/api/data/entity/talks?limit=25&with=speakers";

/** Installs bknd and the PostgreSQL driver that it takes, and puts a script beside them. */
export async function installBknd(script: string): Promise<void> {
  const dependencies = { bknd: "0.20.0", postgres: "3.4.7" };
  await Bun.write(`${HOME}/package.json`, JSON.stringify({ private: true, dependencies }));
  if (!Object.keys(dependencies).every((name) => existsSync(`${HOME}/node_modules/${name}`)))
    await $`${process.execPath} install --ignore-scripts`.cwd(HOME).quiet();
  cpSync(`${import.meta.dir}/${script}`, `${HOME}/${script}`);
}

/** Gives bknd the same data. */
export async function prepareBknd(data: Data): Promise<void> {
  await installBknd("bknd.js");
  await Bun.write(`${RUN}/data.json`, JSON.stringify(data));
  await (await bknd({ SEED: `${RUN}/data.json` })).stop();
}

export const bknd = (env: Record<string, string> = {}): Promise<Server> =>
  launch([process.execPath, "bknd.js"], { DATABASE: `${RUN}/bknd.db`, ...env }, BKND_PAGE);

/** Bare `Bun.serve`, answering every request with one reply's status, headers and bytes. */
export async function ceiling(reply: Response): Promise<Server> {
  await Bun.write(`${RUN}/reply`, await reply.bytes());
  const headers = [...reply.headers].filter(([name]) => name !== "date" && name !== "content-length");
  const code = `const bytes = await Bun.file("run/reply").bytes();
    const init = { status: ${reply.status}, headers: new Headers(${JSON.stringify(headers)}) };
    Bun.serve({ hostname: "127.0.0.1", fetch: () => new Response(bytes.length ? bytes : null, init) });`;
  return launch([process.execPath, "-e", code], {}, "/");
}
