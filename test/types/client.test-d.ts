import { createClient } from "../../src/client/index.ts";
import { action, api, type Resource } from "../../src/index.ts";
import { typeOf } from "./expect.ts";
import { order, type shop } from "./shop.ts";

const client = createClient<typeof shop>("https://shop.test");

const created = await client.order.create({ note: "Two teas", shelf: "A", lines: [{ item: "tea" }] });
typeOf(created.id).is<number>(true);
typeOf(created.due).is<string | null>(true);
typeOf(created.cost).is<number | null | undefined>(true);
typeOf(created.shelf).is<string | null | undefined>(true);
typeOf(created._embedded?.shelf?.code).is<string | undefined>(true);
typeOf((await client.colour.get("teal")).hex).is<string | null>(true);
typeOf((await client.setting.update({ motto: null })).motto).is<string | null>(true);
typeOf((await client.order.related(created, "lines").get(1)).item).is<string>(true);
for await (const { note } of client.order.list({ sort: "-id", id: { gt: 1 }, "shelf.label": "Top" }))
  typeOf(note).is<string>(true);
await client.order.update(created, { due: null });

// @ts-expect-error
created.margin;
// @ts-expect-error
created.shelf_code;
// @ts-expect-error
client.orders;
// @ts-expect-error
client.line;
// @ts-expect-error
client.setting.list;
// @ts-expect-error
client.order.create({});
// @ts-expect-error
client.order.create({ note: "", cost: 1 });
// @ts-expect-error
client.order.update(1, { note: null });
// @ts-expect-error
client.order.list({ margin: 1 });

declare const untyped: Resource;
const services = [order, action({ name: "ping" })];
const [listed, mixed] = [api({ name: "a", services }), api({ name: "b", services: [order, untyped] })];
typeOf((await createClient<typeof listed>("").order.get(1)).note).is<string>(true);
typeOf((await createClient<typeof mixed>("").order.get(1)).note).is<string>(true);
createClient("").anything?.list({ any: 1, sort: "id" });
