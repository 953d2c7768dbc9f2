import { beforeAll, describe, expect, test } from "bun:test";
import { cpSync, readFileSync } from "node:fs";
import { bundleWorker } from "../support/bundle.ts";
import { Client, faultsOf, PDF, pluck } from "../support/client.ts";
import { frab } from "../support/frab.ts";
import { hallway, launch, PASSWORD, ROOT, run, scratch, wranglerDev } from "../support/processes.ts";
import { storeDatabase } from "../support/store.ts";
import { RUNTIMES } from "../support/suite.ts";

const BUN = process.execPath;
const ok = async (command, cwd, env = {}) => {
  const result = await run(command, { cwd, env });
  expect(result, command.join(" ")).toMatchObject({ code: 0 });
  return result.out;
};

/** The manual's code blocks whose first line names a file. */
const FILES = ["tutorial", "engine"]
  .flatMap((page) => [
    ...readFileSync(`${ROOT}/docs/${page}.md`, "utf8").matchAll(/```\w+\n(?:\/\/|#) (\w+\.\w+)\n(.*?)```/gs),
  ])
  .map(([, name, code]) => [name, code]);

async function tarball() {
  const path = `${scratch()}/hallway.tgz`;
  await ok([BUN, "pm", "pack", "--filename", path], ROOT);
  return path;
}

async function gitUrl() {
  const folder = scratch();
  for (const name of ["package.json", "src", "db"])
    cpSync(`${ROOT}/${name}`, `${folder}/${name}`, { recursive: true });
  await ok(
    [
      "sh",
      "-c",
      "git init -q && git add . && git -c user.name=Test -c user.email=test@example.org commit -qm Test",
    ],
    folder,
  );
  return `git+file://${folder}`;
}

async function expectTutorial(server, cwd) {
  const replies = (await ok(["sh", "try.sh"], cwd, { API: server.url }))
    .split(/(?<=\})(?=\{)/)
    .map((text) => JSON.parse(text));
  await server.stop();
  expect(replies).toMatchObject([
    { name: "Mary Shelley" },
    { editions: [{ year: 1818 }], _embedded: { author: { id: 1 } } },
    { total: 1 },
    { status: 401 },
    { validation_messages: { editions: { 0: { year: { notBetween: expect.any(String) } } } } },
    { validation_messages: { editions: { isEmpty: expect.any(String) } } },
  ]);
}

describe.each([
  ["a tarball", tarball],
  ["a git URL", gitUrl],
])("installed from %s", (_, source) => {
  const cwd = scratch();
  beforeAll(async () => {
    await Bun.write(`${cwd}/package.json`, '{"type": "module"}');
    await ok([BUN, "add", await source(), "drizzle-orm@0.45", "valibot@1", "hono@5", "bun-types"], cwd);
    for (const [name, code] of FILES) await Bun.write(`${cwd}/${name}`, code);
  });

  test("the command imports and serves a programme", async () => {
    await Bun.write(`${cwd}/a.xml`, frab([{ id: 1, title: "Installed" }]));
    await ok(["node_modules/.bin/hallway", "import", "a.xml"], cwd);
    const server = await launch(["node_modules/.bin/hallway", "serve", "--port", "0"], { cwd });
    const guest = new Client(server);
    expect(pluck(await guest.list("/talk"), "title")).toEqual(["Installed"]);
    expect((await guest.get("/docs/swagger-ui.js")).text).toContain("SwaggerUIBundle");
    await server.stop();
  });

  test("the tutorial works and type-checks", async () => {
    await ok(["tsc"], cwd);
    await expectTutorial(
      await launch([BUN, "main.ts"], { cwd, env: { PORT: "0", ADMIN_PASSWORD: "a long password" } }),
      cwd,
    );
  });

  test("the examples of the engine's page work", async () => {
    const server = await launch([BUN, "site.ts"], { cwd, env: { PORT: "0", ADMIN_PASSWORD: PASSWORD } });
    const guest = new Client({ url: `${server.url}/api` });
    const admin = await guest.logIn("admin", PASSWORD);
    expect(await admin.create("/note", { text: "Mine" })).toMatchObject({ id: 1, owner: "user:1" });
    expect((await admin.put("/note/1/scan", PDF)).status).toBeLessThan(300);
    expect(await guest.read("/note/1")).not.toHaveProperty("owner");
    expect(await admin.read("/paints/colour/teal")).toMatchObject({ hex: "#008080" });
    expect((await guest.post("/paints/paint", { colour: "teal" })).body).toEqual({ hex: "#008080" });
    await server.stop();
  });

  if (source === tarball && RUNTIMES.includes("worker")) {
    test("the tutorial is under 60 lines, and under 150 KB as a Worker that works", async () => {
      const lines = FILES.filter(([name]) => ["library.ts", "main.ts"].includes(name)).flatMap(([, code]) =>
        code.trim().split("\n"),
      );
      expect(lines.length).toBeWithin(20, 60);
      const { gzipped, sources } = await bundleWorker(cwd);
      expect(gzipped).toBeWithin(20_000, 150_000);
      expect(
        sources.filter((path) => /hallway\/(src|db)\/(conference|ui|cli)|swagger-ui/.test(path)),
      ).toEqual([]);
      await expectTutorial(
        await wranglerDev(scratch(), { ADMIN_PASSWORD: "a long password" }, [
          "--config",
          `${cwd}/wrangler.toml`,
        ]),
        cwd,
      );
    });
  }
});

describe("a scaffolded project", () => {
  const cwd = `${scratch()}/My Store`;
  const env = { PORT: "0", HALLWAY_ADMIN_PASSWORD: PASSWORD };
  const file = storeDatabase();
  beforeAll(async () => {
    expect(await hallway(["scaffold", cwd, "--connect", file, "--public-read"])).toMatchObject({ code: 0 });
    await ok([BUN, "install"], cwd);
  });

  test("is not written over, type-checks, runs and compiles", async () => {
    expect(await hallway(["scaffold", cwd, "--connect", file])).toMatchObject({
      code: 1,
      err: expect.stringContaining("not empty"),
    });
    await ok([BUN, "run", "check"], cwd);
    await ok([BUN, "run", "build"], cwd);
    for (const command of [[BUN, "src/main.ts"], ["dist/my-store"]]) {
      const server = await launch(command, { cwd, env });
      const admin = await new Client(server).logIn("admin", PASSWORD);
      expect(await admin.read("/products/1")).toMatchObject({
        picture: "AP8Q",
        _embedded: { tags: [{ label: "hot" }] },
      });
      expect(pluck(await admin.list("/ledger"))).toEqual(["9007199254740992", "9007199254740993"]);
      expect(faultsOf(await admin.post("/products", { title: "Free", price: 0 }))).toEqual([
        "price checkFailed",
      ]);
      await server.stop();
    }
  });

  test.if(RUNTIMES.includes("worker"))(
    "passes a dry run of its deploy, and builds its tables on D1",
    async () => {
      await bundleWorker(cwd);
      const server = await wranglerDev(scratch(), env, ["--config", `${cwd}/wrangler.toml`]);
      const admin = await new Client(server).logIn("admin", PASSWORD);
      expect(
        (await admin.create("/products", { title: "Cup", tags: [{ label: "new" }] }))._embedded.tags,
      ).toHaveLength(1);
      await server.stop();
    },
  );
});
