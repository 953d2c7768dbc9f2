// `bun run bench [part…]`: the executable against bknd and against bare Bun.serve. See docs/benchmark.md.
import assert from "node:assert/strict";
import { cpSync, mkdirSync, rmSync } from "node:fs";
import { cpus } from "node:os";
import { $ } from "bun";
import { builtAgainstDeclared } from "./built.ts";
import { dataOf, dayOf, RARE_WORD } from "./data.ts";
import { day } from "./day.ts";
import { imports } from "./imports.ts";
import { listeners } from "./listeners.ts";
import { type Load, median, rates } from "./load.ts";
import { postgres } from "./postgres.ts";
import { json, report } from "./report.ts";
import {
  BKND_PAGE,
  bknd,
  ceiling,
  EXECUTABLE,
  hallway,
  logIn,
  logInOrganiser,
  prepareBknd,
  RUN,
  type Server,
  seed,
} from "./servers.ts";

const PAGE = "/talk?zoom=speakers";
const UNCACHED = { HALLWAY_CACHE: "off" };
const data = dataOf(1000);

interface Talk {
  id: number;
  title: string;
  speakers?: { name: string }[] | null;
  _embedded?: { speakers: { name: string }[] };
}

function checkTalks(talks: Talk[], from: number, count: number, source = data): void {
  const got = talks.map(({ title, speakers, _embedded }) => [
    title,
    (_embedded?.speakers ?? speakers)?.map(({ name }) => name).sort(),
  ]);
  assert.deepEqual(
    got,
    source.talks
      .slice(from, from + count)
      .map(({ title, speakers }) => [title, speakers.map((id) => `Speaker ${id}`).sort()]),
  );
}

async function againstCeiling(what: string, load: Load, status: number): Promise<void> {
  const reply = await fetch(load.url, { headers: { ...load.headers, "accept-encoding": "identity" } });
  assert.equal(reply.status, status);
  const bare = await ceiling(reply);
  report(
    what,
    await rates(load, { ...load, url: bare.url + load.url.slice(load.url.indexOf("/", 8)) }),
    "/s",
    "ceiling",
    0.7,
  );
  await bare.stop();
}

