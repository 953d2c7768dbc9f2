import { integer, primaryKey, sqliteTable, text } from "drizzle-orm/sqlite-core";
import * as v from "valibot";
import { GUEST } from "../../src/engine/schema/access.ts";
import { buildModels } from "../../src/engine/schema/model.ts";
import {
  anyone,
  api,
  belongsTo,
  createApp,
  ensureTables,
  hasMany,
  manyToMany,
  resource,
  role,
} from "../../src/index.ts";
import { sqlite } from "../../src/platform/bun/index.ts";

// A small API of recipes, whose declarations each test can vary.

export const recipes = sqliteTable("recipes", {
  id: integer().primaryKey(),
  title: text().notNull(),
  serves: integer(),
  vegan: integer({ mode: "boolean" }),
  tried: text(),
  cost: integer(),
  stars: integer(),
  supplier: text(),
  notes: text({ mode: "json" }),
});
export const steps = sqliteTable("steps", {
  id: integer().primaryKey(),
  recipe_id: integer().references(() => recipes.id),
  text: text().notNull(),
});
const tags = sqliteTable("tags", { id: integer().primaryKey(), name: text().notNull() });
const tagged = sqliteTable(
  "tagged",
  { recipe_id: integer().notNull(), tag_id: integer().notNull() },
  (table) => [primaryKey({ columns: [table.recipe_id, table.tag_id] })],
);

export const OPEN = { read: anyone, create: anyone, update: anyone, delete: anyone };
export const CHEF = { ...GUEST, id: "1", role: "chef" };

/** `cost` is read and `stars` is written only by a chef, and nobody sees `supplier`. */
function declare({ recipe = {}, step = {}, tag = {}, style = "strict", services = [], use = [] } = {}) {
  return api({
    name: "kitchen",
    versions: { 1: { style } },
    schemes: [
      { name: "chef", authenticate: ({ request }) => (request.headers.has("x-chef") ? CHEF : undefined) },
    ],
    use: [ensureTables(recipes, steps, tags, tagged), ...use],
    services: [
      resource({
        name: "recipe",
        table: recipes,
        input: v.object({
          title: v.pipe(v.string(), v.maxLength(20)),
          serves: v.optional(v.pipe(v.number(), v.minValue(1))),
          vegan: v.optional(v.boolean()),
          cost: v.optional(v.number()),
          stars: v.optional(v.number()),
          notes: v.optional(v.object({ oven: v.optional(v.number()), tin: v.optional(v.string()) })),
        }),
        hidden: ["supplier"],
        fields: { cost: { read: role("chef") }, stars: { write: role("chef") }, tried: { holds: "date" } },
        relations: {
          steps: hasMany("step", steps.recipe_id),
          tags: manyToMany("tag", { from: tagged.recipe_id, to: tagged.tag_id }),
        },
        access: OPEN,
        ...recipe,
      }),
      resource({
        name: "step",
        table: steps,
        input: v.object({ text: v.string() }),
        relations: { recipe: belongsTo("recipe", steps.recipe_id) },
        access: OPEN,
        ...step,
      }),
      resource({ name: "tag", table: tags, input: v.object({ name: v.string() }), access: OPEN, ...tag }),
      ...services,
    ],
  });
}

export const kitchenModel = (name, options = {}) => buildModels(declare(options), 1).get(name);

/** The app on an empty database. `send("POST /recipe", body)` asks as a guest, and `asChef` as a chef. */
export function kitchen(options = {}) {
  const database = sqlite(":memory:");
  const logged = [];
  const app = createApp({
    database,
    apis: [declare(options)],
    log: ({ error }) => error && logged.push(error),
  });
  const sender =
    (credentials) =>
    async (line, body = undefined, headers = {}) => {
      const [method, path] = line.split(" ");
      const response = await app.request(path, {
        method,
        headers: { "content-type": "application/json", ...credentials, ...headers },
        body: body && JSON.stringify(body),
      });
      const text = await response.text();
      return { status: response.status, text, body: text ? JSON.parse(text) : undefined };
    };
  return { database, logged, send: sender({}), asChef: sender({ "x-chef": "yes" }) };
}
