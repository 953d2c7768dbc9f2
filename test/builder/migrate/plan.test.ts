import { expect, test } from "bun:test";
import { StaleReadError } from "../../../src/engine/storage/retrying.ts";
import { onEachDatabase } from "../../support/databases.ts";
import { OPEN, Site, service } from "./site.ts";

const ROWS = Number(process.env.HALLWAY_ROWS ?? 2000);
const text = (name, more = {}) => ({ name, type: "text", ...more });
const counts = ({ losses }) => losses.map(({ name, count }) => `${name} ${count}`);

onEachDatabase("planning a change", ({ database, run, query }) => {
  async function filled(fields, records) {
    const site = new Site(database);
    await site.apply([service("note", fields)]);
    await site.must("POST", "/note", records);
    return site;
  }
  const plan = (site, fields, drop = []) => site.plan({ services: [service("note", fields)] }, drop);
  const column = async (site, name) => (await site.list("/note")).map((record) => record[name]);

  test("says all that differs", async () => {
    const site = await filled([text("a"), text("b", { max: 9 }), text("unused")], [{ a: "x", b: "7" }]);
    const fields = [
      { name: "b", type: "integer", read: "admin", description: "Seats" },
      text("title", { was: "a", required: true, search: true }),
      { name: "tier", type: "choice", values: ["gold"], default: "gold" },
    ];
    const more = { was: "note", access: { ...OPEN, delete: ["owner", "organiser"] }, versions: [1] };
    const services = [service("memo", fields, more), service("stand", [text("hall")])];
    expect((await site.plan({ description: "Ours", services })).changes).toEqual([
      'Set the description of the API to "Ours".',
      "Rename the service note to memo.",
      "Set the versions of memo to 1.",
      "Change who may delete memo from anyone to owner or organiser.",
      "Remove the field memo.unused.",
      "Change the type of memo.b from text to integer.",
      'Set the description of memo.b to "Seats".',
      "Remove the maximum of memo.b.",
      'Set the read rule of memo.b to "admin".',
      "Rename the field memo.a to title.",
      "Make memo.title required.",
      "Make memo.title searchable.",
      "Add the field memo.tier (choice).",
      'Fill memo.tier with "gold" wherever it has no value.',
      "Reorder the fields of memo.",
      "Add the service stand, with the field hall.",
    ]);
  });

  test("converts what it can without loss, and clears only the rest", async () => {
    const cases = [
      ["integer", ["12", "007", "9007199254740993", "1.5", "1e18"], [12, null, null, null, null]],
      ["boolean", ["TRUE", "0", "maybe"], [true, false, null]],
      ["email", ["ada@example.org", "ada"], ["ada@example.org", null]],
      ["url", ["https://example.org/", "example"], ["https://example.org/", null]],
      ["time", ["9:30", "25:00"], ["09:30", null]],
      [
        "instant",
        ["2027-05-14T09:30:00.1230Z", "2027-05-14T09:30:00.1234Z"],
        ["2027-05-14T09:30:00.123Z", null],
      ],
      ["json", ['{"a": [1]}', '{"a":1,"a":2}', "12"], [{ a: [1] }, '{"a":1,"a":2}', "12"]],
    ];
    const fields = cases.map(([type]) => text(type));
    const records = [0, 1, 2, 3, 4].map((row) =>
      Object.fromEntries(cases.map(([type, given]) => [type, given[row]])),
    );
    const site = await filled(fields, records);
    const next = cases.map(([type]) => ({ name: type, type }));
    const refused = await plan(site, next);
    expect(counts(refused)).toEqual([
      "note.integer 4",
      "note.boolean 1",
      "note.email 1",
      "note.url 1",
      "note.time 1",
      "note.instant 1",
    ]);
    expect(refused.statements).toEqual([]);
    const changes = await site.apply(
      [service("note", next)],
      refused.losses.map(({ name }) => name),
    );
    expect(changes).toContain("In note.integer, 4 values are cleared for not fitting the new type.");
    for (const [type, , expected] of cases)
      expect((await column(site, type)).slice(0, expected.length)).toEqual(expected);
  });

  test("takes neither null for a text, nor an empty list for a required one", async () => {
    const json = (name) => ({ name, type: "json", required: true });
    const site = await filled([json("a"), json("b"), text("c")], [{ a: [null, 1], b: [], c: "[]" }]);
    const next = ["a", "b", "c"].map((name) => text(name, { list: true, required: true }));
    expect((await plan(site, next)).losses.map(({ message }) => message)).toEqual([
      "In note.a, 1 value cannot be converted to the new type.",
      "In note.b, 1 record would lack a value that is required.",
      "In note.c, 1 record would lack a value that is required.",
    ]);
  });

  test("keeps a stored value rather than a default that would repeat it", async () => {
    const site = await filled([text("a"), text("b", { unique: true })], [{}, {}, { a: "z" }, { a: "z" }]);
    const next = ["a", "b", "c"].map((name) => text(name, { required: true, unique: true, default: "z" }));
    expect(counts(await plan(site, next))).toEqual(["note.a 3", "note.b 3", "note.c 3"]);
    await site.apply([service("note", next)], ["note.a", "note.b", "note.c"]);
    expect(await column(site, "a")).toEqual([null, null, "z", null]);
    for (const name of ["b", "c"]) expect(await column(site, name)).toEqual(["z", null, null, null]);
  });

  test("counts the records that lack a required field when another version gains it", async () => {
    const site = await filled([text("a", { required: true, versions: [1] })], [{ a: "x" }]);
    // This is how a record is stored when it is made in another version.
    await run("update built_note set a = null");
    const requiredIn = async (versions) =>
      counts(await plan(site, [text("a", { required: true, versions })]));
    expect(await requiredIn([1])).toEqual([]);
    expect(await requiredIn([1, 2])).toEqual(["note.a 1"]);
    expect(await requiredIn(undefined)).toEqual(["note.a 1"]);
  });

  test("counts the empty lists that a minimum would refuse", async () => {
    const links = (name, more = {}) => ({ name, type: "relation", to: "note", list: true, ...more });
    const site = await filled([text("a", { list: true }), links("b")], [{ a: [] }, {}]);
    const next = [text("a", { list: true, min: 1 }), links("b", { min: 1 }), links("c", { min: 1 })];
    expect(counts(await plan(site, next)).sort()).toEqual(["note.a 1", "note.b 2", "note.c 2"]);
  });

  test("turns JSON into an object, and counts the members that have no field", async () => {
    const site = await filled([{ name: "j", type: "json" }], [{ j: { n: "4", extra: 1 } }, { j: 5 }]);
    const next = [{ name: "j", type: "object", fields: [{ name: "n", type: "integer" }] }];
    expect((await plan(site, next)).losses.map(({ message }) => message)).toEqual([
      "In note.j, 1 member would have no field in the object.",
      "In note.j, 1 value cannot be converted to the new type.",
    ]);
    await site.apply([service("note", next)], ["note.j"]);
    expect(await column(site, "j")).toEqual([{ n: 4 }, null]);
  });

  test("keeps the first links when a list is shortened or becomes one, and goes back to a list", async () => {
    const links = (more) => [{ name: "r", type: "relation", to: "note", ...more }];
    const site = await filled(links({ list: true }), [{}, {}, {}]);
    const linked = async () => (await site.list("/note/1/r")).map(({ id }) => id);
    await site.must("PATCH", "/note/1", { r: [3, 1, 2] });
    expect(counts(await plan(site, links({})))).toEqual(["note.r 2"]);
    await site.apply([service("note", links({ list: true, max: 2 }))], ["note.r"]);
    expect(await linked()).toEqual([3, 1]);
    await site.apply([service("note", links({}))], ["note.r"]);
    expect(await column(site, "r")).toEqual([3, null, null]);
    await site.apply([service("note", links({ list: true }))]);
    expect(await linked()).toEqual([3]);
  });

  test("lets a name in drop cover only what it names", async () => {
    const site = await filled([text("a"), text("b")], [{ a: "long", b: "x" }]);
    const renamed = [text("c", { was: "a", max: 1 }), text("b")];
    for (const drop of ["note.a", "note.c"]) expect(counts(await plan(site, renamed, [drop]))).toEqual([]);
    expect(counts(await plan(site, renamed, ["note", "note.b", "c"]))).toEqual(["note.c 1"]);
    const swapped = [text("b", { was: "a", max: 1 }), text("a", { was: "b" })];
    expect(counts(await plan(site, swapped, ["note.a"]))).toEqual(["note.b 1"]);
    const replacing = [text("b", { was: "a", max: 1 })];
    expect(counts(await plan(site, replacing))).toEqual(["note.b 1", "note.a 1"]);
  });

  test("deletes the files that narrower types refuse, and no others", async () => {
    const site = await filled([{ name: "f", type: "file" }], [{}, {}]);
    await site.must("PUT", "/note/1/f", "words");
    await site.must("PUT", "/note/2/f", "%PDF-1.4 ");
    const next = [{ name: "g", was: "f", type: "file", types: ["text/*", "image/png"] }];
    expect(counts(await plan(site, next))).toEqual(["note.g 1"]);
    await site.apply([service("note", next)], ["note.g"]);
    expect([await site.must("GET", "/note/1/g"), site.stored.size]).toEqual(["words", 1]);
  });

  test("deletes more files than one call takes", async () => {
    const site = await filled([{ name: "f", type: "file" }], [{}]);
    await run(`with recursive up(n) as (select 1 union all select n + 1 from up where n < 1500)
      insert into built_note (created_at, updated_at, f) select '', '', json_object('key', 'k' || n) from up`);
    for (let n = 1; n <= 1500; n++) site.stored.set(`k${n}`, new Blob());
    await site.apply([service("note", [])], ["note.f"]);
    expect(site.stored.size).toBe(0);
  });

  test("never alters a connected table, nor takes it for a built service of its name", async () => {
    const site = await filled([text("a")], [{ a: "x" }]);
    const connected = { services: [service("note", [text("a")], { table: "notes" })] };
    expect(counts(await site.plan(connected))).toEqual(["note 1"]);
    site.definition = connected;
    expect(await site.plan({ services: [service("note", [], { table: "notes" })] })).toMatchObject({
      losses: [],
      statements: [],
    });
  });

  test("keeps the files of uploads that arrive before the next app has started", async () => {
    const site = await filled([{ name: "f", type: "file" }, text("a")], [{}]);
    await site.commit({ services: [service("note", [{ name: "f", type: "file" }])] });
    await run("insert into hallway_trash values ('k', '')", `update built_note set f = '{"key":"k"}'`);
    expect(await query("select key from hallway_trash")).toEqual([]);
  });

  test("fails if what it checked has changed since", async () => {
    const site = await filled([text("a"), text("empty")], [{ a: "12" }]);
    const retyped = [{ name: "a", type: "integer" }, text("empty")];
    const races = [
      [retyped, () => site.must("PATCH", "/note/1", { a: "13" })],
      [retyped, () => site.must("POST", "/note", { a: "14" })],
      [retyped, () => run("update built_note set a = '15' where id = 1")],
      [[text("a")], () => site.must("PATCH", "/note/1", { empty: "not now" })],
    ];
    for (const [fields, write] of races) {
      const { statements } = await plan(site, fields);
      await write();
      expect(await site.database.write(statements).catch((error) => error)).toBeInstanceOf(StaleReadError);
    }
    expect(await column(site, "a")).toEqual(["15", "14"]);
  });

  test("reports records as gone once they are private, and nothing of them afterwards", async () => {
    const site = await filled([text("a")], [{ a: "x" }]);
    const after = (await site.must("GET", "/changes"))._links.next.href;
    const hidden = service("note", [text("a")], { access: { ...OPEN, read: "admin" } });
    await site.apply([hidden, service("other", [])]);
    await run(
      "insert into built_note (created_at, updated_at) values ('', '')",
      "update built_note set a = 'y'",
    );
    expect(await site.list(after)).toMatchObject([{ resource: "note", id: 1, change: "gone" }]);
  });

  test("leaves nothing behind of a removed service", async () => {
    const fields = [
      text("a", { search: true, unique: true }),
      { name: "r", type: "relation", to: "note", list: true },
    ];
    const site = await filled(fields, [{ a: "x" }]);
    await site.apply([], ["note"]);
    expect(
      await query("select name from sqlite_master where name like '%built%' or sql like '%built%'"),
    ).toEqual([]);
    expect(await query("select name from hallway_state where value like '%built_note%'")).toEqual([]);
  });

  test("converts many rows, and long ones, in a few queries", async () => {
    const site = await filled([text("n"), text("body")], [{ n: "0", body: "é".repeat(400_000) }]);
    await run(`with recursive up(n) as (select 1 union all select n + 1 from up where n < ${ROWS})
      insert into built_note (created_at, updated_at, n, body) select '', '', n, hex(zeroblob(100)) from up`);
    const { read, write } = site.database;
    let queries = 0;
    site.database = { write, read: (statements) => read(statements).finally(() => queries++) };
    const fields = [{ name: "n", type: "integer", unique: true }, text("body", { list: true })];
    await site.commit({ services: [service("note", fields)] });
    expect(queries).toBeLessThan(12);
    const [found] = await query(`select sum(n = id - 1 and typeof(n) = 'integer') as numbers,
      sum(length(body ->> 0)) as characters from built_note`);
    expect(found).toEqual({ numbers: ROWS + 1, characters: 400_000 + 200 * ROWS });
  }, 120_000);
});
