// An API inside a Hono app that has middleware and habits of its own.
import { eq } from "drizzle-orm";
import { integer, sqliteTable, text } from "drizzle-orm/sqlite-core";
import { Hono } from "hono";
import { HTTPException } from "hono/http-exception";
import * as v from "valibot";
import { accounts } from "../../src/auth/index.ts";
import { action, anyone, api, authenticated, createApp, ensureTables, resource } from "../../src/index.ts";

const notices = sqliteTable("notices", {
  id: integer().primaryKey(),
  text: text().notNull(),
  internal: integer({ mode: "boolean" }).notNull().default(false),
});

const notice = resource({
  name: "notice",
  table: notices,
  input: v.object({ text: v.string(), internal: v.optional(v.boolean(), false) }),
  access: {
    read: ({ role }) => role !== null || eq(notices.internal, false),
    create: authenticated,
    update: authenticated,
    delete: authenticated,
  },
  before({ values }) {
    if (values.text === "unpaid") throw new HTTPException(402, { message: "Notices cost a coin" });
  },
});

const get = (name, handle, more = {}) =>
  action({ name, get: { summary: name, access: anyone, parameters: "any", handle, ...more } });

const actions = [
  get("throw", ({ url: { searchParams } }) => {
    const res = searchParams.has("res")
      ? new Response("Own words", { headers: { "x-own": "1" } })
      : undefined;
    throw new HTTPException(Number(searchParams.get("status")) as 400, { message: "As thrown", res });
  }),
  get("weather", () => ({ sky: "clear" }), {
    headers: { "Cache-Control": "public, max-age=90", Vary: "Cookie", expires: "0" },
  }),
  get("page", () => new Response("Grüße")),
  get("endless", () => new Response(new ReadableStream({ start: (out) => out.enqueue(new Uint8Array(1)) }))),
  action({
    name: "greet",
    post: {
      summary: "Greet",
      access: anyone,
      input: v.object({ name: v.string() }),
      handle: (_, { name }) => ({ greeting: `Hello, ${name}` }),
    },
  }),
  get("members", () => ({}), { access: authenticated }),
];

const lobby = {
  name: "lobby",
  authenticate: ({ request }) =>
    request.headers.has("x-lobby")
      ? { id: null, role: "screen", scopes: null, client: null, claims: {} }
      : undefined,
};

export function hosted(database, adminPassword) {
  const use = [ensureTables(notices), accounts({ adminPassword })];
  const apis = [
    api({
      name: "board",
      versions: { 1: {}, 2: { style: "apigility" } },
      services: [notice, ...actions],
      schemes: [lobby],
      use,
    }),
  ];
  return new Hono()
    .use(async ({ req }, next) => {
      const reader = req.header("x-read-with");
      if (reader) await (reader === "raw" ? req.raw.text() : req[reader]());
      await next();
    })
    .route("/", createApp({ database, apis, log: ({ error }) => error && console.log(String(error)) }));
}
