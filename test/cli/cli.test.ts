import { beforeAll, beforeEach, describe, expect, test } from "bun:test";
import { linkSync, readdirSync } from "node:fs";
import { version } from "../../package.json";
import { buildExecutable, bundleWorker } from "../support/bundle.ts";
import { Client, expectProblem } from "../support/client.ts";
import { expectFosdem, FOSDEM, FOSDEM_COUNTS } from "../support/fosdem.ts";
import { frab } from "../support/frab.ts";
import { HALLWAY, hallway, launch, NEEDS_SAMPLES, run, SAMPLES, scratch } from "../support/processes.ts";
import { RUNTIMES, start } from "../support/suite.ts";

describe("the command line", () => {
  test("--help and --version", async () => {
    expect(await hallway(["--version"])).toEqual({ code: 0, out: `${version}\n`, err: "" });
    expect((await hallway(["--help"])).out).toMatch(/serve.*\n.*import/);
    expect((await hallway(["import", "--help"])).out).toContain("--dry-run");
  });

  test.each([
    [["dance"], 2, /Unknown command "dance"/],
    [["serve", "--prot", "1"], 2, /--prot/],
    [["import"], 2, /needs FILE/],
    [["import", "a", "b"], 2, /Unexpected argument "b"/],
    [["import", "README.md", "--timezone", "Mars"], 2, /timezone must be/],
    [["import", "missing.xml"], 1, /no file missing.xml/],
  ])("%j exits with %i and one line", async (args, code, message) => {
    const result = await hallway(args, { env: { HALLWAY_DATA: scratch() } });
    expect([result.code, result.out, result.err.split("\n").length]).toEqual([code, "", 2]);
    expect(result.err).toMatch(message);
  });

  test.each([
    ["PORT", "eighty"],
    ["HALLWAY_CACHE", "sometimes"],
    ["HALLWAY_AUTH", "bearer,magic"],
    ["HALLWAY_PUBLIC_URL", "example.org"],
    ["HALLWAY_CORS_ORIGINS", "https://example.org/path"],
    ["HALLWAY_DATABASE_URL", "postgres://x"],
    ["HALLWAY_SECRET", "short"],
    ["HALLWAY_DATA", "package.json/data"],
  ])("a bad %s stops start-up with one line", async (name, value) => {
    const { code, err } = await hallway(["serve"], {
      env: { HALLWAY_DATA: scratch(), PORT: "0", [name]: value },
    });
    expect([code, err]).toEqual([1, expect.stringMatching(new RegExp(`^hallway: ${name}.*\n$`))]);
  });

  test("the first start shows a password once, and tokens outlive a restart", async () => {
    const command = [...HALLWAY, "serve", "--port", "0", "--data", scratch()];
    const first = await launch(command);
    const admin = await new Client(first).logIn("admin", /shown this once: (\S+)/.exec(first.output())[1]);
    expect(await first.stop()).toBe(0);
    const second = await launch(command);
    expect(second.output()).not.toContain("shown this once");
    expect((await new Client(second, admin.headers).post("/room", { name: "A" })).status).toBe(201);
    await second.stop();
  });

  test("an import by another process is seen at once by a running server", async () => {
    const { guest, folder, stop } = await start("bun");
    expect((await guest.read("/talk")).total).toBe(0);
    await Bun.write(
      `${folder}/a.xml`,
      frab([{ id: 1, title: "\u009b31mRed", people: [[1, "a@example.org"]] }]),
    );
    const { out } = await hallway(["import", `${folder}/a.xml`, "--data", folder]);
    expect(out).toMatch(/talks +1 +0 +0 +0.*Warnings.*looks like an e-mail/s);
    expect((await guest.read("/talk")).total).toBe(1);
    await stop();
  });
});

describe("the executable, alone in a folder", () => {
  const executable = `${scratch()}/hallway`;
  let cwd;
  beforeAll(() => buildExecutable(executable));
  beforeEach(() => {
    cwd = scratch();
    linkSync(executable, `${cwd}/hallway`);
  });

  test("serves the demo from a data folder of its own", async () => {
    const server = await launch(["./hallway", "serve", "--demo", "--port", "0"], { cwd });
    const guest = new Client(server);
    const talks = await guest.list("/talk");
    expect(talks.length).toBeGreaterThanOrEqual(20);
    expect(new Set(talks.map(({ day }) => day)).size).toBe(2);
    expect((await guest.list("/speaker")).every(({ bio }) => bio.includes("invented"))).toBe(true);
    expect(readdirSync(`${cwd}/data`)).toEqual(["demo"]);
    await server.stop();
  });

  test("refuses a file: database", async () => {
    const result = await run(["./hallway", "serve"], { cwd, env: { HALLWAY_DATABASE_URL: "file:x.db" } });
    expect(result).toMatchObject({ code: 1, err: expect.stringContaining("cannot be a file: URL") });
  });

  test.skipIf(!SAMPLES)(`imports and serves FOSDEM${NEEDS_SAMPLES}`, async () => {
    expect(JSON.parse((await run(["./hallway", "import", FOSDEM, "--json"], { cwd })).out)).toMatchObject(
      FOSDEM_COUNTS,
    );
    const server = await launch(["./hallway", "serve", "--port", "0"], { cwd });
    await expectFosdem(new Client(server));
    await server.stop();
  });
});

describe.skipIf(!RUNTIMES.includes("worker"))("the Worker", () => {
  test("passes a dry run of its deploy, in under 1 MB gzipped", async () => {
    const { gzipped, sources } = await bundleWorker();
    expect(gzipped).toBeWithin(50_000, 1_000_000);
    expect(sources.filter((path) => path.includes("swagger-ui-dist"))).toEqual([]);
  });

  test("with no admin password it stays read-only, and says what to set", async () => {
    const { guest, stop } = await start("worker", {
      env: { HALLWAY_ADMIN_PASSWORD: "", HALLWAY_SECRET: "" },
    });
    const first = await Promise.all([1, 2, 3, 4].map(() => guest.read("/conference")));
    expect(first.map(({ id }) => id)).toEqual([1, 1, 1, 1]);
    expectProblem(
      await guest.post("/oauth", { grant_type: "password", username: "admin", password: "guess" }),
      400,
      /HALLWAY_ADMIN_PASSWORD/,
    );
    await stop();
  });
});
