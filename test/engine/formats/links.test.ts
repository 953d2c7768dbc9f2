import { expect, test } from "bun:test";
import { pageLinks } from "../../../src/engine/formats/links.ts";
import { keyOfSegment, pathSegment } from "../../../src/engine/schema/path-segment.ts";
import { action, anyone } from "../../../src/index.ts";
import { kitchen } from "../../support/kitchen.ts";

const TITLE = 'A "pie" \\ <b>';
const links = ({ id, title, cost }, { caller }) => ({
  print: `/print/${id}`,
  shop: { href: "https://shop.example/{?item}", templated: true },
  video: { href: `https://video.example/${title}`, title },
  invoice: cost === undefined ? undefined : `/invoice/${cost}/${caller.id}`,
});
const EXPECTED = {
  self: { href: "http://localhost/recipe/1" },
  steps: { href: "http://localhost/recipe/1/steps" },
  tags: { href: "http://localhost/recipe/1/tags" },
  print: { href: "http://localhost/print/1" },
  shop: { href: "https://shop.example/{?item}", templated: true },
  video: { href: `https://video.example/${TITLE}`, title: TITLE },
};

async function stocked() {
  const handle = async (context) => context.hal("recipe", (await context.records("recipe"))[0]);
  const best = action({
    name: "best",
    path: "/best",
    get: { summary: "The best recipe", access: anyone, handle },
  });
  const app = kitchen({ recipe: { links }, services: [best] });
  await app.asChef("POST /recipe", { title: TITLE, cost: 9, steps: [{ text: "Bake" }] });
  return app;
}

test("a resource's own links are on its records wherever they appear", async () => {
  const { send } = await stocked();
  const get = async (path, headers) => (await send(`GET ${path}`, undefined, headers)).body;
  for (const record of [
    await get("/recipe/1"),
    await get("/recipe/1?fields=serves"),
    await get("/recipe/1", { accept: "application/prs.hal-forms+json" }),
    (await get("/recipe"))._embedded.recipes[0],
    (await get("/step/1?zoom=recipe"))._embedded.recipe,
    await get("/best"),
    (await send("PATCH /recipe/1", { serves: 2 })).body,
  ])
    expect(record._links).toEqual(EXPECTED);
  const { items } = (await get("/recipe", { accept: "application/vnd.collection+json" })).collection;
  expect(items[0].links).toContainEqual({ rel: "video", href: EXPECTED.video.href, prompt: TITLE });
});

test("links are made for the caller, under the version that it asked for", async () => {
  const { asChef } = await stocked();
  expect((await asChef("GET /v1/recipe/1")).body._links.invoice).toEqual({
    href: "http://localhost/v1/invoice/9/1",
  });
});

test.each(["self", "steps"])("a link named %s, as a built-in one is, is an error in the log", async (rel) => {
  const { send, logged } = kitchen({ recipe: { links: () => ({ [rel]: "/x" }) } });
  await send("POST /recipe", { title: "Pie" });
  expect(String(logged)).toContain(`already has a link named "${rel}"`);
});

test.each(["", ".", "..", "''", "a/b?c#d", "café", "50%"])("the key %j stays one path segment", (key) => {
  const [, collection, segment, ...rest] = new URL(`http://localhost/tag/${pathSegment(key)}`).pathname.split(
    "/",
  );
  expect([collection, keyOfSegment(decodeURIComponent(segment)), rest]).toEqual(["tag", key, []]);
});

test("a page's links keep the query, and replace its paging", () => {
  expect(pageLinks("/tag", "name[gt]=<&page=2&page_size=5")("page=3").href).toBe(
    "/tag?name%5Bgt%5D=%3C&page_size=5&page=3",
  );
});
