import { expect } from "bun:test";
import { copyFileSync, readdirSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { executable, run, scratch } from "./processes.ts";
import { bundled } from "./worker.ts";

async function dryRun(cwd) {
  const folder = scratch();
  expect(await run(["wrangler", "deploy", "--dry-run", "--outdir", folder], { cwd })).toMatchObject({
    code: 0,
  });
  return folder;
}

/** The conference's Worker, or that of the project in `cwd`, as a dry run of its deploy bundles it. */
export async function bundleWorker(cwd = undefined) {
  const folder = await (cwd ? dryRun(cwd) : bundled());
  const files = readdirSync(folder).filter((name) => !/\.(map|md|meta)$/.test(name));
  const code = await new Blob(files.map((name) => Bun.file(`${folder}/${name}`))).text();
  const { sources } = await Bun.file(`${folder}/worker.js.map`).json();
  return { gzipped: gzipSync(code).length, sources };
}

/** Puts at `path` the executable that `bun run build` makes. */
export const buildExecutable = async (path) => copyFileSync(await executable(), path);
