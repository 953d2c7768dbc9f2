import { describe, expect, test } from "bun:test";
import Ajv from "ajv";
import * as v from "valibot";
import { LIMITS } from "../../src/builder/definition/limits.ts";
import { parseDefinition } from "../../src/builder/definition/parse.ts";
import { compilePattern } from "../../src/builder/definition/pattern.ts";
import { Document, definitionJsonSchema } from "../../src/builder/definition/schema.ts";
import { versionsOf } from "../../src/builder/definition/versions.ts";

const CONFERENCE = {
  roles: ["admin", "organiser"],
  versions: [1, 2],
  targets: ["talk"],
  members: { talk: ["title"] },
  reserved: ["oauth", "talk"],
};
const BLANK = { ...CONFERENCE, versions: null, targets: [], reserved: ["oauth"] };

const SPONSOR = {
  services: [
    {
      name: "sponsor",
      description: "Who pays for the coffee",
      fields: [
        { name: "name", type: "text", required: true, unique: true, max: 100, search: true },
        { name: "code", type: "text", filters: ["upper"], pattern: "^[A-Z]{3}$", message: "Three letters" },
        { name: "tier", type: "choice", values: ["gold", "silver"], default: "silver" },
        { name: "amount", type: "integer", min: 0, read: "organiser" },
        { name: "logo", type: "file", types: ["image/png"] },
        {
          name: "contacts",
          type: "object",
          list: true,
          fields: [{ name: "email", type: "email", required: true }],
        },
        { name: "talks", type: "relation", to: "talk", list: true },
      ],
      access: { read: "anyone", create: "organiser", update: "owner", delete: "admin" },
    },
  ],
};

const flatten = (tree, path = []) =>
  Object.entries(tree).flatMap(([key, value]) =>
    typeof value === "string" ? [`${path.join(".")} ${key}`] : flatten(value, [...path, key]),
  );

/** Each fault as its path and its key. */
function faultsOf(document, surroundings = CONFERENCE) {
  try {
    parseDefinition(document, surroundings);
    return [];
  } catch (problem) {
    if (problem.status !== 422) throw problem;
    return flatten(problem.members.validation_messages).sort();
  }
}

const withFields = (...fields) => ({ services: [{ name: "stand", fields, access: { create: "admin" } }] });
const nested = (depth) =>
  depth === 0
    ? { name: "leaf", type: "text" }
    : { name: "inner", type: "object", fields: [nested(depth - 1)] };

