import { expect, test } from "bun:test";
import * as v from "valibot";
import { checkLossless } from "../../../src/engine/validation/json.ts";
import { validateRecord } from "../../../src/engine/validation/record.ts";
import { ValidationResult } from "../../../src/engine/validation/result.ts";
import { check } from "../../../src/index.ts";
import { kitchenModel } from "../../support/kitchen.ts";

const STORED = {
  id: 1,
  title: "Soup",
  serves: 4,
  vegan: true,
  cost: 9,
  stars: 2,
  notes: { oven: 180, tin: "round" },
};

/** The values that a body sets, the keys of its faults by member, and where it has warnings. */
function validate(method, body, { form = false, row = STORED, locked = [], ...options } = {}) {
  const model = kitchenModel("recipe", options);
  const validation = new ValidationResult(model.style, method, form);
  const current = method === "POST" ? undefined : { row, unreadable: new Set(["cost"]) };
  const isWritable = (name) => !locked.includes(name);
  const submission = {
    model,
    method,
    body,
    path: [],
    current,
    supplied: new Set(),
    isWritable,
    relations: {},
  };
  const values = { ...validateRecord(submission, validation) };
  const messages = Object.entries(validation.faults.problem().members.validation_messages);
  const faults = Object.fromEntries(messages.map(([name, keys]) => [name, Object.keys(keys).join()]));
  return { values, faults, warned: validation.warnings.map(({ where }) => where) };
}

test.each([
  ["text is trimmed", "POST", { title: " Pie " }, {}, { title: "Pie" }],
  [
    "a form's text is typed",
    "POST",
    { title: "1", serves: "2", vegan: "on" },
    { form: true },
    { title: "1", serves: 2, vegan: true },
  ],
  ["PATCH leaves the rest", "PATCH", { serves: null }, {}, { serves: null }],
  ["PATCH merges an object", "PATCH", { notes: { oven: 200 } }, {}, { notes: { oven: 200, tin: "round" } }],
  ["PATCH removes a nested member", "PATCH", { notes: { tin: null } }, {}, { notes: { oven: 180 } }],
  [
    "PUT clears only what the caller may read and change",
    "PUT",
    { title: "Pie" },
    { locked: ["stars"] },
    { title: "Pie", serves: null, vegan: null, notes: null },
  ],
  [
    "PUT clears only what putClears names",
    "PUT",
    { title: "Pie" },
    { recipe: { putClears: ["vegan"] } },
    { title: "Pie", vegan: null },
  ],
  ["a stored value may be sent back", "PATCH", { serves: 0 }, { row: { serves: 0 } }, { serves: 0 }],
])("%s", (_, method, body, options, values) =>
  expect(validate(method, body, options)).toEqual({ values, faults: {}, warned: [] }),
);

const smallIfVegan = { depends: { vegan: { true: { serves: v.pipe(v.number(), v.maxValue(2)) } } } };
const even = {
  input: v.object({
    serves: v.pipe(
      v.number(),
      check("notEven", (n) => n % 2 === 0, "Must be even"),
    ),
  }),
};
const compared = {
  input: v.pipe(
    v.object({ serves: v.number(), stars: v.number() }),
    v.forward(
      v.check(({ serves, stars }) => stars <= serves, "Too many"),
      ["stars"],
    ),
  ),
};

test.each([
  [
    "all faults show at once",
    "POST",
    { serves: 0, vegan: "yes", tittle: "x" },
    {},
    { title: "isEmpty", serves: "notBetween", vegan: "invalidType", tittle: "unknownField" },
  ],
  ["blank text is missing", "POST", { title: "  " }, {}, { title: "isEmpty" }],
  ["PUT demands what is required", "PUT", {}, {}, { title: "isEmpty" }],
  ["a list is no object", "PATCH", { notes: [] }, {}, { notes: "invalidType" }],
  ["a hidden column is unknown", "PATCH", { supplier: "x" }, {}, { supplier: "unknownField" }],
  ["a column must hold the value", "PATCH", { serves: 2 ** 60 }, {}, { serves: "notDigits" }],
  [
    "a guess at an unreadable value is not confirmed",
    "PATCH",
    { cost: "x" },
    { row: { cost: "x" } },
    { cost: "notDigits" },
  ],
  ["a check has its own key", "POST", { serves: 3 }, { recipe: even }, { serves: "notEven" }],
  [
    "a newly picked schema applies to the stored value",
    "PATCH",
    { vegan: true },
    { recipe: smallIfVegan, row: { vegan: false, serves: 4 } },
    { serves: "notBetween" },
  ],
  [
    "a check across fields sees the stored ones",
    "PATCH",
    { stars: 5 },
    { recipe: compared },
    { stars: "checkFailed" },
  ],
  [
    "a check that already failed is let be",
    "PATCH",
    { stars: 6 },
    { recipe: compared, row: { serves: 1, stars: 5 } },
    {},
  ],
])("%s", (_, method, body, options, faults) =>
  expect(validate(method, body, options).faults).toEqual(faults),
);

test("what is not stored is warned of, unless it is only sent back", () => {
  expect(validate("PATCH", { tried: "2027-01-01", _links: {} })).toEqual({
    values: {},
    faults: {},
    warned: ["tried"],
  });
  expect(validate("PATCH", { tried: "2027-01-01" }, { row: { tried: "2027-01-01" } }).warned).toEqual([]);
  expect(validate("POST", { title: "Pie", extra: 1 }, { style: "apigility" }).warned).toEqual(["extra"]);
  expect(() => validate("PATCH", { title: "Pie", extra: 1 }, { style: "apigility" })).toThrow(/"extra"/);
});

test("JSON that parsing would alter is refused", () => {
  for (const text of ['{"a":1,"a":2}', "[9007199254740993]", "[1e999]"])
    expect(() => checkLossless(text)).toThrow();
  expect(() => checkLossless('[{"a":"a"},{"a":"9007199254740993"}]')).not.toThrow();
});

test("a fault in a JSON list is reported at its own item", () => {
  const members = { validation_messages: { 2: { 3: { notDigits: expect.any(String) } } } };
  expect(() => checkLossless("[0, [1, 2], [3, 4, 5, 1e999]]")).toThrow(expect.objectContaining({ members }));
});
