import { Database } from "bun:sqlite";
import { afterEach, describe, expect, test } from "bun:test";
import { copyFileSync, renameSync } from "node:fs";
import { validate } from "@readme/openapi-parser";
import { expectProblem, expectStatus, faultsOf, itemsOf, pluck } from "../support/client.ts";
import { hallway, NEEDS_SAMPLES, SAMPLES, scratch } from "../support/processes.ts";
import { storeDatabase } from "../support/store.ts";
import { start, suite } from "../support/suite.ts";

/** A little longer than the server waits between checks that its file is still the same one. */
const FILE_CHECK_MS = 260;

const file = storeDatabase();
const schemaOf = () => {
  using database = new Database(file);
  return [database.query("select * from sqlite_master").all(), database.query("pragma journal_mode").get()];
};
const schema = schemaOf();

suite("--connect", { targets: ["bun"], args: ["--connect", file] }, ({ server, guest, admin }) => {
  // The suite resets only the server's own data. The server reopens a connected file that is replaced.
  afterEach(async () => {
    renameSync(storeDatabase(), file);
    await Bun.sleep(FILE_CHECK_MS);
  });

  test("everything needs a login, and each table and view can be followed from the entry point", async () => {
    expectProblem(await guest.get("/products"), 401);
    const tables = Object.entries((await admin.read("/"))._links).filter(
      ([rel, { name }]) => name === "collection" && !["user", "client", "key", "invitation"].includes(rel),
    );
    expect(tables).toHaveLength(15);
    for (const [, { href }] of tables) {
      for (const record of await admin.list(href)) {
        for (const link of Object.values(record._links ?? {})) expectStatus(await admin.get(link.href), 200);
        if (record._links)
          expect(expectStatus(await admin.put(record._links.self.href, record), 200).body).toEqual(
            await admin.read(record._links.self.href),
          );
      }
    }
    expect((await admin.read("/customers/1")).name).toBe("  Spaced  ");
    expect(await validate(await guest.read("/openapi.json"))).toMatchObject({ valid: true });
  });

  test("a built-in route wins, with a warning", async () => {
    expect([(await admin.read("/user/1")).username, (await admin.read("/tables/user/1")).nick]).toEqual([
      "admin",
      "theirs",
    ]);
    expect(await admin.read("/tables/products/1")).toEqual(await admin.read("/products/1"));
    expect(server.output()).toContain("/user is a built-in route");
  });

  test("relations come from foreign keys, names and join tables", async () => {
    expect(await admin.read("/products/1")).toMatchObject({
      category_id: 2,
      _embedded: { category: { name: "Tea" }, tags: [{ label: "hot" }] },
    });
    expect(pluck(await admin.list("/categories/1/categories_by_parent"))).toEqual([2]);
    expect(pluck(await admin.list("/orders/1/products"))).toEqual([1]);
    expect(pluck(await admin.list("/products?tags.label=hot&q=green&sort=category.name"))).toEqual([1]);
    const made = await admin.create("/products", {
      title: "Cup",
      price: 2,
      category: 1,
      tags: [2, { label: "blue" }],
    });
    expect(made).toMatchObject({
      id: 3,
      doubled: 4,
      category_id: 1,
      _embedded: { tags: [{ id: 2 }, { id: 3 }] },
    });
    expect((await admin.patch("/products/3", { category_id: 2 })).body._embedded.category.id).toBe(2);
    expectStatus(await admin.delete("/products/3"), 204);
    expect((await admin.read("/product_tags")).total).toBe(1);
  });

  test("long integers, blobs, and text and composite keys", async () => {
    expect(await admin.read("/ledger/9007199254740993")).toMatchObject({
      id: "9007199254740993",
      amount: "-9223372036854775808",
      select: "s",
      'a"b': "q",
      anything: 7,
    });
    expect(pluck(await admin.list("/ledger?id[gt]=9007199254740992"), "select")).toEqual(["s"]);
    const first = await admin.read("/ledger?after=&page_size=1&sort=amount");
    expect(
      [...itemsOf(first), ...(await admin.list(first._links.next.href))].map(({ amount }) => amount),
    ).toEqual(["-9223372036854775808", 5]);
    expect(
      (await admin.create("/ledger", { id: "9223372036854775807", amount: "9007199254740995" })).amount,
    ).toBe("9007199254740995");
    expect((await admin.patch("/products/2", { picture: "AAH+" })).body.picture).toBe("AAH+");
    expect((await admin.read("/products/1")).picture).toBe("AP8Q");
    const made = await admin.post("/translations", { lang: "a,b", phrase: "c/d%2C", said: "é" });
    expect((await admin.read(expectStatus(made, 201).headers.get("location"))).said).toBe("é");
    expect((await admin.patch("/Order%20Lines/1,1", { "Qty (each)": 3 })).body["Qty (each)"]).toBe(3);
    expect(await admin.create("/customers", { name: "New", active: false })).toMatchObject({
      tier: "basic",
      active: false,
      created_at: expect.stringMatching(/^\d{4}-\d\d-\d\d \d/),
    });
  });

  test.each([
    [
      "/customers",
      { tier: "lead", active: "yes", country: "xx" },
      ["active invalidType", "country noRecordFound", "name isEmpty", "tier notInArray"],
    ],
    ["/countries", { code: "es", name: "Far too long" }, ["name stringLengthTooLong"]],
    ["/countries", { code: "es", name: "Portugal" }, ["name recordFound"]],
    ["/countries", { code: "pt", name: "Again" }, ["code recordFound"]],
    ["/products", { title: "Free", price: 0 }, ["price checkFailed"]],
    ["/products", { title: "X", picture: "not base64" }, ["picture checkFailed"]],
    ["/orders", {}, ["customer_id isEmpty"]],
    ["/Order%20Lines", { order_id: 1, product_id: 2, "Qty (each)": 0 }, ["Qty (each) checkFailed"]],
    ["/returns", { order_id: 1, product_id: 2 }, ["order_id noRecordFound", "product_id noRecordFound"]],
    ["/ledger", { id: "9223372036854775808", amount: 1.5 }, ["amount notDigits", "id notDigits"]],
  ])("POST %s %j names its fields", async (path, body, faults) =>
    expect(faultsOf(await admin.post(path, body))).toEqual(faults),
  );

  test("what is referred to stays, what has no key is read-only, and the schema is untouched", async () => {
    expectProblem(await admin.delete("/customers/1"), 409, /orders/);
    expectProblem(await admin.delete("/products/1"), 409);
    expect((await admin.read("/product_tags")).total).toBe(1);
    for (const path of ["/log", "/cheap"]) expectProblem(await admin.post(path, {}), 405);
    expect(schemaOf()).toEqual(schema);
  });
});

