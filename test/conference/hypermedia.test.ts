import { beforeAll, expect, test } from "bun:test";
import { bearerAuth, Client as Ketting } from "ketting";
import { expectProblem, expectStatus, faultsOf, pluck } from "../support/client.ts";
import { suite } from "../support/suite.ts";

const FORMS = { accept: "application/prs.hal-forms+json" };
const COLLECTION = "application/vnd.collection+json";

suite("hypermedia", {}, ({ server, guest, admin }) => {
  beforeAll(() =>
    admin.create(
      "/v2/talk",
      Array.from({ length: 60 }, (_, index) => ({
        title: `Talk ${index}`,
        speakers: [{ name: `Speaker ${index}` }],
      })),
    ),
  );

  test("ketting pages, follows, searches and creates from the root URL alone", async () => {
    const client = new Ketting(`${server.url}/`);
    client.use(bearerAuth(admin.headers.authorization.slice(7)));
    const talks = await client.follow("talk");
    const seen = [];
    for (
      let page = await talks.get();
      page;
      page = page.links.has("next") && (await page.follow("next").get())
    )
      seen.push(...page.followAll("talk"));
    expect(seen).toHaveLength(60);
    expect((await (await seen[59].follow("speakers").follow("speaker")).get()).data.name).toBe("Speaker 59");
    expect((await (await talks.follow("search", { q: "talk 42" })).get()).data.total).toBe(1);
    expect((await (await talks.follow("filter", { speakers: 7 }).follow("talk")).get()).data.title).toBe(
      "Talk 6",
    );
    const created = await (await talks.get())
      .action("default")
      .submit({ title: "From a form", day: "2027-05-14", speakers: [1] });
    expect(await guest.read(`/talk/${created.data.id}`)).toMatchObject({
      title: "From a form",
      _embedded: { speakers: [{ id: 1 }] },
    });
  });

  test("HAL-FORMS offers just what the caller may do", async () => {
    for (const path of ["/talk", "/talk/1"])
      expect((await guest.get(path, FORMS)).body._templates).toEqual({});
    const { _templates } = (await admin.get("/speaker/1", FORMS)).body;
    expect(Object.entries(_templates).map(([name, { method }]) => `${name} ${method}`)).toEqual([
      "default PATCH",
      "upload-photo PUT",
      "delete DELETE",
    ]);
    const { properties } = (await admin.get("/talk", FORMS)).body._templates.default;
    expect(
      pluck(
        properties.filter(({ required }) => required),
        "name",
      ),
    ).toEqual(["title", "day"]);
    expect(properties.find(({ name }) => name === "room").options).toMatchObject({
      link: { href: `${server.url}/room` },
      promptField: "name",
    });
  });

  test("Collection+JSON is read, queried and written", async () => {
    const client = admin.with({ accept: COLLECTION, "content-type": COLLECTION });
    const { collection } = await client.read("/talk?page_size=2");
    expect(collection).toMatchObject({
      version: "1.0",
      href: `${server.url}/talk`,
      items: [{ href: `${server.url}/talk/1` }, {}],
    });
    expect(pluck(collection.links, "rel")).toContain("next");
    expect(collection.queries[0]).toMatchObject({ rel: "search", data: [{ name: "q" }] });
    expect((await guest.get("/talk", { accept: COLLECTION })).body.collection.template).toBeUndefined();

    const filled = { title: "Written", day: "2027-05-14" };
    const data = collection.template.data.map((each) => ({
      ...each,
      value: filled[each.name] ?? each.value,
    }));
    const nested = [
      { name: "links[0][type]", value: "web" },
      { name: "links[0][url]", value: "https://example.org/" },
    ];
    const created = expectStatus(
      await client.post("/talk", {
        template: { data: [...data.filter(({ name }) => name !== "links"), ...nested] },
      }),
      201,
    );
    const location = created.headers.get("location");
    const before = await guest.read(location);
    expect(before).toMatchObject({ ...filled, links: [{ type: "web" }] });
    expectStatus(await client.put(location, { template: created.body.collection.template }), 200);
    expect(await guest.read(location)).toEqual(before);
    expect(faultsOf(await client.post("/talk", { template: { data: [] } }))).toEqual([
      "day isEmpty",
      "title isEmpty",
    ]);
    expectProblem(await client.post("/talk", { title: "Not a template" }), 400, /template/);
  });
});
