import { sql } from "drizzle-orm";
import { blob, customType, integer, numeric, real, sqliteTable, text } from "drizzle-orm/sqlite-core";
import * as v from "valibot";
import {
  action,
  anyone,
  api,
  createApp,
  customResource,
  ensureTables,
  resource,
  rows,
  statement,
} from "../../src/index.ts";

const open = { read: anyone, create: anyone, update: anyone, delete: anyone };
const optional = (entries) =>
  Object.fromEntries(Object.entries(entries).map(([name, schema]) => [name, v.optional(schema)]));

const moment = v.pipe(
  v.string(),
  v.transform((given) => new Date(given)),
);
const cents = v.pipe(
  v.number(),
  v.transform((euros) => euros * 100),
);
const loose = customType({ dataType: () => "any" });
const pixels = customType({
  dataType: () => "blob",
  toDriver: (list) => Uint8Array.from(list),
  fromDriver: (bytes) => [...bytes],
});

const entries = sqliteTable("entries", {
  id: integer().primaryKey(),
  seconds: integer({ mode: "timestamp" }),
  millis: integer({ mode: "timestamp_ms" }),
  written: text(),
  paid: integer({ mode: "boolean" }),
  count: integer(),
  ratio: real(),
  huge: blob({ mode: "bigint" }),
  wide: numeric({ mode: "bigint" }),
  bytes: blob({ mode: "buffer" }),
  packed: blob({ mode: "json" }),
  colours: pixels(),
  mixed: loose(),
  price: integer(),
  margin: integer(),
  split: text({ mode: "json" }),
  labels: text({ mode: "json" }),
  extra: text({ mode: "json" }),
  auditor: text(),
  scan: text({ mode: "json" }),
});

const entry = resource({
  name: "entry",
  table: entries,
  input: v.object({
    seconds: v.nullable(moment),
    millis: v.nullish(moment),
    ...optional({
      written: v.union([moment, v.number()]),
      paid: v.unknown(),
      count: v.union([v.number(), v.string()]),
      ratio: v.number(),
      huge: v.pipe(v.string(), v.digits(), v.transform(BigInt)),
      wide: v.string(),
      bytes: v.string(),
      packed: v.unknown(),
      colours: v.array(v.number()),
      mixed: v.union([v.string(), v.number()]),
      price: cents,
      margin: cents,
      split: v.pipe(
        v.object(optional({ tax: cents, tips: v.array(cents), note: v.string(), valueOf: v.string() })),
        v.check(({ tax, note }) => !(tax && note === "untaxed"), "It has a tax"),
      ),
      labels: v.record(v.string(), v.nullable(v.number())),
      extra: v.intersect([v.object({ a: v.tuple([v.number()]) }), v.object({ b: v.number() })]),
    }),
  }),
  fields: { margin: { read: () => sql`1` } },
  files: { scan: { types: ["image/png"], maxBytes: 1024 } },
  access: open,
});

const cars = sqliteTable("cars", {
  id: integer().primaryKey(),
  name: text().notNull(),
  constructor: text(),
  valueOf: integer(),
});

const car = resource({
  name: "car",
  table: cars,
  input: v.pipe(
    v.object({ name: v.string(), ...optional({ constructor: v.string(), valueOf: v.number() }) }),
    v.metadata({ trim: false }),
  ),
  access: open,
});

const parts = [{ id: "bolt", serial: 2n ** 60n }];
const part = customResource({
  name: "part",
  record: v.object({ id: v.string(), serial: v.bigint(), toString: v.optional(v.string()) }),
  access: { read: anyone },
  handlers: { list: () => parts, get: () => parts[0] },
});

/** Plain SQL, so that a test can set and see what is stored without the engine's conversions. */
const direct = action({
  name: "sql",
  post: {
    summary: "Run a statement",
    access: anyone,
    input: v.object({ text: v.string() }),
    handle: ({ database }, { text }) =>
      text.startsWith("select") ? rows(database, sql.raw(text)) : database.write([statement(sql.raw(text))]),
  },
});

/** An API with every kind of column and schema. Version 2 ignores what it does not know. */
export const ledger = (platform) =>
  createApp({
    ...platform,
    apis: [
      api({
        name: "ledger",
        versions: { 1: {}, 2: { style: "apigility" } },
        services: [entry, car, part, direct],
        use: [ensureTables(entries, cars)],
      }),
    ],
  });
