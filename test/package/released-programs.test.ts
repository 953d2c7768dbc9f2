// Each release leaves programs here that were written against it: its manual's examples, a scaffold, and
// a list of its exports. They are never edited.
import { describe, expect, test } from "bun:test";
import { readdirSync } from "node:fs";
import { Client, faultsOf, PDF } from "../support/client.ts";
import { launch, PASSWORD, ROOT, run, scratch } from "../support/processes.ts";
import { storeDatabase } from "../support/store.ts";

const KEPT = `${ROOT}/test/fixtures/programs`;

describe.each(readdirSync(KEPT))("the programs of release %s", (release) => {
  const folder = `${KEPT}/${release}`;

  async function serve(file, env = {}) {
    const passwords = { ADMIN_PASSWORD: PASSWORD, HALLWAY_ADMIN_PASSWORD: PASSWORD };
    const server = await launch([process.execPath, `${folder}/${file}`], {
      cwd: scratch(),
      env: { PORT: "0", ...passwords, ...env },
    });
    return { ...server, [Symbol.asyncDispose]: () => server.stop() };
  }

  test("they compile", async () => {
    expect(await run(["tsc", "-p", folder])).toMatchObject({ code: 0, out: "" });
  });

  test("the tutorial answers as it did", async () => {
    await using server = await serve("main.ts", { ADMIN_PASSWORD: "a long password" });
    const { out } = await run(["sh", `${folder}/try.sh`], { env: { API: server.url } });
    expect(out.split(/(?<=\})(?=\{)/).map((text) => JSON.parse(text))).toMatchObject([
      { name: "Mary Shelley" },
      { editions: [{ year: 1818 }], _embedded: { author: { id: 1 } } },
      { total: 1 },
      { status: 401 },
      { status: 422 },
      { status: 422 },
    ]);
  });

  test("hooks, files, a custom resource and an action work in a mounted app", async () => {
    await using server = await serve("site.ts");
    const admin = await new Client({ url: `${server.url}/api` }).logIn("admin", PASSWORD);
    expect(await admin.create("/note", { text: "Mine" })).toMatchObject({ id: 1, owner: "user:1" });
    expect((await admin.put("/note/1/scan", PDF)).body.scan.type).toBe("application/pdf");
    expect(await admin.read("/paints/colour/teal")).toMatchObject({ hex: "#008080" });
    expect((await admin.post("/paints/paint", { colour: "mauve" })).status).toBe(404);
  });

  test("the scaffold serves its database", async () => {
    await using server = await serve("scaffold/main.ts", { DATABASE: storeDatabase() });
    const admin = await new Client(server).logIn("admin", PASSWORD);
    expect(await admin.read("/products/1")).toMatchObject({
      picture: "AP8Q",
      _embedded: { tags: [{ label: "hot" }] },
    });
    expect(faultsOf(await admin.post("/products", { title: "Free", price: 0 }))).toEqual([
      "price checkFailed",
    ]);
    expect(await admin.create("/products", { title: "Cup", tags: [2] })).toMatchObject({ id: 3 });
  });
});
