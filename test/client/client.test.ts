import { describe, expect, test } from "bun:test";
import { createClient, Problem } from "../../src/client/index.ts";
import { createApp } from "../../src/index.ts";
import { sqlite } from "../../src/platform/bun/index.ts";
import { browsing, NEEDS_BROWSER, NO_BROWSER } from "../support/browser.ts";
import { shop } from "../types/shop.ts";

const ENTRY = `${import.meta.dir}/../../src/client/index.ts`;

function start(options = {}) {
  const database = sqlite(":memory:");
  const app = createApp({ apis: [shop], database, log: () => {} });
  const sent = [];
  const fetch = (request) => {
    sent.push(`${request.method} ${request.url.slice("http://shop.test".length)}`);
    return app.fetch(request);
  };
  return { app, database, sent, client: createClient("http://shop.test", { fetch, ...options }) };
}

const failure = (promise) =>
  promise.then(
    () => "no failure",
    (error) => error,
  );
const notes = async (records) => (await Array.fromAsync(records)).map(({ note }) => note);

test("a record is created, read, changed and deleted at the path that the entry point gives", async () => {
  const { client, sent } = start();
  const created = await client.order.create({ note: "Two teas", due: "2027-03-01T09:00:00.000Z" });
  expect(created).toEqual({
    id: 1,
    note: "Two teas",
    due: "2027-03-01T09:00:00.000Z",
    seal: null,
    shelf: null,
    _links: expect.anything(),
  });
  expect(await client.order.get(1)).toEqual(created);
  expect(await client.order.update(created, { due: null })).toMatchObject({ note: "Two teas", due: null });
  expect(await client.order.delete(1)).toBeUndefined();
  expect(sent).toEqual([
    "GET /",
    "POST /sales/orders",
    "GET /sales/orders/1",
    "PATCH /sales/orders/1",
    "DELETE /sales/orders/1",
  ]);
  expect(await failure(client.order.get(1))).toMatchObject({ kind: "not-found", status: 404 });
});

describe("list", () => {
  async function stocked() {
    const started = start();
    await started.client.shelf.create({ code: "A", label: "Top" });
    await started.client.order.create({ note: "a,b", due: "2027-01-01T00:00:00.000Z", shelf: "A" });
    for (const note of ["a", "b & c", "d"]) await started.client.order.create({ note });
    started.sent.length = 0;
    return started;
  }

  test.each([
    [undefined, ["a,b", "a", "b & c", "d"]],
    [{ sort: "-id", page_size: 3 }, ["d", "b & c", "a", "a,b"]],
    [{ after: "", page_size: 1, id: { gt: 2, lt: undefined } }, ["b & c", "d"]],
    [{ note: "b & c", q: undefined, zoom: [] }, ["b & c"]],
    [{ note: ["a,b"] }, ["a,b"]],
    [{ note: { notin: ["a,b", "d"] } }, ["a", "b & c"]],
    [{ due: null, id: { between: [1, 2] } }, ["a"]],
    [{ due: { gte: new Date("2026-12-31") } }, ["a,b"]],
    [{ "shelf.label": "Top", zoom: ["shelf", "lines"] }, ["a,b"]],
    ["?id[gt]=3", ["d"]],
    [{ id: 9 }, []],
  ])("%j", async (query, expected) => {
    const { client } = await stocked();
    expect(await notes(client.order.list(query))).toEqual(expected);
  });

  test("fetches no page that is not read", async () => {
    const { client, sent } = await stocked();
    for await (const { id } of client.order.list({ page_size: 1 })) if (id === 2) break;
    expect(sent).toHaveLength(2);
  });

  test("refuses an empty list of values, which would otherwise select everything", async () => {
    expect((await failure(start().client.order.list({ id: [] }).next())).message).toContain('"id" is empty');
  });
});

test.each(["", ".", "..", "'.'", "a/b?c#d", "50%", "é,ü"])(
  "the key %j names its own record",
  async (code) => {
    const { client } = start();
    await client.shelf.create({ code: "other" });
    await client.shelf.create({ code });
    expect((await client.shelf.get(code)).code).toBe(code);
    await client.shelf.delete(code);
    expect(await Array.fromAsync(client.shelf.list())).toMatchObject([{ code: "other" }]);
  },
);

