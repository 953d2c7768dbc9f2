import { Database } from "bun:sqlite";
import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { readdirSync } from "node:fs";
import { expectProblem, expectStatus, form, PDF, PNG, pluck } from "../support/client.ts";
import { hallway, PASSWORD, scratch } from "../support/processes.ts";
import { eventually, RUNTIMES, start } from "../support/suite.ts";
import { applyAs, BLANK, DEFINITION, OPEN } from "./support.ts";

const relation = (name, to, more = {}) => ({ name, type: "relation", to, ...more });
const text = (name, more = {}) => ({ name, type: "text", ...more });

/** Orders and clients refer to each other, and some names mean something to SQL or JavaScript. */
const shop = (...more) => ({
  roles: ["clerk"],
  services: [
    {
      name: "order",
      fields: [
        text("constructor", { search: true }),
        { name: "value", type: "number" },
        { name: "key", type: "json" },
        { name: "receipt", type: "file" },
        relation("buyer", "shop-client", { required: true }),
        relation("related", "order", { list: true }),
        ...more,
      ],
      access: { ...OPEN, update: "owner" },
    },
    {
      name: "shop-client",
      fields: [text("name", { unique: true }), relation("last", "order")],
      access: OPEN,
    },
  ],
});

/** It shares a name with the shop, and has other columns. */
const other = (...more) => ({
  services: [
    {
      name: "order",
      fields: [text("note", { search: true }), { name: "scan", type: "file" }, ...more],
      access: OPEN,
    },
    { name: "shelf", fields: [relation("order", "order", { required: true })], access: OPEN },
  ],
});

const logIn = (server, name = "admin") => server.guest.logIn(name, PASSWORD);
const tokenOf = (client) => client.headers.authorization.slice("Bearer ".length);
const remote = async (server) => ["--url", server.url, "--token", tokenOf(await logIn(server))];
const png = () => new File([PNG], "receipt.png", { type: "image/png" });

async function ok(...args) {
  const result = await hallway(args);
  expect(result, result.err).toMatchObject({ code: 0, err: "" });
  return result.out;
}

async function refused(message, ...args) {
  expect(await hallway(args)).toMatchObject({ code: 1, err: expect.stringMatching(message) });
}

async function fillShop(server, more = {}) {
  const admin = await logIn(server);
  await admin.create("/user", { username: "ada", password: PASSWORD, role: "clerk" });
  const ada = await logIn(server, "ada");
  await ada.create("/shop-client", { name: "Grace" });
  const key = { key: "not/a file", size: 1 };
  await ada.create("/order", { constructor: "teapot", value: 0.1 + 0.2, key, buyer: 1, ...more });
  await admin.create("/order", { constructor: "kettle", buyer: 1, ...more });
  await admin.create("/order", { constructor: "gone", buyer: 1, ...more });
  expectStatus(await admin.delete("/order/3"), 204);
  expectStatus(await ada.patch("/order/1", { related: [2, 1] }), 200);
  expectStatus(await ada.patch("/order/1", form({ receipt: png() })), 200);
  expectStatus(await ada.patch("/shop-client/1", { last: 2 }), 200);
}

async function readShop(server) {
  const admin = await logIn(server);
  const paths = [DEFINITION, "/order", "/order/1", "/order/1/related", "/shop-client", "/order?q=teapot"];
  const replies = await Promise.all(paths.map((path) => admin.read(path)));
  return JSON.stringify(replies).replaceAll(server.url, "");
}

async function expectShop(server, expected, more = {}) {
  expect(await readShop(server)).toBe(expected);
  expect((await server.guest.get("/order/1/receipt")).bytes).toEqual(PNG);
  const ada = await logIn(server, "ada");
  expectStatus(await ada.patch("/order/1", { value: 1 }), 200);
  expectProblem(await ada.patch("/order/2", { value: 1 }), 403);
  expect((await ada.create("/order", { buyer: 1, ...more })).id).toBeGreaterThan(3);
  expectProblem(await ada.post("/shop-client", { name: "Grace" }), 422);
}

function schemaOf({ folder }) {
  using database = new Database(`${folder}/hallway.db`, { readonly: true });
  return database.query("select name, sql from sqlite_master order by name").all();
}

