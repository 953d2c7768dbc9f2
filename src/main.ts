#!/usr/bin/env bun
import { run } from "./cli/run.ts";

/** The executable starts with a reluctant JIT (see scripts/build.ts). The start is over by this time. */
const START_MS = 250;
if (Bun.isStandaloneExecutable) setTimeout(() => Bun.unsafe.setJITPolicy(1), START_MS).unref();

process.exitCode = await run(process.argv.slice(2));