test.each([undefined, null, {}])("the key %j sends nothing to the collection", async (key) => {
  const { client, sent } = start();
  expect(await failure(client.order.delete(key))).toBeInstanceOf(TypeError);
  expect(sent).toEqual(["GET /"]);
});

test("records under another are reached through it", async () => {
  const { client } = start();
  const order = await client.order.create({ note: "Tea", lines: [{ item: "cup" }] });
  await client.order.create({ note: "Other", lines: [{ item: "pot" }] });
  const lines = client.order.related(order, "lines");
  await lines.update((await lines.create({ item: "fork" })).id, { item: "spoon" });
  expect(await Array.fromAsync(lines.list())).toMatchObject([{ item: "cup" }, { item: "spoon" }]);
});

test("a singleton needs no key", async () => {
  const { app, client, database } = start();
  await app.ready();
  await database.write([{ sql: "insert into settings (id) values (1)", params: [] }]);
  await client.setting.update({ motto: "Tea first" });
  expect((await client.setting.get()).motto).toBe("Tea first");
});

test("it throws the problem that it was sent", async () => {
  const { client } = start();
  const invalid = await failure(client.order.create({}));
  expect(invalid).toBeInstanceOf(Problem);
  expect(invalid).toMatchObject({ kind: "validation", members: { validation_messages: { note: {} } } });
  expect(await failure(client.order.create({ note: "gold" }))).toMatchObject({
    status: 402,
    type: "https://shop.test/unpaid",
    title: "Payment Required",
    message: "Gold is paid for first",
    members: { price: 9 },
  });
});

test("a proxy's error page is a problem, and the entry point is read again afterwards", async () => {
  const { app } = start();
  const replies = [new Response("<h1>Down</h1>", { status: 502, headers: { "retry-after": "3" } })];
  const client = createClient("http://shop.test/", {
    fetch: (request) => replies.pop() ?? app.fetch(request),
  });
  expect(await failure(client.order.get(1))).toMatchObject({ status: 502, headers: { "retry-after": "3" } });
  expect(await notes(client.order.list())).toEqual([]);
});

test("a resource that needs a login is a 401 until there is a token", async () => {
  let token;
  const { client } = start({ token: async () => token });
  expect((await failure(client.colour.get("teal"))).status).toBe(401);
  token = "open-sesame";
  expect(await Array.fromAsync(client.colour.list())).toMatchObject([{ id: "teal", hex: null }]);
  expect((await failure(client.nothing.get(1))).status).toBe(404);
});

test("a client can be awaited", async () => {
  const { client, sent } = start();
  expect((await client) === client).toBe(true);
  expect(sent).toEqual([]);
});

async function bundle() {
  const { outputs } = await Bun.build({ entrypoints: [ENTRY], target: "browser", minify: true });
  return outputs[0].text();
}

test("its bundle has no room for server code", async () => {
  expect((await bundle()).length).toBeLessThan(8000);
});

describe.skipIf(NO_BROWSER)(`in a browser${NEEDS_BROWSER}`, () => {
  const open = browsing();

  test("it writes and lists with the page's own fetch", async () => {
    const { app } = start();
    const files = {
      "/page": ["<title>Shop</title>", "text/html"],
      "/client.js": [await bundle(), "text/javascript"],
    };
    await using server = Bun.serve({
      hostname: "127.0.0.1",
      port: 0,
      fetch(request) {
        const [body, type] = files[new URL(request.url).pathname] ?? [];
        return body ? new Response(body, { headers: { "content-type": type } }) : app.fetch(request);
      },
    });
    const page = await open(`${server.url}page`);
    const listed = await page.evaluate(async (url) => {
      const client = (await import(url)).createClient("/", { token: "open-sesame" });
      for (const note of ["a", "b"]) await client.order.create({ note });
      return Array.fromAsync(client.order.list({ page_size: 1 }), ({ note, cost }) => [note, cost]);
    }, `${server.url}client.js`);
    expect(listed).toEqual([
      ["a", 7],
      ["b", 7],
    ]);
  });
});