describe("a definition", () => {
  test("is returned as it was sent", () => {
    expect(JSON.stringify(parseDefinition(SPONSOR, CONFERENCE))).toBe(JSON.stringify(SPONSOR));
  });

  test.each([
    { name: "order", type: "integer", unique: true, min: -5, max: -5, default: -5 },
    { name: "constructor", type: "text", filters: ["upper"], pattern: "^[A-Z]+$", default: "abc" },
    { name: "self", type: "boolean", search: false, filters: [], default: false },
    { name: "owner", type: "choice", values: ["a", "b"], list: true, max: 1, default: ["a"] },
    { type: "instant", min: "2027-01-01T01:00:00+02:00", max: "2027-01-01T00:00:00Z" },
    { type: "file", types: ["*/*"] },
    { type: "time", min: "9:00", max: "17:00" },
    { type: "relation", to: "stand", inverse: "children" },
    { type: "text", required: true, hidden: true, default: "x" },
    nested(LIMITS.nesting),
  ])("may have the field %j", (field) => {
    expect(faultsOf(withFields({ name: "a", ...field }))).toEqual([]);
  });

  test.each([
    [{ type: "string" }, "type notInArray"],
    [{ type: undefined }, "type isEmpty"],
    [{ name: "a b" }, "name regexNotMatch"],
    [{ name: "ID" }, "name reserved"],
    [{ name: "page" }, "name reserved"],
    [{ name: "warnings" }, "name reserved"],
    [{ name: "self", type: "file" }, "name reserved"],
    [{ constructor: 1 }, "constructor unknownField"],
    [{ type: "boolean", pattern: "a" }, "pattern unsuitable"],
    [{ list: true, unique: true }, "unique unsuitable"],
    [{ min: 5, max: 4 }, "min notBetween"],
    [{ min: -1 }, "min invalidType"],
    [{ type: "integer", max: "9" }, "max invalidType"],
    [{ type: "date", min: "2027-02-30" }, "min invalidType"],
    [{ max: 2, default: "long" }, "default invalidDefault"],
    [{ type: "object", fields: [nested(0)], default: { b: 1 } }, "default invalidDefault"],
    [{ type: "choice", values: ["a"], default: "b" }, "default invalidDefault"],
    [{ type: "integer", default: "" }, "default invalidDefault"],
    [{ type: "object", fields: [nested(0)], default: { leaf: null } }, "default invalidDefault"],
    [{ type: "choice", values: ["a", "b "] }, "values.1 unsuitable"],
    [{ type: "choice", values: ["Gold"], filters: ["lower"] }, "values.0 unsuitable"],
    [{ name: "Rank", search: true }, "name reserved"],
    [{ name: "hallway_search_built_stand", search: true }, "name reserved"],
    [{ type: "choice" }, "values isEmpty"],
    [{ type: "choice", values: ["a", "a"] }, "values.1 duplicate"],
    [{ type: "choice", values: ["a", 1] }, "values.1 invalidType"],
    [{ pattern: "(", default: "a" }, "pattern invalidPattern"],
    [{ type: "relation" }, "to isEmpty"],
    [{ type: "relation", to: "nothing" }, "to notInArray"],
    [{ type: "relation", to: "stand", inverse: "A" }, "inverse duplicate"],
    [{ type: "relation", to: "talk", inverse: "title" }, "inverse duplicate"],
    [{ read: ["admin", "sponsor"] }, "read.1 notInArray"],
    [{ versions: [3] }, "versions.0 notInArray"],
    [{ required: true, write: "nobody" }, "required unwritable"],
    [{ required: true, read: "nobody" }, "required unwritable"],
    [{ column: "b" }, "column unsuitable"],
    [{ type: "object", fields: [{ name: "b", type: "file" }] }, "fields.0.type unsuitable"],
    [{ type: "object", fields: [{ name: "b", type: "text", read: "admin" }] }, "fields.0.read unsuitable"],
    [nested(LIMITS.nesting + 1), `${"fields.0.".repeat(LIMITS.nesting)}fields tooDeep`],
  ])("may not have the field %j", (field, fault) => {
    expect(faultsOf(withFields({ name: "a", type: "text", ...field }))).toEqual([
      `services.0.fields.0.${fault}`,
    ]);
  });

  test("cannot give a search index the name of a part of another", () => {
    const named = (name, search = true) => ({ name, fields: [{ name: "a", type: "text", search }] });
    const services = [named("site-data"), named("site"), named("site_config"), named("site_idx", false)];
    expect(faultsOf({ services })).toEqual(["services.0.name reserved", "services.2.name reserved"]);
  });

  test("cannot require a file that no request could bring", () => {
    const [stand] = withFields({ name: "plan", type: "file", required: true }).services;
    const taking = (...consumes) => faultsOf({ services: [{ ...stand, consumes }] });
    expect(taking("application/json")).toEqual(["services.0.fields.0.required unwritable"]);
    expect(taking("application/json", "multipart/form-data")).toEqual([]);
  });

  test("has all its faults listed at once", () => {
    const twins = [
      { name: "a", type: "text", was: "c" },
      { name: "A", type: "text", was: "c" },
    ];
    const services = [
      { name: "talk", colour: 1, size: 2, access: { reed: "anyone", create: "guest" } },
      { name: "a-b", was: "old", versions: [2], fields: twins },
      {
        name: "a_b",
        was: "old",
        plural: "talks",
        embed: ["b"],
        fields: [{ name: "a", type: "relation", to: "a-b" }],
      },
      { name: "v3", page_size: 0, produces: ["text/csv"] },
      { name: "history", table: "history" },
      null,
    ];
    expect(faultsOf({ roles: ["owner"], services })).toEqual([
      "roles.0 reserved",
      "services.0.access.create notInArray",
      "services.0.access.reed unknownField",
      "services.0.colour unknownField",
      "services.0.name reserved",
      "services.0.size unknownField",
      "services.1.fields.1.name duplicate",
      "services.1.fields.1.was duplicate",
      "services.2.embed.0 notInArray",
      "services.2.fields.0.versions missingTarget",
      "services.2.name duplicate",
      "services.2.plural duplicate",
      "services.2.was duplicate",
      "services.3.name reserved",
      "services.3.page_size notBetween",
      "services.3.produces.0 notInArray",
      "services.4.table unsuitable",
      "services.5 invalidType",
    ]);
  });

  test("is limited in size and depth", () => {
    const many = (length, make) => Array.from({ length }, (_, index) => make(`n${index}`));
    const fields = many(LIMITS.fields + 1, (name) => ({ name, type: "text" }));
    expect(faultsOf(withFields(...fields))).toEqual(["services.0.fields tooMany"]);
    expect(faultsOf({ services: many(LIMITS.services + 1, (name) => ({ name })) })).toEqual([
      "services tooMany",
    ]);
    const json = (value) => withFields({ name: "a", type: "json", default: value });
    expect(faultsOf(json("x".repeat(LIMITS.bytes)))).toEqual(["services tooLarge"]);
    const deep = many(100_000, String).reduce((inner) => [inner], []);
    expect(faultsOf(json(deep))).toEqual([expect.stringMatching(/^services.0.fields.0.default.* tooDeep$/)]);
  });

  test("chooses the versions of a blank server", () => {
    const document = withFields({ name: "a", type: "text", versions: [3] });
    expect(versionsOf(parseDefinition(document, BLANK), BLANK)).toEqual([1, 2, 3]);
  });

  test("leaves a connected table its own names and types", () => {
    const services = [{ name: "Order Details", table: "Order Details", fields: [{ name: "id", min: 1 }] }];
    expect(faultsOf({ services }, { ...BLANK, tables: [] })).toEqual([]);
  });
});

