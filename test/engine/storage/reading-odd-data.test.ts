import { beforeAll, expect, test } from "bun:test";
import { ODD_VALUES, TYPES, WIDTH } from "../../apps/oddities.ts";
import { expectProblem, expectStatus, itemsOf, pluck } from "../../support/client.ts";
import { suite } from "../../support/suite.ts";

suite("reading odd data", { app: "oddities" }, ({ server, guest }) => {
  // These values are not of their columns' types, and so are not what the OpenAPI document describes.
  beforeAll(() => {
    server.check = undefined;
  });

  const everything = (path, query = "") => guest.list(`${path}?page_size=1000&${query}`);

  async function walk(path) {
    const records = [];
    for (let href = `${path}&after=`; href; ) {
      const page = await guest.read(href);
      records.push(...itemsOf(page));
      expect(records.length).toBeLessThan(200);
      href = page._links.next?.href;
    }
    return records;
  }

  test.each([...Object.keys(TYPES).map((type) => `/${type}_key`), "/pair"])(
    "each self link of %s leads to its own row",
    async (path) => {
      const records = await everything(path);
      expect(records.length).toBeGreaterThan(ODD_VALUES.length - 6);
      expect(new Set(records.map(({ _links }) => _links.self.href)).size).toBe(records.length);
      for (const record of records) expect(await guest.read(record._links.self.href)).toEqual(record);
    },
  );

  test.each(Object.keys(TYPES))("a pointer to a key of type %s is linked and embedded", async (type) => {
    const owners = await everything(`/${type}_key`, "zoom=children");
    const children = await everything(`/${type}_child`);
    const zoomed = await everything(`/${type}_child`, "zoom=owner");
    expect(zoomed.map(({ _embedded }) => _embedded.owner.label)).toEqual(pluck(children, "label"));
    for (const { id, label, _links, _embedded } of owners) {
      const own = children.filter((child) => child.label === label);
      expect(own.map((child) => [child.owner, child._links.owner.href])).toEqual(
        Array(2).fill([id, _links.self.href]),
      );
      expect(_embedded.children).toEqual(own);
      expect(await guest.list(_links.children.href)).toEqual(own);
    }
  });

  test.each(Object.keys(TYPES))("cursors walk a column of type %s as numbered pages do", async (type) => {
    for (const [path, sort] of [
      [`/${type}_key`, ""],
      [`/${type}_child`, "sort=-owner"],
    ]) {
      const size = sort ? 3 : 1;
      expect(await walk(`${path}?${sort}&page_size=${size}`)).toEqual(await everything(path, sort));
    }
  });

  test("a pointer matches by its key's collation, as a foreign key does", async () => {
    const owner = await guest.read("/caseless_key/Ab?zoom=children");
    expect(owner._embedded.children.map(({ _links }) => _links.owner)).toEqual([owner._links.self]);
    expect(await guest.list(owner._links.children.href)).toEqual(owner._embedded.children);
  });

  test("a cursor fits in a URL, however long the sorted text", async () => {
    expect(pluck(await walk("/essay?sort=body&page_size=1&fields=id"))).toEqual([3, 2, 1]);
  });

  test("a row with a null key has no link, and cursors pass each such row once", async () => {
    const records = await everything("/sparse");
    expect(records.filter(({ _links }) => _links).map(({ id }) => id)).toEqual(["", "null"]);
    for (const size of [1, 2, 3]) expect(await walk(`/sparse?page_size=${size}`)).toEqual(records);
  });

  test("text has its plain URL unless a number has taken it", async () => {
    expect([(await guest.read("/any_key/3")).id, (await guest.read("/any_key/1")).id]).toEqual(["3", 1]);
    expectProblem(await guest.get("/integer_key/01"), 404);
    expectProblem(await guest.get("/integer_key/1.0"), 404);
  });

  test.each([
    ["/any_key", "id=1", ["1", "'1'"]],
    ["/any_key", "id=01", ["1", "'01'"]],
    ["/any_key", "id[in]=2.5,a/b", ["2.5", "'2.5'", "'a/b'"]],
    ["/any_key", "id[between]=2,3", ["2.5", "'2.5'", "'3'"]],
    ["/any_key", "id=9007199254740993", ["9007199254740993"]],
    ["/any_key", "id[in]=9007199254740993,-9e999", ["-9e999", "9007199254740993"]],
    ["/text_key", "id=01", ["'01'"]],
    ["/real_key", "id=1e300", ["1e300"]],
    ["/real_key", "id=Infinity", ["9e999"]],
    ["/integer_key", "id=9007199254740993", ["9007199254740993"]],
    ["/blob_key", "id[in]=/wA=,MQ==", ["x'31'", "x'ff00'"]],
    ["/blob_child", "owner=/wA=", ["x'ff00'", "x'ff00'"]],
  ])("%s?%s finds its rows", async (path, query, values) => {
    expect((await everything(path, query)).map(({ label }) => ODD_VALUES[label])).toEqual(values);
  });

  test("a filter on a blob needs base64", async () => {
    expectProblem(await guest.get("/blob_key?id=*"), 400, /base64/);
  });

  test("a table as wide as D1 allows is read whole", async () => {
    const [record] = await guest.list("/wide?sort=-c96,c1,c2,c3,c4&after=");
    expect(Object.keys(record)).toHaveLength(WIDTH + 2);
    expect(record).toMatchObject({ c95: null, c96: 0.1 + 0.2, c97: "/wA=", c98: 'Bjørn "Ὀδυσσεύς"' });
  });

  test.each([
    ["emile", [1, 3]],
    ["ÉMILE москва", [1]],
    ["bjorn οδυσσευσ", [1]],
    ["caféine", [2]],
    ["東京", [3]],
    ["%", [3]],
    ["emileмосква", []],
    ["a b c d e f g h i j k l", []],
  ])("q=%s looks in every column, whatever the case and accents", async (text, ids) => {
    expect(pluck(await walk(`/wide?page_size=1&q=${encodeURIComponent(text)}`))).toEqual(ids);
  });

  test.each([
    ["constructor=d", [2]],
    ["page[eq]=8&page=1", [2]],
    ["q[in]=x,z&sort[gt]=0&sort=page", [1]],
    ["sort=sort", [2, 1]],
    ["a[0]=j", [2]],
    ["a[0][neq]=j", [1]],
    ["sort=-b,%20c", [2, 1]],
    ["sort=--b,%20c", [1, 2]],
  ])("a column with an awkward name can be used in %s", async (query, ids) => {
    expect(pluck(await guest.list(`/named?${query}`))).toEqual(ids);
  });

  test("a column with an awkward name is a member", async () => {
    const { _links, ...members } = await guest.read("/named/1?fields=constructor,$key&fields=-b,%20c");
    expect(members).toEqual({ id: 1, constructor: "c", $key: "k", "-b, c": "z" });
    expect(_links.self.href).toEndWith("/named/1");
  });

  test.each(["page=1", "sort=id", "q=", "constructor=c&pgae=1"])(
    "DELETE with %s is refused",
    async (query) => {
      expectProblem(await guest.delete(`/named?${query}`), 400);
      expect((await guest.read("/named")).total).toBe(2);
    },
  );

  test("a list too long to embed is linked", async () => {
    for (const query of ["", "?fields=id", "?zoom=posts"]) {
      const { _embedded, _links } = await guest.read(`/topic/1${query}`);
      expect(_embedded).toBeUndefined();
      expect((await guest.read(_links.posts.href)).total).toBe(20_001);
    }
    expect((await guest.read("/topic/2"))._embedded.posts).toHaveLength(1);
    expectProblem(await guest.get("/topic?zoom=posts"), 400, /smaller page/);
  });

  test("records nest to any depth, and their links hold every ancestor", async () => {
    const [town] = await guest.list((await guest.read("/land/'..'"))._links.towns.href);
    const [street] = await guest.list(town._links.streets.href);
    const reply = expectStatus(await guest.post(street._links.houses.href, { name: "new" }), 201);
    const url = `${server.url}/land/'..'/towns/2/streets/20/houses/${reply.body.id}`;
    expect([reply.headers.get("location"), reply.body._links.self.href]).toEqual([url, url]);
    expect(reply.body._links.street).toEqual(street._links.self);
    expect(expectStatus(await guest.patch(url, { name: "renamed" }), 200).body.name).toBe("renamed");
    expectStatus(await guest.delete(url), 204);
  });

  test("a record is not found under another's ancestors", async () => {
    for (const street of ["/land/'..'/towns/1/streets/10", "/land/a%2Fb/towns/2/streets/10"]) {
      for (const path of ["", "/houses", "/houses/100"]) expectProblem(await guest.get(street + path), 404);
      expectProblem(await guest.post(`${street}/houses`, { name: "lost" }), 404);
      expectProblem(await guest.delete(`${street}/houses/100`), 404);
    }
    expect(pluck(await guest.list("/land/a%2Fb/towns/1/streets/10/houses"))).toEqual([100]);
  });
});
