import { expect, test } from "bun:test";
import { sql } from "drizzle-orm";
import { anyone, role } from "../../../src/index.ts";
import { kitchen, OPEN } from "../../support/kitchen.ts";

const chef = role("chef");

/** Soup has steps 1 and 2 and tags 1 and 2, and Pie has step 3. */
async function stocked(options = {}) {
  const app = kitchen(options);
  const soup = {
    title: "Soup",
    stars: 2,
    cost: 9,
    steps: [{ text: "Chop" }, { text: "Boil" }],
    tags: [{ name: "hot" }, { name: "secret" }],
  };
  expect((await app.asChef("POST /recipe", [soup, { title: "Pie", steps: [{ text: "Bake" }] }])).status).toBe(
    201,
  );
  return { ...app, everything: async () => (await app.asChef("GET /recipe?zoom=steps,tags")).body };
}

test.each([
  ["a field with a write rule, in a new record", "POST /recipe", { title: "Jam", stars: 5 }, {}],
  ["a field with a write rule", "PATCH /recipe/1", { stars: 5 }, {}],
  ["a field with a write rule, to null", "PATCH /recipe/1", { stars: null }, {}],
  ["a field that it cannot read, even to the same value", "PATCH /recipe/1", { cost: 9 }, {}],
  ["a list of links", "PATCH /recipe/1", { tags: [] }, { recipe: { fields: { tags: { write: chef } } } }],
  [
    "a list of children",
    "PATCH /recipe/1",
    { steps: [{ text: "Stir" }] },
    { recipe: { fields: { steps: { write: chef } } } },
  ],
  ["a to-one relation", "PATCH /step/1", { recipe: 2 }, { step: { fields: { recipe: { write: chef } } } }],
  [
    "a to-one relation, from its other end",
    "PATCH /recipe/2",
    { steps: [1] },
    { step: { fields: { recipe: { write: chef } } } },
  ],
  [
    "a nested record's field",
    "PATCH /recipe/1",
    { steps: [{ id: 1, text: "Dice" }] },
    { step: { fields: { text: { write: chef } } } },
  ],
  [
    "a nested record that it cannot update",
    "PATCH /recipe/1",
    { steps: [{ id: 1, text: "Dice" }] },
    { step: { access: { ...OPEN, update: chef } } },
  ],
  [
    "a nested record that it cannot create",
    "PATCH /recipe/1",
    { tags: [{ name: "new" }] },
    { tag: { access: { read: anyone, create: chef } } },
  ],
])("a guest cannot write %s, and a chef can", async (_, line, body, options) => {
  const { send, asChef, everything } = await stocked(options);
  const before = await everything();
  expect([401, 403]).toContain((await send(line, body)).status);
  expect(await everything()).toEqual(before);
  expect((await asChef(line, body)).status).toBeLessThan(300);
});

test("a guest can send back what it was shown, and protected values stay", async () => {
  const { send, everything } = await stocked({ step: { access: { ...OPEN, update: chef } } });
  const before = await everything();
  const { status, body } = await send("PUT /recipe/1", (await send("GET /recipe/1?zoom=steps,tags")).body);
  expect([status, body.warnings]).toEqual([200, undefined]);
  expect(await everything()).toEqual(before);
});

test.each([
  ["PATCH /recipe/1", { title: "Stew", tags: [99] }, "noRecordFound"],
  ["PATCH /recipe/1", { title: "Stew", steps: [99] }, "noRecordFound"],
  ["PATCH /recipe/1", { steps: [1, 1] }, "It is in the list twice"],
  ["PATCH /recipe/1", { steps: [{ id: 3, text: "Mine" }] }, "belongs to another recipe"],
  ["PATCH /recipe/1", { steps: [{ text: "Stir", recipe: 2 }] }, "notSame"],
  ["PATCH /recipe/1", { tags: "hot" }, "Must be a list"],
  ["POST /step", { text: "Stir", recipe: 99 }, "noRecordFound"],
])("%s with %j is refused whole", async (line, body, fault) => {
  const { send, everything } = await stocked();
  const before = await everything();
  expect(await send(line, body)).toMatchObject({ status: 422, text: expect.stringContaining(fault) });
  expect(await everything()).toEqual(before);
});

test.each([
  [{ steps: [1] }, "steps", /1 that the list omits was kept/],
  [{ steps: [1, 2, 3] }, "steps.2", /moved here/],
  [{ tags: [{ id: 1, name: "cold" }] }, "tags.0.name", /only linked/],
  [{ id: 5 }, "id", /read-only/],
])("%j is stored with a warning", async (body, where, message) => {
  const { send } = await stocked();
  expect((await send("PATCH /recipe/1", body)).body.warnings).toEqual([
    { where, message: expect.stringMatching(message) },
  ]);
});

test("a link to a record that the caller cannot read is kept, and cannot be made", async () => {
  const read = (caller) => chef(caller) || sql`name <> 'secret'`;
  const { send, asChef } = await stocked({ tag: { access: { ...OPEN, read } } });
  expect((await send("PATCH /recipe/2", { tags: [2] })).status).toBe(422);
  await send("PATCH /recipe/1", { tags: [] });
  expect((await asChef("GET /recipe/1?zoom=tags")).body._embedded.tags).toMatchObject([{ name: "secret" }]);
});

test("a child that has no parent can be taken in and edited at once", async () => {
  const { send } = await stocked();
  const { id } = (await send("POST /step", { text: "Stir" })).body;
  expect((await send("PATCH /recipe/2", { steps: [3, { id, text: "Whisk" }] })).status).toBe(200);
  expect((await send(`GET /step/${id}`)).body).toMatchObject({ text: "Whisk", recipe: 2 });
});
