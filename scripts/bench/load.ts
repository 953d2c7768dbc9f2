import { $ } from "bun";
import { RUN } from "./servers.ts";

const SECONDS = Number(process.env.BENCH_SECONDS ?? 4);
const RUNS = 3;

export const median = (values: number[]): number =>
  values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)] as number;

export interface Load {
  url: string;
  headers?: Record<string, string>;
  /** Makes it a POST. */
  body?: object;
  /** Paths to ask for in turn, in place of the URL's own. `{n}` becomes a number that no other request has had. */
  paths?: string[];
  /** Runs once a second during the load. */
  eachSecond?(): Promise<unknown>;
}

function luaOf({ body, paths }: Load): string {
  if (body)
    return `wrk.method = "POST"\nwrk.headers["content-type"] = "application/json"\nwrk.body = [==[${JSON.stringify(body)}]==]\n`;
  if (!paths) return "";
  return `local paths, requests, n = {${paths.map((path) => `"${path}"`)}}, {}, 0
    function init() for index, path in ipairs(paths) do requests[index] = wrk.format(nil, path) end end
    function request()
      n = n + 1
      return (requests[n % #requests + 1]:gsub("{n}", "${Date.now()}" .. n))
    end`;
}

async function wrk(load: Load, seconds: number): Promise<number> {
  const { url, headers = {}, eachSecond } = load;
  const script = `${RUN}/request.lua`;
  await Bun.write(script, luaOf(load));
  const flags = Object.entries(headers).flatMap(([name, value]) => ["-H", `${name}: ${value}`]);
  const [output] = await Promise.all([
    $`taskset -c 1 wrk -t1 -c32 -d${seconds}s --timeout 10s -s ${script} ${flags} ${url}`.text(),
    ...Array.from({ length: eachSecond ? seconds : 0 }, (_, second) =>
      Bun.sleep(second * 1000 + 100).then(eachSecond),
    ),
  ]);
  if (/Non-2xx|Socket errors/.test(output)) throw new Error(`Some requests to ${url} failed:\n${output}`);
  return Number(/Requests\/sec:\s+([\d.]+)/.exec(output)?.[1]);
}

/** Each load's requests a second: the median of three runs after a warm-up. They take turns, so that a noisy moment is shared. */
export async function rates(...loads: Load[]): Promise<number[]> {
  const results = loads.map((): number[] => []);
  for (const load of loads) await wrk(load, 2 * SECONDS);
  for (let run = 0; run < RUNS; run++) {
    for (const [index, load] of loads.entries()) results[index]?.push(await wrk(load, SECONDS));
  }
  const medians = results.map(median);
  const stalled = loads.find((_, index) => !medians[index]);
  if (stalled) throw new Error(`No request to ${stalled.url} was answered in ${SECONDS} s`);
  return medians;
}
