import { expect, test } from "bun:test";
import { HALLWAY, hallway, scratch } from "../support/processes.ts";

async function folderWith(sheet) {
  const folder = scratch();
  await Bun.write(`${folder}/talks.csv`, sheet);
  return folder;
}

const SHEET = "Title,Date,Start,Speaker,Chairs\nKeeping bees,2026-05-07,09:00,Edda Voss,120";

async function onTerminal(args, cwd) {
  let shown = "";
  const closed = Promise.withResolvers();
  const terminal = {
    data: (_, bytes) => {
      shown += new TextDecoder().decode(bytes);
    },
    exit: closed.resolve,
  };
  const child = Bun.spawn([...HALLWAY, ...args, "--data", cwd], { cwd, terminal });
  await Promise.all([child.exited, closed.promise]);
  child.terminal.close();
  return shown;
}

test("a dry run prints the losses, then the warnings, the first talks and what would change", async () => {
  const cwd = await folderWith(SHEET);
  const { out, err } = await hallway(["import", "talks.csv", "--dry-run"], { cwd });
  expect(out).toMatch(
    /Not imported.*Chairs.*Warnings.*time zone.*2026-05-07 +09:00 .*Keeping bees +Edda Voss.*create talk +Keeping bees.*Nothing was written/s,
  );
  expect(err).toBe("");
});

test("a refused sheet's columns are listed with their letters", async () => {
  const { code, err } = await hallway(["import", "talks.csv"], { cwd: await folderWith("12,7\n15,9\n18,4") });
  expect(code).toBe(1);
  expect(err).toMatch(/\n +B .*9.*\nhallway: .*--map/s);
});

test("--remove-source names what it removes, and takes no file", async () => {
  const cwd = await folderWith(SHEET);
  const load = (...args) => hallway(["import", ...args], { cwd });
  await load("talks.csv", "--source", "bees");
  expect((await load("talks.csv", "--remove-source", "bees")).code).toBe(2);
  expect((await load("--remove-source", "bees")).out).toMatch(/^Removed.*removed talk +Keeping bees/s);
});

test("a terminal shows progress, which is cleared before the result", async () => {
  const cwd = await folderWith(SHEET);
  const CLEAR = "\r\x1b[K";
  expect(await onTerminal(["import", "talks.csv"], cwd)).toContain(`Writing…${CLEAR}Imported`);
  expect(await onTerminal(["backup", "all.tar.gz"], cwd)).toContain(`Writing the records…${CLEAR}Wrote`);
});
