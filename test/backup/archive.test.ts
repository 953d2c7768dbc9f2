import { expect, test } from "bun:test";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { openArchive } from "../../src/cli/archive.ts";
import { HALLWAY, hallway, ROOT, run, scratch } from "../support/processes.ts";
import { eventually } from "../support/suite.ts";

const ARCHIVE = `${ROOT}/test/fixtures/data/0.1.0/backup.tar.gz`;
const { snapshot } = await openArchive(ARCHIVE);

/** A server that has the rows, and answers every other request with `otherwise`. */
const serve = (otherwise) =>
  Bun.serve({
    hostname: "127.0.0.1",
    port: 0,
    fetch: (request) => (request.url.endsWith("/backup") ? Response.json(snapshot) : otherwise(request)),
  });

/** Starts a command against a server that never answers for a file, and ends it there. */
async function interrupt(args, signal, TMPDIR) {
  let waiting = false;
  const server = serve(() => {
    waiting = true;
    return new Promise(() => {});
  });
  const child = Bun.spawn([...HALLWAY, ...args, "--url", server.url.origin, "--token", "t"], {
    env: { TMPDIR },
  });
  await eventually(() => expect(waiting).toBe(true));
  // A backup opens its draft while it asks for the first file, so either may come first.
  if (args[0] === "backup") await eventually(() => expect(readdirSync(TMPDIR)).toHaveLength(1));
  child.kill(signal);
  expect(await child.exited).not.toBe(0);
  server.stop(true);
}

test.each(["SIGINT", "SIGTERM", "SIGHUP"])("a backup that gets %s leaves nothing behind", async (signal) => {
  const folder = scratch();
  await interrupt(["backup", `${folder}/a.tar.gz`], signal, folder);
  expect(readdirSync(folder)).toEqual([]);
});

test("a killed backup or restore leaves no rows, and the next backup clears the draft away", async () => {
  const folder = scratch();
  await interrupt(["restore", ARCHIVE, "--force"], "SIGKILL", folder);
  await interrupt(["backup", `${folder}/a.tar.gz`], "SIGKILL", folder);
  expect(readdirSync(folder).map((name) => Bun.file(`${folder}/${name}`).size < 20)).toEqual([true]);
  using server = serve(() => new Response(null, { status: 404 }));
  await hallway(["backup", `${folder}/b.tar.gz`, "--url", server.url.origin, "--token", "t"]);
  expect(readdirSync(folder)).toEqual(["b.tar.gz"]);
});

test("a server that stays busy fails the backup, after retries, and its files do not count as missing", async () => {
  let asked = 0;
  using server = serve(() => Response.json({ detail: `Busy ${++asked}` }, { status: 503 }));
  const folder = scratch();
  const result = await hallway(["backup", `${folder}/a.tar.gz`, "--url", server.url.origin, "--token", "t"]);
  expect(result).toMatchObject({ code: 1, err: expect.stringMatching(/Busy [2-9]/) });
  expect(readdirSync(folder)).toEqual([]);
});

test("an archive with a flipped bit or without its end is refused", async () => {
  const [whole, path] = [readFileSync(ARCHIVE), `${scratch()}/broken.tar.gz`];
  // The first ten bytes are gzip's header, which holds no data.
  for (let at = whole.length - 1; at > 10; at -= at > whole.length - 9 ? 1 : 97) {
    for (const bytes of [
      whole.subarray(0, at),
      whole.map((byte, index) => (index === at ? byte ^ 1 : byte)),
    ]) {
      writeFileSync(path, bytes);
      await expect(openArchive(path), `at byte ${at}`).rejects.toThrow(/not a whole Hallway backup/);
    }
  }
});

test("an archive can come through a pipe, and what a backup writes is a tar to other tools", async () => {
  const [data, copy] = [scratch(), `${scratch()}/copy.tar.gz`];
  const piped = ["sh", "-c", `cat "$0" | "$@"`, ARCHIVE, ...HALLWAY, "restore", "/dev/stdin", "--data", data];
  expect((await run(piped)).out).toContain("files: 2)");
  await hallway(["backup", copy, "--data", data]);
  expect((await run(["tar", "tzf", copy])).out).toMatch(/^(files\/[\w-]+\n){2}hallway\.json\n$/);
});