async function peer(): Promise<void> {
  await Promise.all([seed("cached", data), prepareBknd(data)]);
  cpSync(`${RUN}/cached`, `${RUN}/uncached`, { recursive: true });
  const starts: number[][] = [[], []];
  for (let run = 0; run < 5; run++) {
    for (const [index, start] of [() => hallway("cached"), bknd].entries()) {
      const server = await start();
      starts[index]?.push(server.startMs);
      await server.stop();
    }
  }
  const [cached, uncached, other] = [
    await hallway("cached"),
    await hallway("uncached", UNCACHED),
    await bknd(),
  ];
  // Checking a password takes 16 MiB for a moment, and is no part of any load.
  const [admin, organiser] = [await logIn(cached), await logInOrganiser(uncached)];
  const one = {
    ours: `${uncached.url}/talk/500`,
    theirs: `${other.url}/api/data/entity/talks/500?with=speakers`,
  };
  for (const { url } of [cached, uncached]) checkTalks((await json(url + PAGE))._embedded.talk, 0, 25);
  const forOrganiser = await fetch(uncached.url + PAGE, { headers: organiser });
  checkTalks((await forOrganiser.json())._embedded.talk, 0, 25);
  checkTalks((await json(other.url + BKND_PAGE)).data, 0, 25);
  for (const talk of [await json(one.ours), (await json(one.theirs)).data]) checkTalks([talk], 499, 1);

  const [hot = 0, cold = 0, loggedIn = 0, theirs = 0] = await rates(
    { url: cached.url + PAGE },
    { url: uncached.url + PAGE },
    { url: uncached.url + PAGE, headers: organiser },
    { url: other.url + BKND_PAGE },
  );
  report("A page of 25 talks with speakers", [hot, theirs], "/s", "bknd", 20);
  await againstCeiling("The same", { url: cached.url + PAGE }, 200);
  const packed = { "accept-encoding": "gzip" };
  report(
    "The same, for a client that takes gzip",
    await rates({ url: cached.url + PAGE, headers: packed }, { url: other.url + BKND_PAGE, headers: packed }),
    "/s",
    "bknd",
    20,
  );
  report("The same page, cache off", [cold, theirs], "/s", "bknd", 4);
  report("The same, for a logged-in organiser", [loggedIn, theirs], "/s", "bknd", 3);
  report(
    "One talk with speakers, cache off",
    await rates({ url: one.ours }, { url: one.theirs }),
    "/s",
    "bknd",
    6,
  );
  const feed = `${cached.url}/schedule.json`;
  const tag = (await fetch(feed, { headers: { "accept-encoding": "identity" } })).headers.get("etag") ?? "";
  await againstCeiling("304 on `/schedule.json`", { url: feed, headers: { "if-none-match": tag } }, 304);

  const { speakers, ...body } = data.talks[0] as (typeof data.talks)[0];
  const creates = [
    { url: `${cached.url}/talk`, headers: admin, body },
    { url: `${other.url}/api/data/entity/talks`, body },
  ];
  report(
    "Create a talk: with a token and an fsync, against no auth",
    await rates(...creates),
    "/s",
    "bknd",
    2,
  );
  assert.equal((await json(`${cached.url}/talk/1100`)).abstract, body.abstract);
  assert.equal((await json(`${other.url}/api/data/entity/talks/1100`)).data.abstract, body.abstract);
  report("Start to first reply", starts.map(median), "ms", "bknd", 0.5, true);
  report(
    "Peak memory under these loads",
    [Math.max(cached.peakMiB(), uncached.peakMiB()), other.peakMiB()],
    "MiB",
    "bknd",
    1,
    true,
  );
  await Promise.all([cached, uncached, other].map((server) => server.stop()));
  await builtAgainstDeclared();
}

async function scale(): Promise<void> {
  const sizes = [100_000, 10_000];
  const servers: Server[] = [];
  for (const size of sizes) {
    const source = dataOf(size);
    await seed(`size${size}`, source);
    servers.push(await hallway(`size${size}`, UNCACHED));
    checkTalks(
      (await json(`${servers.at(-1)?.url}${PAGE}&after=${size * 0.9}`))._embedded.talk,
      size * 0.9,
      25,
      source,
    );
  }
  const cases: [string, (size: number) => string, number | undefined][] = [
    ["A cursor page", (size) => `after=${size * 0.9}`, undefined],
    ["A day's talks", (size) => `day=${dayOf(size * 0.9)}`, 250],
    ["A search for a rare word", () => `q=${RARE_WORD}`, 5],
  ];
  for (const [what, query, total] of cases) {
    const loads = servers.map(({ url }, index) => ({
      url: `${url}${PAGE}&${query(sizes[index] as number)}`,
    }));
    for (const { url } of loads) assert.equal((await json(url)).total, total);
    report(
      `${what} at 100,000 talks, cache off`,
      (await rates(...loads)).map((rate) => 1e6 / rate),
      "µs",
      "at 10,000",
      2,
      true,
    );
  }
  await Promise.all(servers.map((server) => server.stop()));
}

const PARTS = { day, peer, scale, imports, listeners, postgres };
const wanted = process.argv.slice(2);
if (!Bun.which("wrk") || !Bun.which("taskset") || cpus().length < 2)
  throw new Error("The benchmark needs Linux, two cores, wrk and taskset");
rmSync(RUN, { recursive: true, force: true });
mkdirSync(RUN, { recursive: true });
await $`${process.execPath} scripts/build.ts ${EXECUTABLE}`.quiet();
console.log(
  `Bun ${Bun.version} on ${cpus()[0]?.model}\n\n| | Hallway | Compared with | Ratio | Target |\n|---|---|---|---|---|`,
);
for (const [name, part] of Object.entries(PARTS))
  if (wanted.length === 0 || wanted.includes(name)) await part();
rmSync(RUN, { recursive: true, force: true });
