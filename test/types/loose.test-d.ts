// Code that names few types, or computes its declarations, compiles too.
import type { SQLiteTable } from "drizzle-orm/sqlite-core";
import type { Context as HonoContext } from "hono";
import * as v from "valibot";
import {
  type Action,
  type Api,
  action,
  anyone,
  api,
  type belongsTo,
  type Context,
  customResource,
  type Entry,
  hasMany,
  type Problem,
  type Resource,
  resource,
  type Write,
} from "../../src/index.ts";
import { lines, Order, open, order, orders, shop } from "./shop.ts";

const names: string[] = ["margin"];
const fixed = ["margin"] as const;
const fields: Record<string, { keep: boolean }> = {};
const relations: Record<string, ReturnType<typeof belongsTo>> = { lines: hasMany("line", lines.order_id) };
const base = { table: orders, input: Order, access: open };
const shared = { hidden: ["margin"], under: "shelf", versions: { 2: { embed: ["shelf"] } } };

resource({ ...base, name: "order", hidden: names, search: names, embed: names, putClears: names, fields });
resource({ ...base, name: "order", hidden: [...names, "cost"], putClears: fixed });
resource({ ...base, name: "order", relations, embed: ["lines"], search: ["lines.item"] });
resource({ ...base, ...shared, name: "order" });
resource({ ...order, name: "copy" });
resource<typeof orders>({
  ...base,
  name: "order",
  hidden: ["margin"],
  relations,
  embed: ["lines"],
  under: "a",
  singleton: true,
  fields: { cost: { read: (caller) => caller.id !== null } },
  before: ({ values }) => void values.note,
});

export const crud = <Table extends SQLiteTable>(name: string, table: Table): Resource =>
  resource({
    name,
    table,
    input: Order,
    hidden: ["secret"],
    fields: { owner: { keep: true } },
    access: open,
  });
export const passOn = (options: Parameters<typeof resource>[0]): Resource => resource(options);
export const passOnAction = (options: Parameters<typeof action>[0]): Action => action(options);
export const passOnApi = (options: Parameters<typeof api>[0]): Api => api(options);
export const passOnCustom = (options: Parameters<typeof customResource>[0]): Resource =>
  customResource(options);

const anyRow = (_write: Write): void => {};
const thisRow = ({ values }: Write<typeof orders.$inferSelect>): void => {
  values.due = new Date();
};
const someColumns = ({ values }: Write<{ note: string }>): void => void values.note;
const log = (_written: { operation: Write["operation"]; entries: Entry[] }): undefined => {};
resource({ ...base, name: "order", before: anyRow, after: log });
resource({ ...base, name: "order", before: thisRow });
resource({ ...base, name: "order", before: someColumns });
resource({
  ...base,
  name: "order",
  before(write) {
    anyRow(write);
    thisRow(write);
    someColumns(write);
    for (const name of names) write.input[name];
  },
  after: (written) => log(written),
});
export function stamp<Row extends { note: string }>(write: Write<Row>): string | undefined {
  write.values.note = "seen";
  return write.previous?.note;
}

const services = [order];
services.push(resource({ table: lines, name: "line", access: open }));
export const apis = [shop];
apis.push(api({ name: "other", services }));
export const named: [Api, Resource, Action] = [shop, order, action({ name: "ping" })];

export const all = <T>(context: Context): Promise<Entry<T>[]> => context.records<T>("order");
const get = { summary: "", access: anyone, output: v.object({ n: v.number() }) };
action({ name: "a", get: { ...get, handle: (): unknown => 1 } });
action({ name: "a", get: { ...get, handle: async (): Promise<object> => ({}) } });
action({ name: "a", get: { ...get, handle: () => JSON.parse("{}") } });
action<{ n: number }>({
  name: "a",
  post: { ...get, input: v.object({ n: v.number() }), handle: (_, { n }) => ({ n }) },
});

export const prefixed = <Table extends SQLiteTable>(prefix: string, table: Table): Resource =>
  resource({ name: `${prefix}-log`, table, input: Order, hidden: ["secret"], access: open });
export const fixedName = <Table extends SQLiteTable>(table: Table): Resource =>
  resource({ name: "log", table, input: Order, access: open });
export const anyTable = (table: SQLiteTable): Resource =>
  resource({ name: "log", table, hidden: ["secret"], search: ["text"], fields: { owner: {} }, access: open });
declare const isStrict: boolean;
resource({
  ...base,
  name: "order",
  ...(isStrict && { hidden: ["margin"], fields: { cost: { keep: true } } }),
  putClears: isStrict ? ["due"] : "all",
  embed: isStrict ? [] : ["lines"],
  relations: { ...(isStrict && { lines: hasMany("line", lines.order_id) }) },
});
const part: Partial<Resource> = {};
resource({ ...part, ...base, name: "order" });

export const answerProblem = (c: HonoContext, problem: Problem): Response => c.json({}, problem.status);

const about = action({
  name: "about",
  get: { summary: "", access: anyone, handle: () => ({ name: itself.name }) },
});
const itself = api({ name: "self", services: [about] });
export const inline = api({
  name: "inline",
  services: [
    action({ name: "a", get: { summary: "", access: anyone, handle: ({ url }) => [url, inline.name] } }),
  ],
});
