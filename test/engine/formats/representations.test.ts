import { expect, test } from "bun:test";
import { sql } from "drizzle-orm";
import { integer, sqliteTable } from "drizzle-orm/sqlite-core";
import { anyone, api, createApp, ensureTables, resource, role } from "../../../src/index.ts";
import { sqlite } from "../../../src/platform/bun/sqlite.ts";
import { kitchen, OPEN } from "../../support/kitchen.ts";

const FORMS = { accept: "application/prs.hal-forms+json" };
const COLLECTION = { accept: "application/vnd.collection+json" };
const names = (list) => list.map(({ name }) => name);

async function stocked(options = {}) {
  const app = kitchen(options);
  await app.asChef("POST /recipe", {
    title: "Soup",
    cost: 9,
    notes: { oven: 90 },
    steps: [{ text: "Boil" }],
    tags: [{ name: "hot" }],
  });
  return app;
}

test("no format or description shows a hidden field, and a guest's shows no protected one", async () => {
  const { send, asChef } = await stocked();
  for (const headers of [{}, FORMS, COLLECTION])
    for (const path of ["/recipe", "/recipe/1", "/step/1?zoom=recipe"]) {
      const [guest, chef] = [
        await send(`GET ${path}`, undefined, headers),
        await asChef(`GET ${path}`, undefined, headers),
      ];
      expect([guest.status, guest.text.match(/cost|supplier/)]).toEqual([200, null]);
      expect(new Set(chef.text.match(/cost|supplier/g))).toEqual(new Set(["cost"]));
    }
  const { text } = await asChef("GET /openapi.json");
  expect([text.includes("serves"), text.includes("supplier")]).toEqual([true, false]);
});

test("in HAL, a relation is a member or an embed, and `fields` keeps the key", async () => {
  const { send } = await stocked();
  const _links = { self: { href: "http://localhost/step/1" }, recipe: { href: "http://localhost/recipe/1" } };
  expect((await send("GET /step/1")).body).toEqual({ id: 1, text: "Boil", recipe: 1, _links });
  expect((await send("GET /step/1?fields=text")).body).toEqual({ id: 1, text: "Boil", _links });
  const _embedded = { recipe: expect.objectContaining({ title: "Soup" }) };
  expect((await send("GET /step/1?zoom=recipe")).body).toEqual({ id: 1, text: "Boil", _embedded, _links });
});

test("a relation that the caller cannot follow has no link", async () => {
  const { send } = await stocked({ tag: { access: { ...OPEN, read: role("chef") } } });
  expect(Object.keys((await send("GET /recipe/1")).body._links)).toEqual(["self", "steps"]);
});

test("a form has only the members that the caller may change, with their limits and values", async () => {
  const { send, asChef } = await stocked();
  const form = async (ask, path) =>
    (await ask(`GET ${path}`, undefined, FORMS)).body._templates.default.properties;
  for (const path of ["/recipe", "/recipe/1"]) {
    expect(names(await form(send, path))).toEqual(["title", "serves", "vegan", "notes", "tags"]);
    expect(names(await form(asChef, path))).toEqual([
      "title",
      "serves",
      "vegan",
      "cost",
      "stars",
      "notes",
      "tags",
    ]);
  }
  const properties = await form(send, "/recipe/1");
  expect(properties[0]).toMatchObject({ required: true, maxLength: 20, value: "Soup" });
  expect(properties[4].options).toMatchObject({ promptField: "name", selectedValues: ["1"] });
});

test.each([
  [OPEN, ["PATCH", "DELETE"]],
  [{ ...OPEN, update: () => sql`title = 'Pie'` }, ["DELETE"]],
  [{ ...OPEN, delete: () => sql`title = 'Pie'` }, ["PATCH"]],
  [{ read: anyone, create: anyone }, []],
])("a record has forms only for what the caller may do to it, case %#", async (access, methods) => {
  const { send } = await stocked({ recipe: { access } });
  const { _templates } = (await send("GET /recipe/1", undefined, FORMS)).body;
  expect(Object.values(_templates).map(({ method }) => method)).toEqual(methods);
});

test("Collection+JSON names nested values with brackets, in both directions", async () => {
  const { send } = await stocked();
  const datum = { name: "notes[oven]", value: 200 };
  const headers = { ...COLLECTION, "content-type": COLLECTION.accept };
  const { body } = await send("PATCH /recipe/1", { template: { data: [datum] } }, headers);
  expect(body.collection.items[0].data).toContainEqual(datum);
});

test("OpenAPI has each resource's page size, required members and filters", async () => {
  const { send } = await stocked({ recipe: { pageSize: 3 } });
  const { paths, components } = (await send("GET /openapi.json")).body;
  const pageSize = (path) =>
    paths[path].get.parameters.find(({ name }) => name === "page_size").schema.default;
  expect([pageSize("/recipe"), pageSize("/step"), (await send("GET /recipe")).body.page_size]).toEqual([
    3, 25, 3,
  ]);
  expect(names(paths["/recipe"].get.parameters).filter((name) => /serves|cost|notes/.test(name))).toEqual([
    "serves",
  ]);
  expect(components.schemas["Recipe.New"].required).toEqual(["title"]);
  expect(components.schemas["Recipe.Patch"].required).toBeUndefined();
  expect(components.schemas.Recipe.properties.tried.readOnly).toBe(true);
});

test("a form's schema does not require a member that the caller may not change", async () => {
  const { send, asChef } = await stocked({ recipe: { fields: { title: { write: role("chef") } } } });
  const required = async (ask) =>
    (await ask("GET /recipe", undefined, FORMS)).body._templates.default.schema.required;
  expect([await required(send), await required(asChef)]).toEqual([[], ["title"]]);
});

test.each(["order-line", "order_line", "orderLine"])(
  "%s reads as words in summaries and forms",
  async (name) => {
    const lines = sqliteTable("lines", { id: integer().primaryKey() });
    const line = resource({ name, table: lines, access: OPEN });
    const apis = [api({ name: "shop", services: [line], use: [ensureTables(lines)] })];
    const app = createApp({ apis, database: sqlite(":memory:") });
    const { paths } = await (await app.request("/openapi.json")).json();
    const [collection, record] = Object.values(paths);
    expect([collection.get.summary, record.get.summary]).toEqual([
      "List order lines",
      "Read this order line",
    ]);
    const { _templates } = await (await app.request(`/${name}`, { headers: FORMS })).json();
    expect(_templates.default.title).toBe("Create order line");
  },
);
