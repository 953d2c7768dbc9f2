// An application of a stranger's, which uses each part of the engine that the conference does not.
import { eq, sql } from "drizzle-orm";
import { check as constraint, index, integer, sqliteTable, text } from "drizzle-orm/sqlite-core";
import { Hono } from "hono";
import * as v from "valibot";
import { accounts } from "../../src/auth/index.ts";
import {
  action,
  anyone,
  api,
  authenticated,
  createApp,
  customResource,
  ensureTables,
  Problem,
  resource,
  role,
  statement,
} from "../../src/index.ts";

const orders = sqliteTable(
  "orders",
  {
    id: integer().primaryKey(),
    owner: text(),
    code: text("order_code").unique(),
    low: integer(),
    high: integer(),
    quantity: integer().notNull().default(1),
    payment: text({ mode: "json" }),
    due: integer({ mode: "timestamp" }),
    created_at: integer({ mode: "timestamp" }),
  },
  (table) => [
    constraint("not_thirteen", sql`${table.quantity} != 13`),
    index("orders_owner").on(table.owner),
  ],
);
const audit = sqliteTable("audit", { id: integer().primaryKey(), deed: text() });

const Payment = v.variant("type", [
  v.object({ type: v.literal("card"), last4: v.pipe(v.string(), v.regex(/^\d{4}$/)) }),
  v.object({ type: v.literal("cash") }),
]);
const members = {
  code: v.optional(v.pipe(v.string(), v.toUpperCase())),
  low: v.optional(v.number()),
  high: v.optional(v.number()),
  quantity: v.optional(v.number()),
  payment: v.optional(Payment),
  due: v.optional(v.pipe(v.string(), v.isoTimestamp())),
};
const ordered = v.forward(
  v.partialCheck([["low"], ["high"]], ({ low, high }) => !(low > high), "Must not be below low"),
  ["high"],
);
const own = (caller) => caller.role === "admin" || (caller.id !== null && eq(orders.owner, caller.id));

const order = resource({
  name: "order",
  table: orders,
  input: v.pipe(v.object(members), ordered),
  inputFor: { POST: v.pipe(v.object({ ...members, code: v.pipe(v.string(), v.toUpperCase()) }), ordered) },
  collectionMethods: ["PUT", "DELETE"],
  access: { read: own, create: authenticated, update: own, delete: own },
  before({ operation, values, also }, { caller }) {
    if (values.code === "NO") throw new Problem("conflict", "Not that one");
    if (operation === "create") values.owner = caller.id;
    also(statement(sql`insert into ${audit} (deed) values (${operation})`));
  },
  after({ operation, entries }) {
    if (operation === "create" && entries[0].fields.code === "LATE")
      throw new Error("The mail server is away");
    return [{ where: "after", message: `${operation} ${entries.length}` }];
  },
});

const notes = new Map();
const note = customResource({
  name: "note",
  record: v.object({ id: v.number(), text: v.string(), private: v.optional(v.string()) }),
  input: v.object({ text: v.pipe(v.string(), v.minLength(2)), private: v.optional(v.string()) }),
  fields: { private: { read: role("admin") } },
  files: { scan: { types: ["application/pdf"], maxBytes: 100 } },
  parameters: { starts: "Only notes that start so" },
  access: { read: anyone, create: authenticated, update: authenticated, delete: authenticated },
  handlers: {
    list: (_, { url }) =>
      [...notes.values()].filter(({ text }) => text.startsWith(url.searchParams.get("starts") ?? "")),
    get: (id) => notes.get(id),
    create: (values) =>
      notes
        .set(String(notes.size + 1), { id: notes.size + 1, internal: "never shown", ...values })
        .get(String(notes.size)),
    update: (id, values) => Object.assign(notes.get(id), values),
    delete: (id) => notes.delete(id),
  },
});

const echo = action({
  name: "echo",
  path: "/echo/:word",
  post: {
    summary: "Echo",
    access: authenticated,
    input: v.object({ times: v.number() }),
    handle: ({ params, caller }, { times }) => ({ said: params.word.repeat(times), caller }),
  },
  get: { summary: "Fail", access: anyone, handle: () => JSON.parse("a secret in a stack") },
});

const header = {
  name: "header",
  authenticate: ({ request }) =>
    request.headers.get("x-staff") === "yes"
      ? { id: "staff", role: "admin", scopes: null, client: null, claims: {} }
      : undefined,
  challenge: () => ["Staff"],
};

export function shop(platform, adminPassword) {
  const auth = accounts({
    adminPassword,
    tokenPath: "/token",
    checkPassword: (username, password) =>
      password === "from the directory" ? { username, role: "user" } : undefined,
    grants: {
      "urn:shop:voucher": ({ voucher }) =>
        voucher === "good" ? { username: "voucher", role: "user" } : undefined,
    },
  });
  const apis = [
    api({ name: "shop", services: [order, note, echo], use: [ensureTables(orders, audit), auth] }),
    api({
      name: "office",
      path: "/office",
      versions: { 3: {}, 4: {} },
      schemes: [header],
      services: [resource({ name: "audit", table: audit, access: { read: role("admin") } })],
    }),
  ];
  const descriptions = { "text/x-paths": ({ paths }) => Object.keys(paths).join("\n") };
  const cors = {
    origins: ["https://shop.example"],
    methods: ["GET"],
    headers: ["X-Staff"],
    exposedHeaders: ["X-More"],
    maxAge: 5,
  };
  const log = ({ error }) => error && console.log(String(error));
  return new Hono()
    .get("/", (c) => c.text("The host's own"))
    .route("/api", createApp({ ...platform, apis, descriptions, cors, log }));
}
