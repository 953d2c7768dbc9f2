import { expect, test } from "bun:test";
import { validate } from "@readme/openapi-parser";
import { expectProblem, expectStatus, faultsOf, form, PDF, PNG, pluck } from "../support/client.ts";
import { builderSuite, OPEN } from "./support.ts";

/** Each field, with what it takes as `[sent, stored]`, and what it refuses as `[sent, fault]`. */
const CASES = [
  [
    { type: "text" },
    [
      [" a b ", "a b"],
      ["", null],
    ],
    [
      [1, " invalidType"],
      ["a\0b", " regexNotMatch"],
    ],
  ],
  [
    { type: "text", min: 2, max: 3 },
    [["😀😀😀"]],
    [
      ["😀", " stringLengthTooShort"],
      ["abcd", " stringLengthTooLong"],
    ],
  ],
  [
    { type: "text", filters: ["upper"], pattern: "^[A-Z]{3}$" },
    [["abc", "ABC"]],
    [["abcd", " regexNotMatch"]],
  ],
  [
    { type: "text", filters: ["digits"], max: 4 },
    [["+1 (23) 4", "1234"]],
    [["12345", " stringLengthTooLong"]],
  ],
  [
    { type: "text", filters: ["strip_tags", "trim"] },
    [
      ["<p> 1 < 2 <b>x</b> </p>", "1 < 2 x"],
      ["<<b>i>x", "i>x"],
    ],
    [],
  ],
  [{ type: "text", filters: ["strip_newlines", "lower"] }, [["A\r\nB", "ab"]], []],
  [
    { type: "integer", min: 0, max: 9 },
    [[0], [9]],
    [
      [-1, " notBetween"],
      [10, " notBetween"],
      [1.5, " notDigits"],
      ["x", " notDigits"],
    ],
  ],
  [{ type: "number", min: 0.5 }, [[0.5], [2]], [[0.25, " notBetween"]]],
  [{ type: "boolean", default: false }, [[true], [null, false]], [["yes", " invalidType"]]],
  [{ type: "choice", values: ["a", "b"], default: "b" }, [["a"], ["", "b"]], [["c", " notInArray"]]],
  [{ type: "choice", values: ["a"], filters: ["lower"] }, [["A", "a"]], [["B", " notInArray"]]],
  [
    { type: "date", min: "2020-01-01" },
    [["2028-02-29"]],
    [
      ["2027-02-29", " dateInvalidDate"],
      ["2019-12-31", " notBetween"],
    ],
  ],
  [
    { type: "time", min: "9:00", max: "17:00" },
    [
      ["9:30", "09:30"],
      ["17:00:00", "17:00"],
    ],
    [
      ["24:00", " dateInvalidDate"],
      ["10:00:30", " dateInvalidDate"],
      ["8:59", " notBetween"],
    ],
  ],
  [
    { type: "instant", max: "2030-01-01T01:00:00+01:00" },
    [["2027-05-14T09:30:00+02:00", "2027-05-14T07:30:00.000Z"]],
    [
      ["2027-05-14T09:30:00", " dateInvalidDate"],
      ["2027-02-30T09:30:00Z", " dateInvalidDate"],
      ["2030-01-01T00:00:01Z", " notBetween"],
    ],
  ],
  [
    { type: "email", filters: ["lower"] },
    [["O'Brien+x@Example.org", "o'brien+x@example.org"]],
    [["a@b", " emailAddressInvalidFormat"]],
  ],
  [
    { type: "url" },
    [["http://example.org/a?b"]],
    [
      ["javascript:alert(1)", " notUri"],
      ["ftp://example.org", " notUri"],
    ],
  ],
  [{ type: "json" }, [[{ a: [" b ", null] }], [" text "], [0], [false], [[]]], []],
  [
    { type: "integer", list: true, min: 1, max: 2 },
    [[[5, 7]]],
    [
      [[], " stringLengthTooShort"],
      [[1, 2, 3], " stringLengthTooLong"],
      [[1, "x"], ".1 notDigits"],
      [1, " invalidType"],
    ],
  ],
  [{ type: "choice", list: true, values: ["a", "b"] }, [[["b", "a"]]], [[["c"], ".0 notInArray"]]],
  [
    {
      type: "object",
      list: true,
      fields: [
        { name: "email", type: "email", required: true },
        { name: "at", type: "time", default: "9:00" },
      ],
    },
    [[[{ email: "a@example.org" }], [{ email: "a@example.org", at: "09:00" }]]],
    [
      [[{}], ".0.email isEmpty"],
      [[{ email: "a@example.org", at: "x" }], ".0.at dateInvalidDate"],
    ],
  ],
];

