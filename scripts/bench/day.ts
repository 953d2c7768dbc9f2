// What phones ask for during a conference, with FOSDEM loaded. See docs/benchmark.md.
import assert from "node:assert/strict";
import { $ } from "bun";
import { FOSDEM_TALKS, happeningNow, multiplied, readFosdem } from "./fosdem.ts";
import { type Load, median, rates } from "./load.ts";
import { FEEDS, mixOf } from "./mix.ts";
import { NGINX, nginxCommand } from "./nginx.ts";
import { json, report } from "./report.ts";
import { EXECUTABLE, freePort, hallway, launch, logIn, RUN, type Server } from "./servers.ts";

const GZIP = { "accept-encoding": "gzip" };
const POPULAR = Array.from({ length: 300 }, (_, index) => index * 3 + 1);

async function serving(name: string, xml: string, talks: number): Promise<Server> {
  await Bun.write(`${RUN}/${name}.xml`, xml);
  const imported = await $`${EXECUTABLE} import ${RUN}/${name}.xml --json --data ${RUN}/${name}`.json();
  assert.equal(imported.talks.created, talks);
  return hallway(name);
}

async function mix(server: Server): Promise<void> {
  const { url } = server;
  const { now, next } = (await json(`${url}/now`))._embedded;
  assert.ok(now.length >= 15 && next.length >= 25, "/now is not as full as on the day");

  const headers = { ...(await logIn(server)), "content-type": "application/json" };
  let edits = 0;
  const edited = (): string => `/talk/${POPULAR[edits % POPULAR.length]}`;
  async function edit(): Promise<void> {
    edits++;
    const body = JSON.stringify({ title: `Edit number ${edits}` });
    const reply = await fetch(url + edited(), { method: "PATCH", headers, body });
    assert.equal(reply.status, 200, await reply.text());
  }

  const phones: Load = { url, headers: GZIP, paths: mixOf(POPULAR) };
  const [page = 0, quiet = 0, underEdits = 0, polls = 0] = await rates(
    { url: `${url}/talk?zoom=speakers`, headers: GZIP },
    phones,
    { ...phones, eachSecond: edit },
    { url: `${url}/now`, headers: GZIP },
  );
  for (const path of [edited(), `/schedule${edited()}`, ...FEEDS])
    assert.ok((await (await fetch(url + path)).text()).includes(`Edit number ${edits}`), `${path} is stale`);
  report("The mix with one edit a second", [underEdits, quiet], "/s", "with none", 0.7);
  report("The mix with no edits", [quiet, page], "/s", "the cached page", 0.4);
  report("`/now`", [polls, page], "/s", "the cached page", 0.5);
}

async function ignoredParameters({ url }: Server): Promise<void> {
  for (const [path, parameter] of Object.entries({ "/schedule.xml": "_", "/schedule": "fbclid" })) {
    const figures = await rates(
      { url, headers: GZIP, paths: [`${path}?${parameter}={n}`] },
      { url, headers: GZIP, paths: [path] },
    );
    report(`\`${path}?${parameter}=N\``, figures, "/s", "the plain URL", 0.9);
  }
}

/** Hallway and nginx share one core. nginx logs a byte for each request that it passes on. */
async function behindNginx(): Promise<void> {
  if (!NGINX) return console.log("| The mix behind nginx | skipped: nginx is not installed | | | |");
  const server = await hallway("day", { HALLWAY_EDGE_CACHE: "10", HALLWAY_TRUST_PROXY: "on" });
  const [folder, port] = [`${RUN}/nginx`, freePort()];
  const edit = (text: string): string =>
    `map $upstream_cache_status $passed { HIT 0; default 1; } log_format empty "";
    ${text.replace("server {", `server { access_log ${folder}/passed empty if=$passed;`)}`;
  const command = await nginxCommand({ folder, port, upstream: server.url, edit });
  const proxy = await launch(command, {}, "/health", port);
  const started = performance.now();
  const [all = 0] = await rates({ url: proxy.url, headers: GZIP, paths: mixOf(POPULAR) });
  const passed = (Bun.file(`${folder}/passed`).size * 1000) / (performance.now() - started);
  report("What reaches Hallway of the mix behind nginx", [passed, all], "/s", "all of it", 0.01, true);
  await Promise.all([proxy.stop(), server.stop()]);
}

async function largeFeed({ url }: Server): Promise<void> {
  let tag = "";
  async function timed(status: 200 | 304): Promise<number> {
    const headers = status === 304 ? { ...GZIP, "if-none-match": tag } : GZIP;
    const started = performance.now();
    const reply = await fetch(`${url}/schedule.xml`, { headers, decompress: false });
    await reply.bytes();
    assert.equal(reply.status, status);
    tag = reply.headers.get("etag") ?? "";
    return performance.now() - started;
  }
  const first = await timed(200);
  const cases = [
    ["A second GET of `/schedule.xml` at ten times FOSDEM", 200],
    ["A 304 of the same", 304],
  ] as const;
  for (const [what, status] of cases) {
    const times: number[] = [];
    for (let run = 0; run < 5; run++) times.push(await timed(status));
    report(what, [median(times), first], "ms", "the first GET", 0.1, true);
  }
}

export async function day(): Promise<void> {
  const xml = await readFosdem("The conference day");
  if (!xml) return;
  const server = await serving("day", happeningNow(xml), FOSDEM_TALKS);
  await mix(server);
  await ignoredParameters(server);
  await server.stop();
  await behindNginx();
  const large = await serving("large", multiplied(xml, 10), FOSDEM_TALKS * 10);
  await largeFeed(large);
  await large.stop();
}
