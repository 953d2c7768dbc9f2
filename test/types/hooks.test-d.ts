import * as v from "valibot";
import { action, anyone, belongsTo, type Context, customResource, resource } from "../../src/index.ts";
import { typeOf } from "./expect.ts";
import { Order, open, order, orders } from "./shop.ts";

resource({
  name: "order",
  table: orders,
  input: v.object({ ...Order.entries, coupon: v.string() }),
  versions: { 2: { input: v.object({ coupon: v.number() }) } },
  inputFor: { PATCH: v.object({ reason: v.boolean() }) },
  relations: { shelf: belongsTo("shelf", orders.shelf_code) },
  hidden: ["margin"],
  access: open,
  before({ values, previous, input }) {
    typeOf(previous?.due).is<string | null | undefined>(true);
    typeOf(previous?.seal).is<string | null | undefined>(true);
    typeOf(previous?.margin).is<number | null | undefined>(true);
    typeOf(values.due).is<string | Date | null | undefined>(true);
    typeOf(input.coupon).is<string | number | null | undefined>(true);
    typeOf(input.reason).is<boolean | null | undefined>(true);
    values.due = new Date();
    values.due = previous?.due ?? null;
    // @ts-expect-error
    values.note = 1;
  },
  after({ operation, entries }) {
    if (operation === "delete") typeOf(entries[0]?.fields.margin).is<number | null | undefined>(true);
    else {
      typeOf(entries[0]?.fields.due).is<string | null | undefined>(true);
      typeOf(entries[0]?.fields.shelf).is<string | null | undefined>(true);
      typeOf(entries[0]?.fields.margin).is<unknown>(true);
    }
    return undefined;
  },
  links: ({ note }) => ({ about: `/notes/${note.trim()}` }),
  fields: { cost: { read: ({ id }) => id !== null } },
});

resource({
  name: "order",
  table: orders,
  input: v.object({
    due: v.pipe(
      v.string(),
      v.transform((text) => new Date(text)),
    ),
  }),
  access: open,
  before: ({ values }) => typeOf(values.due).is<Date | null | undefined>(true),
});

customResource({
  name: "visit",
  record: v.object({ id: v.string(), at: v.date() }),
  access: {},
  handlers: { list: () => [], get: () => undefined },
  before: ({ previous }) => typeOf(previous?.at).is<Date | undefined>(true),
});

export async function records(context: Context) {
  for (const { fields } of await context.records(order, "sort=id")) {
    typeOf(fields.due).is<string | null>(true);
    typeOf(fields.cost).is<number | null | undefined>(true);
    // @ts-expect-error
    fields.margin;
  }
}

const output = v.object({
  status: v.literal("ok"),
  at: v.string(),
  items: v.array(v.object({ id: v.number() })),
});
const get = { summary: "", access: anyone, output };
action({
  name: "a",
  get: { ...get, handle: () => ({ status: "ok", at: new Date(), items: [{ id: 1 }], more: 1 }) },
});
action({ name: "a", get: { ...get, handle: async ({ url }) => (url.search ? new Response() : undefined) } });
action({
  name: "a",
  get: {
    ...get,
    handle: async ({ hal }) => ({
      status: "ok",
      at: "",
      items: [hal("a", { key: "", fields: {}, related: {} })],
    }),
  },
});
// @ts-expect-error
action({ name: "a", get: { ...get, handle: () => ({ status: "ok", at: "" }) } });
action({
  name: "a",
  // @ts-expect-error
  get: { ...get, handle: async ({ url }) => ({ status: "ok", at: "", items: [{ id: url.href }] }) },
});
// @ts-expect-error
action({ name: "a", post: { ...get, input: v.object({ n: v.number() }), handle: (_, { n }) => n } });
