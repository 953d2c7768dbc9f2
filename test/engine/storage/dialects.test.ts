// The same requests give the same answers on SQLite, PostgreSQL and MySQL.
import { afterAll, beforeAll, beforeEach, describe, expect, test } from "bun:test";
import { connect } from "../../../src/cli/connect.ts";
import { buildResources } from "../../../src/connect/resources.ts";
import { anyone, api, createApp } from "../../../src/index.ts";
import { sqlite } from "../../../src/platform/bun/index.ts";
import { DIALECTS, START_TIMEOUT_MS } from "./dialects.ts";

const FILTERS = [
  ["stock=5", [1, 3, 7]],
  ["stock[neq]=5", [4, 6]],
  ["stock[gt]=0&stock[lt]=12", [1, 3, 7]],
  ["stock[isnull]=true", [2, 5]],
  ["stock[in]=0,12", [4, 6]],
  ["stock[notin]=0,12", [1, 3, 7]],
  ["stock[decimation]=4", [4, 6]],
  ["stock=99999999999", []],
  ["stock[lt]=99999999999", [1, 3, 4, 6, 7]],
  ["id=2&id=6", [2, 6]],
  ["added=2026-03-29", [1, 6]],
  ["added[gte]=2026-01-02&added[lt]=2026-10-25", [1, 2, 6]],
  ["name[like]=%25EL", [3, 5]],
  ["name[notlike]=%25l%25", [2]],
  ["name=it's", []],
  ["maker=2", [2, 5]],
  ["maker[isnull]=true", [4, 7]],
  ["maker.name=acme", [1, 3, 6]],
  ["tags=3", [3, 5]],
  ["tags.name=metal&stock=5", [1, 3]],
  ["q=CHIS", [3]],
  ["q=glue+50", [7]],
  [
    "query[0][type]=eq&query[0][field]=stock&query[0][value]=0" +
      "&query[1][type]=between&query[1][field]=id&query[1][from]=1&query[1][to]=2&query[1][where]=or",
    [1, 2, 4],
  ],
];

/** Nulls come first, and the id breaks ties. */
const ORDERS = [
  ["-id", [7, 6, 5, 4, 3, 2, 1]],
  ["stock", [2, 5, 4, 1, 3, 7, 6]],
  ["-stock,id", [6, 1, 3, 7, 4, 2, 5]],
  ["added,-name", [5, 3, 4, 2, 6, 1, 7]],
  ["-added,stock", [7, 1, 6, 2, 4, 5, 3]],
  ["stock,-added", [2, 5, 4, 7, 1, 3, 6]],
];

/** Each has a good part before the part that is refused. */
const REFUSED_WRITES = [
  ["a list with a repeated name", "POST", "/products", [{ name: "hinge" }, { name: "hinge" }]],
  ["a list that fails a check", "POST", "/products", [{ name: "hinge" }, { name: "iron", stock: -1 }]],
  ["a list with a missing parent", "POST", "/products", [{ name: "hinge" }, { name: "iron", maker_id: 99 }]],
  [
    "a list of changes",
    "PATCH",
    "/products",
    [
      { id: 1, stock: 9 },
      { id: 2, name: "chisel" },
    ],
  ],
  [
    "a new parent's child",
    "POST",
    "/makers",
    { name: "dale", products: [{ name: "hinge" }, { name: "iron", stock: -1 }] },
  ],
  ["a changed parent's child", "PATCH", "/makers/1", { name: "apex", products: [{ id: 1, name: "brush" }] }],
  ["a link to nothing", "PATCH", "/products/1", { stock: 9, tags: [3, 99] }],
  ["links beside a failed check", "PATCH", "/products/1", { tags: [3], stock: -1 }],
  ["the delete of a parent", "DELETE", "/makers/1", undefined],
];

const itemsOf = (page) => Object.values(page._embedded)[0];
const idsOf = (records) => records.map(({ id }) => id);

