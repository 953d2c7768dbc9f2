// The package ships its source, so that source must compile under a user's options too.
import { expect, test } from "bun:test";
import { run } from "../support/processes.ts";

test.each([
  ["the type tests and every entry point, with Bun's types and no DOM", "tsconfig.json"],
  ["the portable entry points, with the types of Workers", "tsconfig.workers.json"],
  ["the client, with a browser's types alone", "tsconfig.browser.json"],
])(
  "it compiles: %s",
  async (_case, config) => {
    expect(await run(["tsc", "-p", `${import.meta.dir}/${config}`])).toMatchObject({ code: 0, out: "" });
  },
  120_000,
);
