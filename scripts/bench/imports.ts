// How long an import takes, how long it keeps a reader waiting, and how much memory it needs.
import assert from "node:assert/strict";
import { $ } from "bun";
import { FOSDEM_TALKS, multiplied, readFosdem } from "./fosdem.ts";
import { median } from "./load.ts";
import { json, report } from "./report.ts";
import { EXECUTABLE, hallway, logIn, post, RUN, type Server } from "./servers.ts";

const RUNS = 3;
const MB_PER_MIB = 2 ** 20 / 1e6;

async function commandMs(xml: string, size: number): Promise<number> {
  await Bun.write(`${RUN}/import.xml`, xml);
  const runs: number[] = [];
  for (let run = 0; run < RUNS; run++) {
    const started = performance.now();
    const { talks } =
      await $`${EXECUTABLE} import ${RUN}/import.xml --json --data ${RUN}/import-${size}-${run}`.json();
    runs.push(performance.now() - started);
    assert.equal(talks.created, FOSDEM_TALKS * size);
  }
  return median(runs);
}

/** Gives the report's counts of talks. */
async function send(
  { url }: Server,
  xml: string,
  login: Record<string, string>,
): Promise<Record<string, number>> {
  const reply = await post(`${url}/import`, xml, { ...login, "content-type": "application/octet-stream" });
  return (await reply.json()).talks;
}

/** Reads one page after another during an import. Gives the longest wait, and the import's time. */
async function longestWait(xml: string, run: number): Promise<[number, number]> {
  const server = await hallway(`import-reads-${run}`);
  const login = await logIn(server);
  const started = performance.now();
  let [longest, whole] = [0, 0];
  const importing = send(server, xml, login).finally(() => {
    whole = performance.now() - started;
  });
  while (whole === 0) {
    const asked = performance.now();
    const { total } = await json(`${server.url}/talk`);
    longest = Math.max(longest, performance.now() - asked);
    assert.ok(total === 0 || total === FOSDEM_TALKS, "A reader saw a part of the import");
  }
  assert.equal((await importing).created, FOSDEM_TALKS);
  await server.stop();
  return [longest, whole];
}

/** One server imports the file and then imports it again. Its peak covers all that it has done so far. */
async function peakMemory(xml: string, talks: number): Promise<void> {
  const server = await hallway("import-memory");
  const login = await logIn(server);
  for (const [what, count] of [
    ["Peak memory of `POST /import` at ten times FOSDEM", "created"],
    ["The same, imported again", "unchanged"],
  ] as const) {
    assert.equal((await send(server, xml, login))[count], talks);
    report(what, [server.peakMiB() * MB_PER_MIB, 400], "MB", "the limit", 1, true);
  }
  await server.stop();
}

export async function imports(): Promise<void> {
  const xml = await readFosdem("Import");
  if (!xml) return;
  const large = multiplied(xml, 10);
  const once = await commandMs(xml, 1);
  report("`hallway import` of FOSDEM 2025", [once, 1000], "ms", "the limit", 1, true);
  report("The same, ten times the size", [await commandMs(large, 10), once], "ms", "once", 12, true);

  const waits: [number, number][] = [];
  for (let run = 0; run < RUNS; run++) waits.push(await longestWait(xml, run));
  const middle = waits.sort((a, b) => a[0] / a[1] - b[0] / b[1])[RUNS >> 1] ?? [];
  report("The longest wait of a read during `POST /import` of FOSDEM", middle, "ms", "the import", 0.2, true);
  await peakMemory(large, FOSDEM_TALKS * 10);
}
