import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { cpSync, readFileSync } from "node:fs";
import { bundleWorker } from "../support/bundle.ts";
import { Client, faultsOf, PDF, pluck } from "../support/client.ts";
import { frab } from "../support/frab.ts";
import { hallway, launch, PASSWORD, ROOT, run, scratch, wranglerDev } from "../support/processes.ts";
import { storeDatabase } from "../support/store.ts";
import { eventually, RUNTIMES } from "../support/suite.ts";

const BUN = process.execPath;
const ok = async (command, cwd, env = {}) => {
  const result = await run(command, { cwd, env });
  expect(result, command.join(" ")).toMatchObject({ code: 0 });
  return result.out;
};

/** The manual's code blocks whose first line names a file. */
const FILES = ["tutorial", "engine", "migrations"]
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

function testGuide(cwd) {
  const PARTNERS = JSON.stringify({ k1: { name: "one", unpaid: false }, k2: { name: "two", unpaid: true } });
  const evaluate = async (code) => JSON.parse(await ok([BUN, "-e", code], cwd));
  let server, guest, admin;
  beforeAll(async () => {
    server = await launch([BUN, "site.ts"], { cwd, env: { PORT: "0", ADMIN_PASSWORD: PASSWORD, PARTNERS } });
    guest = new Client({ url: `${server.url}/api` });
    admin = await guest.logIn("admin", PASSWORD);
  });
  afterAll(() => server.stop());

  test("a note has an owner, a file, a link and a page size", async () => {
    const { id, owner, _links } = await admin.create("/note", { text: "Mine" });
    expect(owner).toBe("user:1");
    expect(_links.newer.href).toBe(`${server.url}/api/note?id[gt]=${id}`);
    expect((await admin.put(`/note/${id}/scan`, PDF)).status).toBeLessThan(300);
    expect(await guest.read(`/note/${id}`)).not.toHaveProperty("owner");
    expect(await guest.read("/note")).toMatchObject({ page_size: 10 });
  });

  test("a post appears when its time comes, with no write in between", async () => {
    // The rule compares whole seconds.
    const due = Math.ceil(Date.now() / 1000) * 1000 + 2000;
    await admin.create("/blog/post", { title: "Never" });
    await admin.create("/blog/post", { title: "Soon", publish_at: new Date(due).toISOString() });
    await eventually(async () => expect(pluck(await guest.list("/blog/post"), "title")).toEqual(["Soon"]));
    expect(Date.now()).toBeGreaterThanOrEqual(due);
  });

  test("racing requests take no more seats than there are", async () => {
    const { id } = await admin.create("/workshop", { capacity: 2 });
    const replies = await Promise.all(
      [..."abcd"].map((name) => admin.post(`/workshop/${id}/seats`, { name })),
    );
    expect(pluck(replies, "status").sort()).toEqual([201, 201, 409, 409]);
    expect(await admin.list(`/workshop/${id}/seats`)).toHaveLength(2);
  });

  test("colours are filtered, sorted and looked up", async () => {
    expect(pluck(await guest.list("/paints/colour?hex=%23008080"))).toEqual(["teal"]);
    expect(pluck(await guest.list("/paints/colour?sort=id"))).toEqual(["coral", "teal"]);
    expect((await guest.get("/paints/colour?hex[neq]=x")).status).toBe(400);
    expect((await guest.post("/paints/paint", { colour: "teal" })).body).toEqual({ hex: "#008080" });
  });

  test("the middleware sees the caller that the scheme found", async () => {
    const ask = (key) => fetch(`${server.url}/api/paints/colour`, { headers: { "x-partner-key": key } });
    expect((await ask("k1")).headers.get("x-caller")).toBe("partner:one");
    expect(await (await ask("k2")).json()).toMatchObject({
      status: 402,
      type: "https://example.org/problems/unpaid",
    });
    expect((await ask("k3")).status).toBe(401);
  });

  test("the plugin brings its table", async () => {
    expect((await guest.post("/visit")).body).toEqual({ number: 1 });
  });

  test("the documentation has the site's own HTML", async () => {
    const reply = await fetch(`${server.url}/api/api-tools/documentation/Office-v1`, {
      headers: { accept: "text/html" },
    });
    expect(await reply.text()).toMatch(/^<h1>.*<li>\/note<\/li>/);
  });

  test("the client writes, lists and throws problems", async () => {
    const login = { grant_type: "password", username: "admin", password: PASSWORD };
    const env = { API: `${server.url}/api`, TOKEN: (await guest.post("/oauth", login)).body.access_token };
    expect(await ok([BUN, "call.ts"], cwd, env)).toBe("Buy green tea\n404 not-found\n");
  });

  test("a snippet keeps its spaces, may be empty, and has a named check", async () => {
    const replies = await evaluate(`
      import { anyone, api, createApp, customResource } from "hallway";
      import { sqlite } from "hallway/bun";
      import { Snippet } from "./snippet.ts";
      const snippet = customResource({
        name: "snippet", record: Snippet, input: Snippet, key: "indent", access: { read: anyone, create: anyone },
        handlers: { list: () => [], get: () => undefined, create: (values) => values },
      });
      const app = createApp({ apis: [api({ name: "a", services: [snippet] })], database: sqlite(":memory:") });
      const post = async (code, indent) => (await app.request("/snippet", {
        method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify({ code, indent }),
      })).json();
      console.log(JSON.stringify([await post(" a ", 2), await post("", 4), await post("a", 3)]));`);
    expect(replies).toMatchObject([
      { code: " a " },
      { code: "" },
      { validation_messages: { indent: { notEven: "The indent must be even" } } },
    ]);
  });

  test("the migration renames a column and keeps its values", async () => {
    const book = await evaluate(`
      import { createApp } from "hallway";
      import { sqlite } from "hallway/bun";
      import { library } from "./renamed.ts";
      const database = sqlite(":memory:");
      for (const sql of ["create table books (id integer primary key, title text not null)", "insert into books values (1, 'Emma')"])
        await database.write([{ sql, params: [] }]);
      console.log(await (await createApp({ apis: [library], database }).request("/book/1")).text());`);
    expect(book).toMatchObject({ heading: "Emma" });
  });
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

  if (source === tarball) describe("the examples of the developer's guide", () => testGuide(cwd));

  if (source === tarball && RUNTIMES.includes("worker")) {
    test("the tutorial is under 60 lines, and under 150 KB as a Worker that works", async () => {
      const lines = FILES.filter(([name]) => ["library.ts", "main.ts"].includes(name)).flatMap(([, code]) =>
        code.trim().split("\n"),
      );
      expect(lines.length).toBeWithin(20, 60);
      const { gzipped, sources } = await bundleWorker(cwd);
      expect(gzipped).toBeWithin(20_000, 150_000);
      const unused = /hallway\/(src|db)\/(conference|ui|cli|plugins)|swagger-ui/;
      expect(sources.filter((path) => unused.test(path))).toEqual([]);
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
