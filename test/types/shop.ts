import { eq } from "drizzle-orm";
import { blob, integer, sqliteTable, text } from "drizzle-orm/sqlite-core";
import * as v from "valibot";
import {
  anyone,
  api,
  authenticated,
  belongsTo,
  customResource,
  ensureTables,
  hasMany,
  Problem,
  resource,
  type Scheme,
} from "../../src/index.ts";

export const shelves = sqliteTable("shelves", { code: text().primaryKey(), label: text() });
export const orders = sqliteTable("orders", {
  id: integer().primaryKey(),
  note: text().notNull(),
  due: integer({ mode: "timestamp" }),
  seal: blob({ mode: "buffer" }),
  margin: integer().default(3),
  cost: integer().default(7),
  shelf_code: text().references(() => shelves.code),
});
export const lines = sqliteTable("lines", {
  id: integer().primaryKey(),
  order_id: integer().notNull(),
  item: text().notNull(),
});
export const settings = sqliteTable("settings", { id: integer().primaryKey(), motto: text() });

export const open = { read: anyone, create: anyone, update: anyone, delete: anyone };
export const Order = v.object({
  note: v.string(),
  due: v.optional(v.pipe(v.string(), v.isoTimestamp())),
  seal: v.optional(v.string()),
});

export const order = resource({
  name: "order",
  path: "sales/orders",
  table: orders,
  input: Order,
  hidden: ["margin"],
  search: ["note"],
  fields: { cost: { read: (caller) => caller.role === "admin" || eq(orders.id, 0) } },
  relations: { shelf: belongsTo("shelf", orders.shelf_code), lines: hasMany("line", lines.order_id) },
  access: open,
  before({ values }) {
    if (values.note === "gold")
      throw new Problem(402, "Gold is paid for first", {
        type: "https://shop.test/unpaid",
        members: { price: 9 },
      });
  },
});
const line = resource({
  name: "line",
  table: lines,
  under: "order",
  input: v.object({ item: v.string() }),
  relations: { order: belongsTo("order", lines.order_id) },
  access: open,
});
const shelf = resource({
  name: "shelf",
  table: shelves,
  input: v.pipe(v.object({ code: v.string(), label: v.optional(v.string()) }), v.metadata({ trim: false })),
  access: open,
});
const setting = resource({
  name: "setting",
  table: settings,
  singleton: true,
  input: v.object({ motto: v.optional(v.string()) }),
  access: { read: anyone, update: anyone },
});
const colour = customResource({
  name: "colour",
  record: v.object({ id: v.string(), hex: v.optional(v.string()) }),
  access: { read: authenticated },
  handlers: { list: () => [{ id: "teal" }], get: (id) => ({ id }) },
});

const bearer: Scheme = {
  name: "bearer",
  authenticate: ({ request }) =>
    request.headers.get("authorization") === "Bearer open-sesame"
      ? { id: "1", role: "admin", scopes: null, client: null, claims: {} }
      : undefined,
};

export const shop = api({
  name: "shop",
  services: [order, line, shelf, setting, colour],
  schemes: [bearer],
  use: [ensureTables(shelves, orders, lines, settings)],
});