describe("--connect's options", () => {
  test("--public-read and --tables, with another program writing", async () => {
    const own = storeDatabase();
    const { guest, stop } = await start("bun", {
      args: ["--connect", own, "--public-read", "--tables", "products,tags"],
    });
    expect(Object.keys((await guest.read("/products/1"))._embedded)).toEqual(["tags"]);
    new Database(own).run("update products set title = 'Changed'");
    expect((await guest.read("/products/1")).title).toBe("Changed");
    expectProblem(await guest.get("/customers"), 404);
    expectProblem(await guest.post("/tags", {}), 401);
    await stop();
  });

  test.each([
    [["--connect", "missing.db"], /no file/],
    [["--connect", "LICENSE"], /not a database/],
    [["--connect", file, "--tables", "nope"], /no table "nope".*products/],
  ])("%j is refused", async (args, message) => {
    expect(await hallway(["serve", "--port", "0", "--data", scratch(), ...args])).toMatchObject({
      code: 1,
      err: expect.stringMatching(message),
    });
  });

  test.skipIf(!SAMPLES)(`the workshop's talks embed their speakers${NEEDS_SAMPLES}`, async () => {
    const copy = `${scratch()}/workshop.sqlite`;
    copyFileSync(`${SAMPLES}/apigility/workshop.sqlite`, copy);
    const { guest, stop } = await start("bun", { args: ["--connect", copy, "--public-read"] });
    expect(pluck((await guest.read("/talks/1"))._embedded.speakers)).toEqual([1, 2]);
    expect(
      (await guest.list("/talks?zoom=speakers")).flatMap((talk) => talk._embedded.speakers),
    ).toHaveLength(17);
    await stop();
  });
});
