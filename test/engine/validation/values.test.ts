import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { Client, expectStatus, faultsOf, form, PNG, pluck } from "../../support/client.ts";
import { RUNTIMES, start } from "../../support/suite.ts";

const JSON_BODY = { "content-type": "application/json" };
const NOON = "2031-03-04T12:00:00.000Z";
const COLUMNS =
  "seconds millis written paid count ratio huge wide bytes packed colours mixed price margin split";

describe.each(RUNTIMES)("values [%s]", (target) => {
  const server = {};
  const guest = new Client(server);
  beforeAll(async () => void Object.assign(server, await start(target, { app: "ledger" })), 120_000);
  afterAll(() => server.stop?.());

  const run = async (text) => expectStatus(await guest.post("/sql", { text }), 200).body;
  const changed = async (method, path, body, headers = {}) =>
    expectStatus(await guest.send(method, path, body, headers), 200).body;
  async function stored(id) {
    const quoted = COLUMNS.split(" ").map((name) => `quote(${name}) as ${name}`);
    return (await run(`select ${quoted} from entries where id = ${id}`))[0];
  }
  async function expectRoundTrip(id) {
    const [path, before] = [`/entry/${id}`, await stored(id)];
    for (const method of ["PUT", "PATCH"]) {
      expect((await changed(method, path, await guest.read(path))).warnings).toBeUndefined();
      expect(await stored(id)).toEqual(before);
    }
  }

  test("each kind of column stores its value, which can be sent back", async () => {
    const plain = {
      paid: false,
      count: "9007199254740993",
      huge: "18446744073709551617",
      wide: "9007199254740995",
    };
    const binary = { bytes: "/wAB", packed: { a: [null, ""] }, colours: [1, 255] };
    const times = { seconds: NOON, millis: NOON, written: NOON };
    const sent = { ...plain, ...binary, ...times };
    const made = await guest.create("/entry", { ...sent, price: 3, margin: 2, split: { tax: 1, tips: [4] } });
    expect(made).toMatchObject({ ...sent, price: 300, margin: 200, split: { tax: 100, tips: [400] } });
    expect(await stored(made.id)).toMatchObject({
      seconds: String(Date.parse(NOON) / 1000),
      millis: String(Date.parse(NOON)),
      written: `'${NOON}'`,
      count: "9007199254740993",
      wide: "9007199254740995",
      bytes: "X'FF0001'",
      colours: "X'01FF'",
    });
    await expectRoundTrip(made.id);
    expect((await guest.create("/entry", { written: 7 })).written).toBe("7");
  });

  test.each([
    ["ratio = 9e999, mixed = -9e999", { ratio: "9e999", mixed: "-9e999" }],
    ["ratio = x'ff00', mixed = x'00'", { ratio: "/wA=", mixed: "AA==" }],
    ["seconds = 'soon', millis = 9e15, wide = 1.5", { seconds: "soon", millis: 9e15, wide: 1.5 }],
    ["paid = 2, price = 'free', written = ' ', mixed = ''", { price: "free", written: " ", mixed: "" }],
  ])("what another program stored is shown and survives: %s", async (assignments, shown) => {
    const { id } = await guest.create("/entry", {});
    await run(`update entries set ${assignments} where id = ${id}`);
    expect(await guest.read(`/entry/${id}`)).toMatchObject(shown);
    await expectRoundTrip(id);
  });

  test("a value that its column would change is refused", async () => {
    const body = { seconds: "soon", written: "never", paid: "false", count: 1e17, wide: "1.5", bytes: "%" };
    expect(faultsOf(await guest.post("/entry", body))).toEqual([
      "bytes invalidType",
      "count notDigits",
      "paid invalidType",
      "seconds dateInvalidDate",
      "wide notDigits",
      "written dateInvalidDate",
    ]);
    expect(faultsOf(await guest.post("/entry", { count: "9".repeat(19) }))).toEqual(["count notBetween"]);
  });

  test("a number that would be rounded, or a member sent twice, is refused", async () => {
    const text =
      '{"packed": ["\\"{", {"n": 9007199254740993}], "ratio": 1e999, "price": 1, "pric\\u0065": 2}';
    expect(faultsOf(await guest.post("/entry", text, JSON_BODY))).toEqual([
      "packed.1.n notDigits",
      "price invalidType",
      "ratio notDigits",
    ]);
    const pairs = new URLSearchParams("ratio=9007199254740993&price=1&price=2");
    expect(faultsOf(await guest.post("/entry", pairs))).toEqual(["price notDigits", "ratio notDigits"]);
    expect((await guest.create("/entry", { ratio: 1.2345678901234568e20 })).ratio).toBe(
      1.2345678901234568e20,
    );
  });

  test("an edit inside a JSON column leaves the rest of it alone", async () => {
    const { id } = await guest.create("/entry", {});
    const path = `/entry/${id}`;
    await run(`update entries set split = '{"tax":100,"old":" x","tips":[400,500]}' where id = ${id}`);
    const { split } = await changed("PATCH", path, { split: { note: "a" } });
    expect(JSON.stringify(split)).toBe('{"tax":100,"old":" x","tips":[400,500],"note":"a"}');
    const edited = await changed("PUT", path, { split: { ...split, tips: [6, 500] } });
    expect(edited.split).toEqual({ ...split, tips: [600, 500] });
    expect(faultsOf(await guest.patch(path, { split: { note: "untaxed" } }))).toEqual(["split checkFailed"]);
    expect(faultsOf(await guest.patch(path, { split: { old: "y" } }))).toEqual(["split.old unknownField"]);
  });

  test("keys inside JSON may have any name", async () => {
    const labels = '{"__proto__":1,"a":null,"constructor":2,"prototype":3,"toString":4}';
    const body = `{"labels":${labels},"packed":${labels},"split":{"note":"a"}}`;
    const made = expectStatus(await guest.post("/entry", body, JSON_BODY), 201).body;
    expect([made.labels, made.packed].map((each) => JSON.stringify(each))).toEqual([labels, labels]);
    const pairs = new URLSearchParams("labels[__proto__]=7&split[valueOf]=b");
    const patched = await changed("PATCH", `/entry/${made.id}`, pairs);
    expect(JSON.stringify(patched.labels)).toBe(labels.replace("1", "7"));
    expect(patched.split.valueOf).toBe("b");
    const bad = '{"labels":{"constructor":"x"},"__proto__":{"price":1},"split":{"__proto__":1}}';
    expect(faultsOf(await guest.post("/entry", bad, JSON_BODY))).toEqual([
      "__proto__ unknownField",
      "labels.constructor notDigits",
      "split.__proto__ unknownField",
    ]);
  });

  test("a column may have a name that every object inherits", async () => {
    const { id } = await guest.create("/car", { name: "a", constructor: "Lotus" });
    const { name, constructor: maker, valueOf: worth } = await changed("PATCH", `/car/${id}`, { name: "b" });
    expect([name, maker, worth]).toEqual(["b", "Lotus", null]);
    const part = await guest.read("/part/bolt");
    expect([part.toString, part.serial]).toEqual([null, "1152921504606846976"]);
  });

  test("a verbatim input keeps spaces and empty text", async () => {
    const made = await guest.create("/car", { name: "", constructor: " a " });
    expect([made.name, made.constructor]).toEqual(["", " a "]);
    const blank = await guest.create("/car", new URLSearchParams("name=+&constructor=&valueOf="));
    expect([blank.name, blank.constructor, blank.valueOf]).toEqual([" ", "", null]);
    expect(faultsOf(await guest.post("/car", {}))).toEqual(["name isEmpty"]);
  });

  test("whatever is not stored is named in the reply", async () => {
    const body = { auditor: "me", mixed: "\ud800", extra: { a: [1, 2], b: 1, c: 1 } };
    const made = await guest.create("/v2/entry", body);
    expect(pluck(made.warnings, "where").sort()).toEqual(["auditor", "extra.a.1", "extra.c", "mixed"]);
    const path = `/entry/${made.id}`;
    expect((await changed("PATCH", path, form({ scan: new Blob([PNG]) }))).warnings).toBeUndefined();
    await expectRoundTrip(made.id);
    const { warnings, scan } = await changed("PATCH", path, { auditor: "me", scan: null });
    expect([pluck(warnings, "where"), scan.size]).toEqual([["auditor", "scan"], PNG.length]);
  });

  test("a file is refused where no field takes one", async () => {
    const file = new File([PNG], "a.png");
    expect(faultsOf(await guest.post("/entry", form({ colours: file })))).toEqual(["colours invalidType"]);
    expect(faultsOf(await guest.post("/entry", form({ toString: file })))).toEqual(["toString unknownField"]);
    const { warnings } = await guest.create("/v2/entry", form({ price: "1", other: file }));
    expect(pluck(warnings, "where")).toEqual(["other"]);
  });
});