for (const { name, skipped, openShop } of DIALECTS) {
  describe.skipIf(skipped)(`${name}${skipped}`, () => {
    let shop;
    let source;
    let app;
    beforeAll(async () => {
      shop = await openShop();
      source = await connect({ connect: shop.target });
      const services = buildResources(source.database, await source.plan(), anyone, anyone, source.builders);
      app = createApp({ database: sqlite(":memory:"), apis: [api({ name: "shop", services })], log() {} });
    }, START_TIMEOUT_MS);
    beforeEach(() => shop.reset());
    afterAll(() => Promise.all([source?.database.close(), shop?.close()]));

    async function send(method, path, body, headers = {}) {
      const init = { method, headers: { "content-type": "application/json", ...headers } };
      const reply = await app.request(path, { ...init, body: JSON.stringify(body) });
      const text = await reply.text();
      return { status: reply.status, tag: reply.headers.get("etag"), body: text && JSON.parse(text) };
    }

    async function expectStatus(status, ...request) {
      const reply = await send(...request);
      expect(reply.status, JSON.stringify(reply.body)).toBe(status);
      return reply;
    }

    const read = async (path) => (await expectStatus(200, "GET", path)).body;

    async function walk(path, afterEachPage = () => {}) {
      const ids = [];
      for (let next = path; next && ids.length < 20; await afterEachPage()) {
        const page = await read(next);
        ids.push(...idsOf(itemsOf(page)));
        next = page._links.next?.href;
      }
      return ids;
    }

    test.each(FILTERS)("the filter %s selects and counts its rows", async (query, ids) => {
      const page = await read(`/products?${query}`);
      expect([idsOf(itemsOf(page)), page.total_items]).toEqual([ids, ids.length]);
    });

    test.each(["stock=many", "colour=red", "sort=colour"])("%s is a 400", async (query) => {
      await expectStatus(400, "GET", `/products?${query}`);
    });

    test.each(["99", "abc", "99999999999999999999", "1.5"])("the key %s is a 404", async (key) => {
      await expectStatus(404, "GET", `/products/${key}`);
      await expectStatus(404, "DELETE", `/products/${key}`);
    });

    test.each(ORDERS)("sort=%s has one order, by numbered pages and by cursor", async (sort, ids) => {
      for (const size of [1, 3]) {
        expect(await walk(`/products?sort=${sort}&page_size=${size}`)).toEqual(ids);
        expect(await walk(`/products?sort=${sort}&page_size=${size}&after=`)).toEqual(ids);
      }
    });

    test("a cursor skips no row when the rows behind it are deleted", async () => {
      const deleteFirstPage = () => shop.run("delete from products where id in (7, 6)");
      expect(await walk("/products?sort=-name&page_size=2&after=", deleteFirstPage)).toEqual([
        7, 6, 5, 4, 3, 2, 1,
      ]);
    });

    test("a page embeds each kind of relation", async () => {
      const products = itemsOf(await read("/products?zoom=maker,tags&id[in]=1,2,4"));
      expect(products.map(({ _embedded }) => [_embedded.maker?.name, idsOf(_embedded.tags)])).toEqual([
        ["acme", [1, 2]],
        ["bolt", []],
        [undefined, []],
      ]);
      const makers = itemsOf(await read("/makers?zoom=products"));
      expect(makers.map(({ _embedded }) => idsOf(_embedded.products))).toEqual([[1, 3, 6], [2, 5], []]);
      expect(makers[1]._embedded.products[0]).toMatchObject({
        name: "brush",
        stock: null,
        added: "2026-01-02",
      });
    });

    test("a relation's collection takes filters and sorts", async () => {
      expect(await walk("/makers/1/products?stock=5&sort=-name&page_size=1")).toEqual([3, 1]);
      expect(await walk("/tags/3/products?sort=stock&page_size=1&after=")).toEqual([5, 3]);
      await expectStatus(404, "GET", "/makers/99/products");
    });

    test("a parent, its children and their links are stored by one request", async () => {
      const products = [
        { name: "hinge", tags: [1, 3] },
        { id: 4, stock: 8 },
      ];
      const { body } = await expectStatus(201, "POST", "/makers", { name: "dale", products });
      expect(
        await shop.run(`select name, stock from products where maker_id = ${body.id} order by name`),
      ).toEqual([
        ["drill 50%", 8],
        ["hinge", null],
      ]);
      const tagsSql =
        "select tag_id from products_tags join products on id = product_id where name = 'hinge' order by 1";
      expect(await shop.run(tagsSql)).toEqual([[1], [3]]);
    });

    test("a list is stored, and answered in the order in which it was sent", async () => {
      const list = [{ name: "zinc" }, { id: 50, name: "iron", stock: 2 }, { name: "hinge", maker_id: 3 }];
      const created = itemsOf((await expectStatus(201, "POST", "/products", list)).body);
      expect(created).toMatchObject(list);
      await expectStatus(
        200,
        "PATCH",
        "/products",
        created.map(({ id }, stock) => ({ id, stock })),
      );
      expect(await shop.run("select id, name from products where id > 7 order by stock")).toEqual(
        created.map(({ id, name }) => [id, name]),
      );
    });

    test("links are replaced, added and removed, and go with their record", async () => {
      await expectStatus(200, "PATCH", "/products/1", { tags: [2, 3] });
      await expectStatus(200, "PUT", "/products/2/tags/1");
      await expectStatus(204, "DELETE", "/products/5/tags/3");
      await expectStatus(204, "DELETE", "/products/3");
      expect(await shop.run("select * from products_tags order by 1, 2")).toEqual([
        [1, 2],
        [1, 3],
        [2, 1],
      ]);
    });

    test.each(REFUSED_WRITES)("%s is refused whole", async (_what, method, path, body) => {
      const before = await shop.dump();
      expect((await send(method, path, body)).status).toBeOneOf([409, 422]);
      expect(await shop.dump()).toEqual(before);
    });

    test.each([
      ["name", { name: "anvil" }],
      ["stock", { name: "hinge", stock: -1 }],
      ["name", { stock: 1 }],
    ])("a refusal names %s in %j", async (field, body) => {
      const reply = await send("POST", "/products", body);
      expect(reply.status).toBeOneOf([409, 422]);
      expect(JSON.stringify(reply.body)).toContain(field);
    });

    test("If-Match takes the current tag once, and the reply's tag after that", async () => {
      const { tag } = await send("GET", "/products/1");
      const changed = await expectStatus(200, "PATCH", "/products/1", { stock: 6 }, { "if-match": tag });
      await expectStatus(412, "PATCH", "/products/1", { stock: 7 }, { "if-match": tag });
      await expectStatus(412, "DELETE", "/products/1", undefined, { "if-match": tag });
      expect(await shop.run("select stock from products where id = 1")).toEqual([[6]]);
      await expectStatus(204, "DELETE", "/products/1", undefined, { "if-match": changed.tag });
    });

    test.each([
      "update products set name = 'ANVIL' where id = 1",
      "update products set added = null where id = 1",
      "delete from products_tags where product_id = 1 and tag_id = 2",
    ])("If-Match fails after another program's %s", async (sql) => {
      const { tag, body } = await send("GET", "/products/1");
      await shop.run(sql);
      const before = await shop.dump();
      await expectStatus(412, "PUT", "/products/1", { ...body, stock: 6 }, { "if-match": tag });
      expect(await shop.dump()).toEqual(before);
    });
  });
}