for (const blank of [true, false]) {
  describe(`backups of built services ${blank ? "on a blank server" : "beside the conference"}`, () => {
    const env = blank ? BLANK : {};
    const toTalks = blank ? [] : [relation("talk", "talk", { required: true, inverse: "orders" })];
    const more = blank ? {} : { talk: 1 };
    const folder = scratch();
    const [archive, unbuilt] = [`${folder}/shop.tar.gz`, `${folder}/unbuilt.tar.gz`];
    const servers = [];
    const started = async (...args) => servers[servers.push(await start(...args)) - 1];
    let source;
    let expected;
    beforeAll(async () => {
      source = await started("bun", { env });
      const admin = await logIn(source);
      if (!blank) await admin.create("/v2/talk", { title: "Tea" });
      await ok("backup", unbuilt, "--data", source.folder);
      await applyAs(admin, shop(...toTalks));
      await fillShop(source, more);
      expected = await readShop(source);
      expect(await ok("backup", archive, "--data", source.folder)).toContain(
        "built services: 2, their records: 3, users: 2, files: 1)",
      );
    });
    afterAll(() => Promise.all(servers.map((server) => server.stop())));

    test("a new folder becomes what the backup was taken from", async () => {
      const data = scratch();
      await ok("restore", archive, "--data", data);
      const copy = await started("bun", { env, folder: data });
      await expectShop(copy, expected, more);
      expect(schemaOf(copy)).toEqual(schemaOf(source));
    });

    test.each(RUNTIMES)("a running server on %s has its own definition replaced", async (target) => {
      const server = await started(target, { env });
      const admin = await logIn(server);
      await applyAs(admin, other(...toTalks));
      await refused(/--force/, "restore", archive, ...(await remote(server)));
      if (!blank) await admin.create("/v2/talk", { title: "Coffee" });
      await admin.create("/order", { note: "teapot", ...more });
      expectStatus(await admin.patch("/order/1", form({ scan: new File([PDF], "scan.pdf") })), 200);
      await admin.create("/shelf", { order: 1 });

      await ok("restore", archive, "--force", ...(await remote(server)));
      expectProblem(await server.guest.get("/shelf"), 404);
      await eventually(() => expect(server.storedFiles()).toBe(1));
      const again = `${scratch()}/again.tar.gz`;
      await ok("backup", again, ...(await remote(server)));
      await ok("restore", again, "--force", ...(await remote(server)));
      await expectShop(server, expected, more);

      await ok("restore", unbuilt, "--force", ...(await remote(server)));
      expect(await (await logIn(server)).read(DEFINITION)).toEqual({ services: [] });
      expectProblem(await server.guest.get("/order"), 404);
      await eventually(() => expect(server.storedFiles()).toBe(0));
      if (!blank) expect(pluck(await server.guest.list("/talk?q=tea"), "title")).toEqual(["Tea"]);
    });

    test("a faulty backup changes nothing", async () => {
      const admin = await logIn(source);
      const saved = await admin.read("/backup");
      const withService = (name) => ({ ...saved, definition: { services: [{ name, fields: [] }] } });
      const withTables = (tables) => ({ ...saved, tables: { ...saved.tables, ...tables } });
      for (const [body, message] of [
        [withService('x" (id); --'), /services\.0\.name/],
        [withService("user"), /services\.0\.name/],
        [withTables({ built_stray: [] }), /no table built_stray/],
        [withTables({ built_shop_client: [] }), /do not fit/],
      ])
        expectProblem(await admin.put("/backup?force=true", body), 422, message);
      expect(await readShop(source)).toBe(expected);
    });

    test("a backup of the other kind is refused", async () => {
      const data = scratch();
      await hallway(["user", "list", "--data", data], { env: blank ? {} : BLANK });
      await refused(/--blank.*new data folder/, "restore", archive, "--force", "--data", data);
    });

    test("the account commands know the definition's roles, and leave the schema alone", async () => {
      const before = schemaOf(source);
      await ok("user", "add", "bob", "--role", "clerk", "--data", source.folder);
      expect((await hallway(["key", "add", "till", "--role", "clerk", "--data", source.folder])).code).toBe(
        0,
      );
      if (blank) await refused(/no conference/, "export", "ics", "--data", source.folder);
      else expect(await ok("export", "json", "--data", source.folder)).toContain("schedule");
      if (blank) await refused(/no conference/, "import", "README.md", "--data", source.folder);
      expect(schemaOf(source)).toEqual(before);
    });

    test("a server follows a restore of its folder", async () => {
      await ok("restore", unbuilt, "--force", "--data", source.folder);
      expectProblem(await source.guest.get("/order"), 404);
      await ok("restore", archive, "--force", "--data", source.folder);
      await expectShop(source, expected, more);
      expect(readdirSync(`${source.folder}/files`)).toHaveLength(1);
    });
  });
}

test.each(RUNTIMES)(
  "an import on %s names the built records that refer to what it removes",
  async (target) => {
    const server = await start(target);
    try {
      const admin = await logIn(server);
      const fields = [relation("talk", "talk", { required: true }), relation("also", "talk", { list: true })];
      await applyAs(admin, { services: [{ name: "note", fields, access: OPEN }] });
      const send = (query, ...titles) =>
        admin.post(`/import?source=list${query}`, ["title", ...titles].join("\n"), {
          "content-type": "text/csv",
        });
      expectStatus(await send("", "Tea", "Coffee", "Water"), 200);
      await admin.create("/v2/note", { talk: 1, also: [2, 3] });
      for (const query of ["&prune=true", "&prune=true&dry_run=true"])
        expectProblem(
          await send(query, "Coffee"),
          409,
          /remove talk 1, which the required field "talk" of note 1/,
        );
      const { warnings } = expectStatus(await send("&prune=true", "Tea", "Water"), 200).body;
      expect(warnings).toContainEqual({
        where: "note 1",
        message: 'The field "also" loses its link to the removed talk 2',
      });
      expect(pluck(await admin.list("/v2/note/1/also"))).toEqual([3]);
    } finally {
      await server.stop();
    }
  },
);
