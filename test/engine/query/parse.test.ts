import { expect, test } from "bun:test";
import { parseFilters, parseQuery } from "../../../src/engine/query/parse.ts";
import { GUEST } from "../../../src/engine/schema/access.ts";
import { CHEF, kitchenModel } from "../../support/kitchen.ts";

const recipe = kitchenModel("recipe");
const step = kitchenModel("step");
const parse = (text, model = recipe, caller = GUEST) => parseQuery(model, caller, text);
const is = (field, type, ...values) => ({ field, type, values });
const long = (index, filter) =>
  Object.entries(filter)
    .map(([name, value]) => `query[${index}][${name}]=${value}`)
    .join("&");

test.each([
  ["serves=4", [is("serves", "eq", 4)]],
  ["title=4", [is("title", "eq", "4")]],
  ["serves=2&serves=4", [is("serves", "in", 2, 4)]],
  ["serves[gt]=2&serves[lte]=6", [is("serves", "gt", 2), is("serves", "lte", 6)]],
  ["serves[between]=2,6", [is("serves", "between", 2, 6)]],
  ["serves[notin]=1,3", [is("serves", "notin", 1, 3)]],
  ["serves[isnull]", [is("serves", "isnull")]],
  ["serves[isnull]=false", [is("serves", "isnotnull")]],
  ["serves[isnotnull]", [is("serves", "isnotnull")]],
  ["serves[isnotnull]=false", [is("serves", "isnull")]],
  ["vegan=0", [is("vegan", "eq", false)]],
  ["id=9007199254740993", [is("id", "eq", "9007199254740993")]],
  ["since_id=7", [is("id", "gt", 7)]],
  ["tags=3", [{ relation: "tags", type: "eq", values: [3] }]],
  ["tags.name=soup", [{ relation: "tags", ...is("name", "eq", "soup") }]],
  [
    long(0, { type: "lt", field: "tried", value: "3.2.69", format: "j.n.y" }),
    [is("tried", "lt", "2069-02-03")],
  ],
  [
    long(0, { type: "lt", field: "tried", value: "3 Feb 70", format: "j M y" }),
    [is("tried", "lt", "1970-02-03")],
  ],
  [
    `${long(0, { type: "eq", field: "id", value: 1 })}&${long(1, { type: "isnull", field: "serves", where: "or" })}`,
    [{ type: "or", conditions: [is("id", "eq", 1), is("serves", "isnull")] }],
  ],
])("%s is a typed condition", (text, where) => expect(parse(text).where).toEqual(where));

test.each([
  "sort=-serves,title",
  "orderBy[serves]=DESC&orderBy[title]=asc",
  "order-by[0][field]=serves&order-by[0][direction]=desc&order-by[1][field]=title",
])("%s is one order", (text) =>
  expect(parse(text).sort).toEqual([
    { field: "serves", descending: true },
    { field: "title", descending: false },
  ]),
);

test.each([
  ["serves=many", /needs a number/],
  ["tried=2027-02-30", /needs a day/],
  ["serves[between]=1", /two values/],
  ["serves[near]=1", /Unknown filter type/],
  ["notes=x", /Unknown field/],
  ["titel=x", /Unknown parameter "titel"/],
  ["page=0", /positive integer/],
  ["page_size=1001", /limited to 1000/],
  ["page=2&after=", /not both/],
  ["sort=tags.name", /Unknown sort field/],
  ["sort=id,id,id,id,id,id", /limited to 5/],
  ["zoom=title", /Unknown relation/],
  ["q=soup", /cannot be searched/],
  [`title[like]=${"é".repeat(26)}`, /50 bytes/],
  [
    Array.from({ length: 21 }, (_, index) => long(index, { type: "isnull", field: "id" })).join("&"),
    /20 conditions/,
  ],
])("bad query %#, refused with its cause", (text, message) => expect(() => parse(text)).toThrow(message));

test.each([
  ["NAME=1", recipe],
  ["NAME[gt]=1", recipe],
  ["sort=NAME", recipe],
  ["fields=NAME", recipe],
  [long(0, { type: "eq", field: "NAME", value: 1 }), recipe],
  ["recipe.NAME=1", step],
  ["sort=recipe.NAME", step],
])("%s reaches only the fields that the caller may read", (text, model) => {
  expect(() => parse(text.replace("NAME", "cost"), model, CHEF)).not.toThrow();
  expect(() => parse(text.replace("NAME", "cost"), model, GUEST)).toThrow(/Unknown/);
  expect(() => parse(text.replace("NAME", "supplier"), model, CHEF)).toThrow(/Unknown/);
});

test("a relation to a resource that the caller cannot read is neither embedded nor filtered by", () => {
  const model = kitchenModel("recipe", { tag: { access: { read: () => false } } });
  for (const text of ["zoom=tags", "tags=1", "tags.name=x"])
    expect(() => parse(text, model)).toThrow(/Unknown/);
});

test("the Apigility style ignores an unknown parameter, but not an unknown filter", () => {
  const model = kitchenModel("recipe", { style: "apigility" });
  expect(parse("_=123", model).where).toEqual([]);
  expect(() => parse("titel[eq]=x", model)).toThrow(/Unknown field/);
});

test("the page size is the request's, then the resource's, then 25", () => {
  const model = kitchenModel("recipe", { recipe: { pageSize: 3 } });
  expect([parse("per_page=7", model), parse("", model), parse("")].map(({ pageSize }) => pageSize)).toEqual([
    7, 3, 25,
  ]);
});

test("a write to a collection takes only parameters that narrow it", () => {
  const model = kitchenModel("recipe", { style: "apigility" });
  expect(parseFilters(model, GUEST, "serves=2").where).toHaveLength(1);
  for (const text of ["page=2", "q=", "servs=2"])
    expect(() => parseFilters(model, GUEST, text)).toThrow(/Only filters/);
});