/** The example with each of its values in turn replaced, or taken away. */
function* variantsOf(value) {
  yield* [undefined, null, true, 0, 1.5, 2, "", "a", "A b", "x".repeat(3000), [], ["a"], [1], {}];
  if (typeof value !== "object") return;
  if (!Array.isArray(value)) yield { ...value, unknown: 1 };
  for (const key of Object.keys(value))
    for (const variant of variantsOf(value[key]))
      yield Object.assign(structuredClone(value), { [key]: variant });
}

test("the JSON Schema agrees with the Valibot schema, and refuses nothing that the server takes", () => {
  const validate = new Ajv({ strictTypes: false }).compile(definitionJsonSchema());
  const verdicts = { true: 0, false: 0 };
  for (const variant of variantsOf(SPONSOR)) {
    const document = JSON.parse(JSON.stringify(variant) ?? "null");
    const isValid = validate(document);
    const isTaken = faultsOf(document).length === 0;
    verdicts[isValid]++;
    // Valibot takes a list for an object.
    if (!Array.isArray(document?.services?.[0]?.access)) expect(v.is(Document, document)).toBe(isValid);
    if (!isValid) expect(isTaken).toBe(false);
  }
  expect(verdicts.true).toBeGreaterThan(50);
  expect(verdicts.false).toBeGreaterThan(500);
});

describe("a pattern", () => {
  test("matches as JavaScript's does", () => {
    const patterns = [
      "^[A-Z]{3}$",
      "\\d+",
      "^\\p{L}+$",
      "^(?<a>x|\\u00e9)$",
      "^.$",
      "^a$",
      "^[\\w.-]+\\/\\S*$",
    ];
    for (const source of patterns)
      for (const text of ["ABC", "ABC\n", "a1", "é", "😀", "b\na", "a.b/c", ""])
        expect([source, text, compilePattern(source).test(text)]).toEqual([
          source,
          text,
          new RegExp(source, "u").test(text),
        ]);
  });

  test("refuses a text that would take it too many steps", () => {
    const text = "a".repeat(100_000);
    expect([compilePattern("a{9}").test(text), compilePattern("a{900}").test(text)]).toEqual([true, false]);
  });

  test("that would backtrack for ever gives its answer", () => {
    expect(compilePattern("^(a+)+$").test(`${"a".repeat(100_000)}!`)).toBe(false);
  });

  test.each([
    ["(?=a)", "look ahead"],
    ["(?<!a)b", "look ahead"],
    ["(a)\\1", "refer back"],
    ["(?<n>a)\\k<n>", "refer back"],
    ["a{1001}", "1000 repeats"],
    ["a{1000}b{1000}c{1000}", "repeats too much"],
    ["[a", "not a valid pattern"],
  ])("%s is refused with a reason", (source, reason) => {
    expect(() => compilePattern(source)).toThrow(reason);
  });
});
