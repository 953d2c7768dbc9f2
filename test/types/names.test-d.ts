import * as v from "valibot";
import { belongsTo, customResource, resource } from "../../src/index.ts";
import { Order, open, orders } from "./shop.ts";

const base = { table: orders, input: v.object({ ...Order.entries, coupon: v.string() }), access: open };
const relations = { shelf: belongsTo("shelf", orders.shelf_code) };
const file = { types: ["image/png"], maxBytes: 1 };

resource({
  ...base,
  name: "order",
  relations,
  hidden: ["margin"],
  fields: {
    cost: { read: (caller) => caller.id !== null },
    shelf: { keep: true },
    coupon: { description: "" },
  },
  search: ["note", "shelf.label"],
  embed: ["shelf"],
  files: { seal: file },
  putClears: ["due"],
  under: "shelf",
  versions: { 2: { hidden: ["cost"], embed: [], putClears: "all", input: Order } },
});

// @ts-expect-error
resource({ ...base, name: "order", hidden: ["margin", "costs"] });
// @ts-expect-error
resource({ ...base, name: "order", fields: { note: {}, costs: { keep: true } } });
// @ts-expect-error
resource({ ...base, name: "order", fields: { costs: { read: (caller) => caller.id !== null } } });
// @ts-expect-error
resource({ ...base, name: "order", fields: { cost: { keep: true, raed: open.read } } });
// @ts-expect-error
resource({ ...base, name: "order", search: ["notes"] });
// @ts-expect-error
resource({ ...base, name: "order", relations, search: ["shelves.label"] });
// @ts-expect-error
resource({ ...base, name: "order", embed: ["shelf"] });
// @ts-expect-error
resource({ ...base, name: "order", relations, embed: ["note"] });
// @ts-expect-error
resource({ ...base, name: "order", files: { sael: file } });
// @ts-expect-error
resource({ ...base, name: "order", putClears: ["dew"] });
// @ts-expect-error
resource({ ...base, name: "order", relations, under: "shelves" });
// @ts-expect-error
resource({ ...base, name: "order", versions: { 2: { hidden: ["costs"] } } });
// @ts-expect-error
resource({ ...base, name: "order", versions: { 2: { embed: [], hiden: ["cost"] } } });
// @ts-expect-error
resource({ ...base, name: "order", inputFor: { PUT: Order, PACTH: Order } });
// @ts-expect-error
resource({ ...base, name: "order", hiden: ["cost"] });
// @ts-expect-error
resource({ ...base, name: "order", hidden: ["costs"], before: ({ values }) => void values });

const colour = {
  record: v.object({ id: v.string(), hex: v.string() }),
  access: {},
  handlers: { list: () => [], get: () => undefined },
};
customResource({
  ...colour,
  name: "colour",
  hidden: ["hex"],
  filters: ["hex"],
  sorts: ["id"],
  files: { swatch: file },
});
// @ts-expect-error
customResource({ ...colour, name: "colour", hidden: ["hexx"] });
// @ts-expect-error
customResource({ ...colour, name: "colour", filters: ["hexx"] });
// @ts-expect-error
customResource({ ...colour, name: "colour", search: ["hex"] });
