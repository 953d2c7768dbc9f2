import { expect, test } from "bun:test";
import * as v from "valibot";
import { anyone, customResource, role } from "../../../src/index.ts";
import { kitchen } from "../../support/kitchen.ts";

function ovens(options, style = "strict") {
  const requests = [];
  const oven = customResource({
    name: "oven",
    record: v.object({ id: v.string(), heat: v.number(), make: v.string(), price: v.number() }),
    fields: { price: { read: role("chef") } },
    access: { read: anyone },
    handlers: {
      list(request) {
        requests.push(request);
        return [];
      },
      get: () => undefined,
    },
    ...options,
  });
  return { requests, ...kitchen({ style, services: [oven] }) };
}
const DECLARED = { filters: ["heat", "price"], sorts: ["make"], pageSize: 4 };

test("a handler gets the declared filters and sorts, parsed", async () => {
  const { send, requests } = ovens(DECLARED);
  await send("GET /oven?heat[gte]=180&sort=-make&page=3");
  await send("GET /oven?filter[0][type]=in&filter[0][field]=heat&filter[0][values]=1,2&orderBy[make]=asc");
  expect(requests).toEqual([
    {
      offset: 8,
      limit: 4,
      where: [{ field: "heat", type: "gte", values: [180] }],
      sort: [{ field: "make", descending: true }],
    },
    {
      offset: 0,
      limit: 4,
      where: [{ field: "heat", type: "in", values: [1, 2] }],
      sort: [{ field: "make", descending: false }],
    },
  ]);
});

test.each(["strict", "apigility"])(
  "in the %s style, what a handler would not apply is refused",
  async (style) => {
    for (const [options, queries] of [
      [
        DECLARED,
        [
          "make=x",
          "price=1",
          "sort=heat",
          "heat=hot",
          "colour[eq]=red",
          "after=",
          "since_id=1",
          "q=x",
          "zoom=x",
        ],
      ],
      [{}, ["heat=1", "sort=make", "query[0][type]=isnull&query[0][field]=heat"]],
    ]) {
      const { send, requests } = ovens(options, style);
      for (const query of queries)
        expect([query, (await send(`GET /oven?${query}`)).status]).toEqual([query, 400]);
      expect(requests).toEqual([]);
    }
  },
);

test.each([
  [DECLARED, "heat,sort,fields,page_size", ["page", "page_size", "sort", "fields", "heat"]],
  [{}, "fields,page_size", ["page", "page_size", "fields"]],
])("the filter link and OpenAPI offer what is declared, case %#", async (options, variables, parameters) => {
  const { send } = ovens(options);
  expect((await send("GET /oven")).body._links.filter.href).toBe(`http://localhost/oven{?${variables}}`);
  const { paths } = (await send("GET /openapi.json")).body;
  expect(paths["/oven"].get.parameters.map(({ name }) => name)).toEqual(parameters);
});
