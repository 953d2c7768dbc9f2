// A definition laid over a connected database, in each dialect.
import { afterAll, beforeAll, beforeEach, describe, expect, test } from "bun:test";
import { validate } from "@readme/openapi-parser";
import { DIALECTS, START_TIMEOUT_MS } from "../engine/storage/dialects.ts";
import { expectProblem, expectStatus, faultsOf, pluck } from "../support/client.ts";
import { PASSWORD } from "../support/processes.ts";
import { eventually, start } from "../support/suite.ts";

const DEFINITION = "/api-tools/definition";
const STAFF = { create: "organiser", update: "organiser", delete: "organiser" };
const products = (fields, more = {}) => ({ name: "products", table: "products", fields, ...more });

const SCHEMA_SQL = {
  SQLite: "select sql from sqlite_master order by name",
  PostgreSQL:
    "select table_name, column_name, data_type from information_schema.columns where table_schema = 'public' order by 1, 2",
  MySQL:
    "select table_name, column_name, column_type from information_schema.columns where table_schema = database() order by 1, 2",
};

for (const { name, skipped, openShop } of DIALECTS) {
  describe.skipIf(skipped !== "")(`a definition over --connect [${name}]${skipped}`, () => {
    let shop;
    let server;
    let admin;
    let guest;
    let schema;
    const put = (...services) => admin.put(DEFINITION, { services });
    const apply = async (...services) => expectStatus(await put(...services), 200).body.changes;

    async function serve(folder = undefined) {
      server = await start("bun", { args: ["--public-read"], env: { HALLWAY_CONNECT: shop.target }, folder });
      guest = server.guest;
      admin = await guest.logIn("admin", PASSWORD);
    }

    beforeAll(async () => {
      shop = await openShop();
      schema = await shop.run(SCHEMA_SQL[name]);
      await serve();
    }, START_TIMEOUT_MS);
    beforeEach(() => shop.reset());
    afterAll(async () => {
      await server?.stop();
      await shop?.close();
    });

    test("the tables' own descriptions change nothing", async () => {
      const paths = ["/", "/openapi.json", "/products?q=an", "/products/1", "/makers/1", "/products_tags"];
      const replies = () => Promise.all(paths.map((path) => admin.read(path)));
      const before = await replies();
      expect(await apply(...(await admin.read("/api-tools/options")).tables)).toEqual([]);
      expect(await replies()).toEqual(before);
    });

    test("tables, columns and relations are renamed", async () => {
      const changes = await apply(
        products(
          [
            { name: "sku", column: "id" },
            { name: "title", was: "name" },
            { name: "brand", column: "maker" },
            { name: "labels", column: "tags" },
          ],
          { name: "item", page_size: 2 },
        ),
      );
      expect(changes).toContain("Serve the table products at /item.");
      expect(changes).toContain("Rename item.name to title.");
      expectStatus(await guest.get("/products"), 404);
      const item = await admin.create("/item", { sku: 50, title: "hammer", brand: 2, labels: [3] });
      expect(item._embedded).toMatchObject({ brand: { name: "bolt" }, labels: [{ name: "wood" }] });
      expect(await shop.run("select name, maker_id from products where id = 50")).toEqual([["hammer", 2]]);
      expect(faultsOf(await admin.post("/item", { title: "anvil" }))).toEqual(["title recordFound"]);
      expect(pluck(await guest.list("/item?sort=-title"), "title")).toEqual(["hammer", "glue 500"]);
      const [first] = await guest.list((await guest.read("/makers/1"))._links.products.href);
      expect(first._links.self.href).toEndWith("/item/1");
      expect(await validate(await guest.read("/openapi.json"))).toMatchObject({ valid: true });
    });

    test("a hidden column is nowhere, and PUT keeps it", async () => {
      await apply(
        products([
          { name: "stock", hidden: true },
          { name: "maker_id", hidden: true },
          { name: "maker", description: "Who makes it" },
        ]),
      );
      const forms = { accept: "application/prs.hal-forms+json" };
      for (const path of [
        "/products",
        "/products/1",
        "/tags/1?zoom=products",
        "/openapi.json",
        "/products?x=1",
      ])
        for (const headers of [{}, forms])
          expect((await admin.get(path, headers)).text).not.toMatch(/stock|maker_id/);
      for (const query of ["stock=5", "sort=stock", "maker=1", "maker.name=acme"])
        expectStatus(await admin.get(`/products?${query}`), 400);
      expect((await guest.read("/makers/1"))._links).not.toHaveProperty("products");
      expectStatus(await admin.put("/products/1", { name: "axe" }), 200);
      expect(await shop.run("select stock, maker_id from products where id = 1")).toEqual([[5, 1]]);

      const keptRelation = { name: "maker", hidden: false };
      await apply(products([{ name: "maker_id", hidden: true }, keptRelation]));
      expect(pluck(await guest.list("/products?maker=1"), "id")).toContain(1);

      await apply(products([{ name: "name", hidden: true }], { access: { read: "anyone" } }));
      expect((await guest.get("/products?q=anvil")).text).not.toContain('"id":1');
    });

    test("validators and filters add to the column's own", async () => {
      await apply(
        products([
          { name: "name", filters: ["trim", "upper"], pattern: "^[A-Z]+$" },
          { name: "stock", max: 9, default: 3, message: "A single digit" },
          { name: "maker_id", required: true },
        ]),
      );
      const { components } = await guest.read("/openapi.json");
      expect(JSON.stringify(components.schemas)).toContain('"pattern":"^[A-Z]+$"');
      const padded = `${" ".repeat(50)}saw`;
      expect(await admin.create("/products", { name: padded, maker: 1 })).toMatchObject({
        name: "SAW",
        stock: 3,
      });
      const refused = await admin.post("/products", { name: "s4w", stock: 10, maker_id: 1 });
      expect(faultsOf(refused)).toEqual(["name regexNotMatch", "stock notBetween"]);
      expect(refused.text).toContain("A single digit");
      expect(faultsOf(await admin.post("/products", { name: "x".repeat(41), maker: 1 }))).toEqual([
        "name stringLengthTooLong",
      ]);
      expect(faultsOf(await admin.patch("/products/1", { maker: null }))).toHaveLength(1);
      expect(faultsOf(await admin.post("/products", { name: "rasp" }))).toHaveLength(1);
    });

    test("rules hold through other tables' relations", async () => {
      await apply(
        { name: "makers", table: "makers", access: STAFF },
        { name: "products_tags", table: "products_tags", access: { read: "admin" } },
      );
      expect((await admin.get("/products/1")).text).not.toContain("acme");
      expect((await guest.get("/products/1")).text).not.toContain("metal");
      expect((await admin.get("/products/1")).text).toContain("metal");
      for (const path of [
        "/products/1/maker",
        "/products/1/tags",
        "/products?maker.name=acme",
        "/products?tags=1",
      ])
        expect((await guest.get(path)).text).not.toMatch(/acme|metal|anvil/);
      expectProblem(await admin.patch("/products/1", { tags: [3] }), 403);

      await apply(products([{ name: "maker_id", read: "admin" }]));
      for (const path of ["/products/1", "/makers/1/products", "/products?maker=1"])
        expect((await guest.get(path)).text).not.toMatch(path === "/products/1" ? /maker/ : /anvil/);
    });

    test("versions limit a column, and a service with no table is built beside the others", async () => {
      const note = {
        name: "note",
        fields: [{ name: "text", type: "text" }],
        access: { read: "anyone", ...STAFF },
      };
      await apply(products([{ name: "stock", versions: [2] }]), note);
      expect(await guest.read("/v1/products/1")).not.toHaveProperty("stock");
      expect(await guest.read("/v2/products/1")).toHaveProperty("stock", 5);
      expect((await admin.create("/note", { text: "Order glue" })).text).toBe("Order glue");
      expectStatus(await admin.put(`${DEFINITION}?drop=note`, { services: [] }), 200);
    });

    test.each([
      [{ name: "ghost", table: "ghost" }, "table"],
      [products([], { name: "makers" }), "name"],
      [products([], { name: "user" }), "name"],
      [products([], { access: { update: "owner" } }), "access.update"],
      [products([], { embed: ["ghost"] }), "embed.0"],
      [products([{ name: "ghost" }]), "fields.0.name"],
      [products([{ name: "a", column: "ghost" }]), "fields.0.column"],
      [products([{ name: "name", column: "stock" }]), "fields.0.name"],
      [products([{ name: "stock", unique: true }]), "fields.0.unique"],
      [products([{ name: "stock", type: "email" }]), "fields.0.type"],
      [products([{ name: "stock", pattern: "x" }]), "fields.0.pattern"],
      [products([{ name: "stock", default: "many" }]), "fields.0.default"],
      [products([{ name: "name", hidden: true }]), "fields.0.hidden"],
      [products([{ name: "id", hidden: true }]), "fields.0.hidden"],
    ])("what cannot be is refused (%#)", async (service, path) => {
      const paths = faultsOf(await put(service)).map((fault) => fault.split(" ")[0]);
      expect(paths).toEqual([`services.0.${path}`]);
    });

    test("none of that altered the database", async () => {
      expect(await shop.run(SCHEMA_SQL[name])).toEqual(schema);
    });

    test("what was protected stays so when another program renames it", async () => {
      await apply(products([{ name: "added", hidden: true }]), {
        name: "tags",
        table: "tags",
        access: STAFF,
      });
      await shop.run("alter table products rename column added to since");
      await shop.run("alter table tags rename to labels");
      await server.stop();
      await serve(server.folder);
      await eventually(() => expect(server.output()).toMatch(/no longer fits.*added[\s\S]*products\.since/));
      const product = await guest.get("/products/1");
      expect(product.body).toMatchObject({ name: "anvil", stock: 5 });
      expect(product.text).not.toMatch(/2026|metal/);
      expectStatus(await guest.get("/labels"), 404);
      await apply();
      expect(await guest.read("/products/1")).toHaveProperty("since", "2026-03-29");
    });
  });
}