builderSuite("the fields of a built service", {}, ({ guest, admin, apply, server }) => {
  const build = (fields, more = {}) => apply({ services: [{ name: "item", fields, access: OPEN, ...more }] });
  const ids = async (query) => pluck(await guest.list(`/item?${query}`));

  test("each type stores what it takes, and names the fault in what it refuses", async () => {
    await build(CASES.map(([field], index) => ({ name: `f${index}`, ...field })));
    for (const [index, [, taken, refused]] of CASES.entries()) {
      const name = `f${index}`;
      for (const [sent, stored = sent] of taken) {
        const { id } = await admin.create("/item", { [name]: sent });
        const record = await guest.read(`/item/${id}`);
        expect(record[name], name).toEqual(stored);
        expect(expectStatus(await admin.put(`/item/${id}`, record), 200).body).toEqual(record);
      }
      for (const [sent, fault] of refused)
        expect(faultsOf(await admin.post("/item", { [name]: sent }))).toEqual([name + fault]);
    }
    expect(await validate(await guest.read("/openapi.json"))).toMatchObject({ valid: true });
  });

  test("required, unique and a message of one's own", async () => {
    await build([
      { name: "name", type: "text", required: true, unique: true, filters: ["strip_tags"] },
      { name: "data", type: "json", required: true },
      { name: "tags", type: "text", list: true, required: true },
      { name: "code", type: "text", min: 3, pattern: "^[a-z]+$", message: "Three letters" },
    ]);
    const missing = ["data isEmpty", "name isEmpty", "tags isEmpty"];
    expect(faultsOf(await admin.post("/item", {}))).toEqual(missing);
    expect(faultsOf(await admin.post("/item", { name: "<b>", data: null, tags: [] }))).toEqual(missing);
    const body = { name: "One", data: 0, tags: ["a"] };
    await admin.create("/item", body);
    expect(faultsOf(await admin.post("/item", body))).toEqual(["name recordFound"]);
    expect((await admin.post("/item", { ...body, code: "1" })).body.validation_messages).toEqual({
      code: { stringLengthTooShort: "Three letters", regexNotMatch: "Three letters" },
    });
  });

  test("the texts of one request share a budget for patterns", async () => {
    await build([{ name: "codes", type: "text", list: true, pattern: "^b|a{900}" }]);
    const codes = (count) => ({ codes: Array(count).fill("b".repeat(20_000)) });
    for (const body of [codes(6), Array(6).fill(codes(1))])
      expect((await admin.post("/item", body)).text).toMatch(/"status":413.*smaller parts/);
    await admin.create("/item", codes(5));
    expect((await guest.read("/item")).total_items).toBe(1);
  });

  test("filters, sorts, search and the size of a page", async () => {
    await build(
      [
        { name: "title", type: "text", search: true },
        { name: "tags", type: "text", list: true, search: true },
        { name: "at", type: "instant" },
        { name: "opens", type: "time" },
        { name: "free", type: "boolean" },
      ],
      { page_size: 2, plural: "stock", collection_methods: ["DELETE"] },
    );
    await admin.create("/item", [
      { title: "Café", at: "2027-05-14T09:00:00-05:00", opens: "9:30", free: true },
      { title: "Tea", tags: ["green"], at: "2027-05-14T12:00:00+02:00", opens: "10:00", free: false },
      {},
    ]);
    expect(pluck((await guest.read("/item"))._embedded.stock)).toEqual([1, 2]);
    expect(await ids("q=cafe")).toEqual([1]);
    expect(await ids("q=green")).toEqual([2]);
    expect(await ids("at[gt]=2027-01-01&sort=at")).toEqual([2, 1]);
    expect(await ids("at[lt]=2027-05-14T07:00:00-04:00")).toEqual([2]);
    expect(await ids("opens[lt]=9:45")).toEqual([1]);
    expect(await ids("free=false")).toEqual([2]);
    expectStatus(await admin.delete("/item?free=true"), 204);
    expect(await ids("")).toEqual([2, 3]);
  });

  test("names that mean something to SQL, JavaScript or Drizzle", async () => {
    const names = [
      "order",
      "select",
      "constructor",
      "toString",
      "getSQL",
      "name",
      "owner",
      "key",
      "value",
      "total",
      "then",
    ];
    const fields = names.map((name) => ({ name, type: "text", unique: true, search: true }));
    await apply({ services: [{ name: "constructor", fields, access: OPEN }] });
    const body = Object.fromEntries(names.map((name) => [name, `the ${name}`]));
    await admin.create("/constructor", {});
    expect(await admin.create("/constructor", body)).toMatchObject(body);
    for (const name of names) {
      expect(pluck(await guest.list(`/constructor?${name}=the ${name}&sort=${name}&q=${name}`))).toEqual([2]);
      expect(faultsOf(await admin.post("/constructor", { [name]: body[name] }))).toEqual([
        `${name} recordFound`,
      ]);
    }
    expect((await guest.read("/"))._links.constructor.href).toEndWith("/constructor");
  });

  test("relations and files with the names of JavaScript's own members", async () => {
    await build([
      { name: "constructor", type: "relation", to: "item", inverse: "toString" },
      { name: "valueOf", type: "relation", to: "item", list: true, inverse: "toLocaleString" },
      { name: "hasOwnProperty", type: "file" },
      { name: "later", type: "text", versions: [2] },
    ]);
    // The checker of replies takes an inherited member for one that was sent.
    server.check = undefined;
    await admin.create("/item", [{}, {}]);
    expectStatus(await admin.patch("/item/2", { constructor: 1, valueOf: [1] }), 200);
    expectStatus(await admin.put("/item/2/hasOwnProperty", PNG), 200);
    for (const name of ["toString", "toLocaleString"])
      expect(pluck(await guest.list(`/item/1/${name}`))).toEqual([2]);
  });

  test("files", async () => {
    await build([
      { name: "logo", type: "file", types: ["image/png"], max_bytes: 100 },
      { name: "any", type: "file" },
    ]);
    await admin.create("/item", form({ any: new File([PDF], "a.pdf") }));
    expectStatus(await admin.put("/item/1/logo", PNG), 200);
    expect((await guest.get("/item/1/logo")).bytes).toEqual(PNG);
    expect((await guest.get("/item/1/any")).type).toBe("application/pdf");
    expect((await admin.put("/item/1/logo", PDF)).status).toBeOneOf([415, 422]);
    expectProblem(await admin.put("/item/1/logo", new Uint8Array([...PNG, ...PNG])), 413);
  });

  test("a version that lacks a field neither shows, takes, requires, filters, searches nor clears it", async () => {
    await apply({
      services: [
        {
          name: "item",
          fields: [
            { name: "title", type: "text", search: true },
            { name: "code", type: "text", required: true, search: true, versions: [2] },
            { name: "tier", type: "integer", default: 3, versions: [2] },
            { name: "logo", type: "file", versions: [2] },
            { name: "shelf", type: "relation", to: "shelf", required: true, inverse: "items", versions: [2] },
            { name: "secret", type: "text", hidden: true },
          ],
          embed: ["shelf"],
          access: OPEN,
        },
        { name: "shelf", fields: [], versions: [2], access: OPEN },
      ],
    });
    for (const path of ["/shelf", "/v1/shelf"]) expectProblem(await guest.get(path), 404);
    expectStatus(
      await admin.post("/shelf", {}, { accept: `application/vnd.${(await guest.read("/")).name}.v2+json` }),
      201,
    );
    expect(faultsOf(await admin.post("/v2/item", {}))).toEqual(["code isEmpty", "shelf isEmpty"]);
    await admin.create("/v2/item", { title: "One", code: "zebra", tier: 1, shelf: 1 });
    const old = expectStatus(await admin.put("/item/1", { title: "Uno" }), 200).body;
    expect(Object.keys(old).sort()).toEqual(["_links", "created_at", "id", "title", "updated_at"]);
    expect(Object.keys(old._links)).toEqual(["self"]);
    expect(await guest.read("/v2/item/1")).toMatchObject({
      code: "zebra",
      tier: 1,
      _embedded: { shelf: { id: 1 } },
    });
    for (const name of ["code", "shelf", "shelf_id", "secret", "_owner"]) {
      expect(faultsOf(await admin.post("/item", { [name]: "1" }))).toEqual([
        expect.stringMatching(`^${name} `),
      ]);
      for (const query of [`${name}=1`, `sort=${name}`, `fields=${name}`])
        expectProblem(await admin.get(`/item?${query}`), 400);
    }
    expectProblem(await admin.put("/item/1/logo", PNG), 404);
    expect(await ids("q=zebra")).toEqual([]);
    expect(pluck(await guest.list("/v2/item?q=zebra"))).toEqual([1]);
    await admin.create("/item", {});
    expect(await guest.read("/v2/item/2")).toMatchObject({ tier: 3, code: null });
    const { text, body } = await guest.get("/openapi.json");
    expect(text).not.toMatch(/shelf|_owner|tier/);
    // A webhook has a secret too.
    const schemas = Object.entries(body.components.schemas).filter(([name]) => /^item/i.test(name));
    expect(JSON.stringify(schemas)).toContain('"title"');
    expect(JSON.stringify(schemas)).not.toContain('"secret"');
  });

  test("media types, in replies and in OpenAPI", async () => {
    const FORM = "application/x-www-form-urlencoded";
    await apply({
      services: [
        {
          name: "item",
          fields: [{ name: "size", type: "integer", description: "In metres" }],
          description: "Things",
          consumes: [FORM],
          produces: ["application/json"],
          access: OPEN,
        },
        {
          name: "other",
          fields: [{ name: "logo", type: "file" }],
          consumes: ["application/json"],
          produces: ["application/hal+json"],
          access: OPEN,
        },
      ],
    });
    expectProblem(await admin.post("/item", { size: 1 }), 415, /x-www-form/);
    const created = expectStatus(await admin.post("/item", new URLSearchParams({ size: "2" })), 201);
    expect([created.type, created.body.size]).toEqual(["application/json", 2]);
    expectProblem(await guest.get("/other", { accept: "application/vnd.collection+json" }), 406);
    expectProblem(await admin.post("/other", new URLSearchParams({ a: "b" })), 415);
    expectStatus(await admin.post("/other", {}, { "content-type": "application/hal+json" }), 201);
    expectStatus(await admin.put("/other/1/logo", form({ logo: new File([PNG], "a.png") })), 200);
    const openApi = await guest.get("/openapi.json");
    const { requestBody, responses } = openApi.body.paths["/item"].post;
    expect([requestBody, responses[201]].map(({ content }) => Object.keys(content))).toEqual([
      [FORM],
      ["application/json"],
    ]);
    expect(openApi.text).toContain("In metres");
    expect(openApi.text).toContain("Things");
  });
});
