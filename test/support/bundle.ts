import { expect } from "bun:test";
import { readdirSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { ROOT, run, scratch } from "./processes.ts";

/** The Worker in a folder, as a dry run of its deploy bundles it. */
export async function bundleWorker(cwd = ROOT) {
  const folder = scratch();
  expect(await run(["wrangler", "deploy", "--dry-run", "--outdir", folder], { cwd })).toMatchObject({
    code: 0,
  });
  const files = readdirSync(folder).filter((name) => !/\.(map|md)$/.test(name));
  const code = await new Blob(files.map((name) => Bun.file(`${folder}/${name}`))).text();
  const { sources } = await Bun.file(`${folder}/worker.js.map`).json();
  return { gzipped: gzipSync(code).length, sources };
}
