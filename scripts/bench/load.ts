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
}

async function wrk({ url, headers = {}, body }: Load, seconds: number): Promise<number> {
  const script = `${RUN}/request.lua`;
  await Bun.write(
    script,
    body
      ? `wrk.method = "POST"\nwrk.headers["content-type"] = "application/json"\nwrk.body = [==[${JSON.stringify(body)}]==]\n`
      : "",
  );
  const flags = Object.entries(headers).flatMap(([name, value]) => ["-H", `${name}: ${value}`]);
  const output =
    await $`taskset -c 1 wrk -t1 -c32 -d${seconds}s --timeout 10s -s ${script} ${flags} ${url}`.text();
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
