import { expect, test } from "bun:test";
import { sql } from "drizzle-orm";
import { guard, rows, statement } from "../../../src/index.ts";
import { kitchen, recipes, steps } from "../../support/kitchen.ts";

test("a retry loads `once` again, but counts a guest and runs `after` only once", async () => {
  const calls = { loads: 0, guests: 0, afters: 0 };
  const load = async () => ++calls.loads;
  const { send, database } = kitchen({
    use: [{ beforeGuestWrite: async () => void calls.guests++ }],
    recipe: {
      async before(write, context) {
        write.values.serves = await context.once(load);
        write.also(guard(sql`${sql.placeholder("loads")} > 1`, { loads: write.values.serves }));
      },
      after: () => void calls.afters++,
    },
  });
  expect((await send("POST /recipe", [{ title: "Soup" }, { title: "Pie" }])).status).toBe(201);
  expect(await rows(database, sql`select serves from ${recipes}`)).toEqual([{ serves: 2 }, { serves: 2 }]);
  expect(calls).toEqual({ loads: 2, guests: 1, afters: 1 });
});

test("hooks run for nested records, and not for those that are sent back unchanged", async () => {
  const seen = [];
  const hooks = (name) => ({
    before: ({ operation, within }) =>
      void seen.push(`before ${operation} ${name}${within ? " within" : ""}`),
    after: ({ operation, entries }) =>
      void seen.push(`after ${operation} ${name} ${entries.map(({ key }) => key)}`),
  });
  const { send } = kitchen({ step: hooks("step"), tag: hooks("tag") });
  await send("POST /recipe", {
    title: "Soup",
    steps: [{ text: "Chop" }, { text: "Boil" }],
    tags: [{ name: "hot" }],
  });
  expect(seen.splice(0).sort()).toEqual([
    "after create step 1,2",
    "after create tag 1",
    "before create step within",
    "before create step within",
    "before create tag within",
  ]);
  await send("PATCH /recipe/1", {
    steps: [
      { id: 1, text: "Chop" },
      { id: 2, text: "Simmer" },
    ],
  });
  await send("DELETE /step/1");
  expect(seen).toEqual([
    "before update step within",
    "after update step 2",
    "before delete step",
    "after delete step 1",
  ]);
});

test("a fault in `before` stops the whole write, and `before` never sees an invalid body", async () => {
  const texts = [];
  const before = (write) => {
    texts.push(write.values.text);
    write.fault("text", "tooRisky", "No");
  };
  const { send } = kitchen({ step: { before } });
  expect((await send("POST /recipe", { steps: [{ text: "Chop" }] })).status).toBe(422);
  const { body } = await send("POST /recipe", { title: "Soup", steps: [{ text: "Flambé" }] });
  expect(body.validation_messages).toEqual({ steps: { 0: { text: { tooRisky: "No" } } } });
  expect([texts, (await send("GET /recipe")).body.count]).toEqual([["Flambé"], 0]);
});

test("`also` adds statements and Drizzle queries to the write, and `reveal` shows a member once", async () => {
  const before = (write, { db }) => {
    write.also(
      db.insert(steps).values({ text: "Wash up" }),
      statement(sql`insert into ${steps} (text) values ('Dry')`),
    );
    write.reveal.code = "1234";
  };
  const { send } = kitchen({ recipe: { before } });
  expect((await send("POST /recipe", { title: "Soup" })).body.code).toBe("1234");
  expect((await send("GET /recipe/1")).body.code).toBeUndefined();
  expect((await send("GET /step")).body._embedded.steps.map(({ text }) => text)).toEqual(["Wash up", "Dry"]);
});

test("an `after` hook that throws is logged, and the client gets only a warning", async () => {
  const error = new Error("The mail server is down");
  const { send, logged } = kitchen({ recipe: { after: () => Promise.reject(error) } });
  const { status, body, text } = await send("POST /recipe", { title: "Soup" });
  expect([status, body.warnings.length, logged]).toEqual([201, 1, [error]]);
  expect(text).not.toContain("mail server");
});

test("`after` is given the fields that a deleted record had", async () => {
  const deleted = [];
  const after = ({ operation, entries }) => void (operation === "delete" && deleted.push(...entries));
  const { send } = kitchen({ tag: { after } });
  await send("POST /tag", { name: "hot" });
  await send("DELETE /tag/1");
  expect(deleted).toMatchObject([{ key: "1", fields: { id: 1, name: "hot" } }]);
});
