import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { Client, expectProblem, expectStatus, faultsOf, itemsOf, pluck } from "../../support/client.ts";
import { RUNTIMES, start } from "../../support/suite.ts";

describe.each(RUNTIMES)("writes store what was sent, and nothing else [%s]", (target) => {
  const server = {};
  const api = new Client(server);
  const query = async (sql) => expectStatus(await api.post("/sql", sql), 200).body.map(Object.values);
  const changed = async (method, path, body) => expectStatus(await api.send(method, path, body), 200).body;
  const crateOf = (...names) =>
    api.create("/crate", { name: "c", parcels: names.map((name) => ({ name, kilos: 1 })) });
  const parcelsIn = ({ id }) => query(`select name, kilos from parcels where crate_id = ${id} order by id`);

  beforeAll(async () => {
    Object.assign(server, await start(target, { app: "depot" }));
    await api.read("/crate");
  });
  afterAll(() => server.stop?.());

  test("children are created with their parents, to any depth, through their own hooks", async () => {
    const crate = (name) => ({
      name,
      parcels: [1, 2].map((n) => ({ name: `${name}${n}`, stamps: [{ name: "x" }] })),
      slots: [{ place: 7, name }],
    });
    const reply = await api.create("/crate", [crate("deep-a"), crate("deep-b")]);
    const paths = ["deep-a1", "deep-a2", "deep-b1", "deep-b2"];
    expect(pluck(reply.warnings, "message")).toEqual(paths.map((name) => `x on ${name}`));
    expect(itemsOf(reply).flatMap(({ _embedded }) => pluck(_embedded.parcels, "name"))).toEqual(paths);
    expect(
      await query(`select c.name as a, l.name as b, p.name as c, s.name as d from crates c join slots l on l.crate_id = c.id
        join parcels p on p.crate_id = c.id join stamps s on parcel_id = p.id where c.name glob 'deep*' order by s.id`),
    ).toEqual(paths.map((name) => [name.slice(0, -1), name.slice(0, -1), name, `x on ${name}`]));
  });

  test("racing writers each get their own children", async () => {
    const names = Array.from({ length: 20 }, (_, index) => `race ${index}`);
    const crates = await Promise.all(names.map((name) => crateOf(name)));
    expect(await Promise.all(crates.map(parcelsIn))).toEqual(names.map((name) => [[name, 1]]));
  });

  test("a bad or forbidden child is named by its index, and nothing is written", async () => {
    const post = (...parcels) => api.post("/crate", { name: "refused", parcels });
    expect(faultsOf(await post({ name: "ok" }, {}, { name: "ok", stamps: [{ name: 1 }] }, 99999))).toEqual([
      "parcels.1.name isEmpty",
      "parcels.2.stamps.0.name invalidType",
      "parcels.3 noRecordFound",
    ]);
    const slots = [1, 2, 1].map((place) => ({ place, name: "s" }));
    expect(faultsOf(await api.post("/crate", { name: "refused", slots }))).toEqual(["slots.2 recordFound"]);
    expect(faultsOf(await post({ name: "heavy", kilos: 95 }))).toEqual(["parcels.0.kilos checkFailed"]);
    expect(faultsOf(await post({ name: "astray", crate: 99999 }))).toEqual(["parcels.0 notSame"]);
    expect((await post({ name: "ok" }, { name: "shut", sealed: 1 })).status).toBeOneOf([401, 403]);
    expect(await query("select id from crates where name = 'refused'")).toEqual([]);
  });

  test.each(["PUT", "PATCH"])(
    "%s updates, creates and keeps children, and says which it kept",
    async (method) => {
      const crate = await crateOf("a", "b");
      const [{ id }] = crate._embedded.parcels;
      const path = `/crate/${crate.id}`;
      const { warnings } = await changed(method, path, {
        name: "c",
        parcels: [{ id, name: "A" }, { name: "new" }],
      });
      expect(warnings).toEqual([{ where: "parcels", message: expect.stringMatching(/^1 .* kept/) }]);
      expect(await parcelsIn(crate)).toEqual([
        ["A", 1],
        ["b", 1],
        ["new", null],
      ]);
      expect(faultsOf(await api.send(method, path, { name: "c", parcels: [id, id] }))).toEqual([
        "parcels.1 recordFound",
      ]);
    },
  );

  test("what GET gave can be PUT back, even with a child that the caller may not change", async () => {
    const { id } = await api.create("/crate", {
      name: "c",
      parcels: [{ name: "p" }],
      slots: [{ place: 1, name: "s" }],
    });
    await query(`update parcels set sealed = 1 where crate_id = ${id}`);
    const crate = await api.read(`/crate/${id}`);
    expect(await changed("PUT", `/crate/${id}`, crate)).toEqual(crate);
    crate._embedded.slots[0].name = "edited";
    expect(await changed("PUT", `/crate/${id}`, crate)).toEqual(crate);
    crate._embedded.parcels[0].name = "edited";
    expect((await api.put(`/crate/${id}`, crate)).status).toBeOneOf([401, 403]);
  });

  test("only a bare key takes a child from another parent", async () => {
    const old = await crateOf("mover");
    const [parcel] = old._embedded.parcels;
    const copy = { name: "c", parcels: [{ id: parcel.id, name: "taken" }] };
    expect(faultsOf(await api.post("/crate", copy))).toEqual(["parcels.0 recordFound"]);
    const made = await api.create("/crate", { name: "c", parcels: [parcel.id] });
    expect(pluck(made.warnings, "where")).toEqual(["parcels.0"]);
    expect([await parcelsIn(old), await parcelsIn(made)]).toEqual([[], [["mover", 1]]]);
  });

  test("a key is stored if the input lists it, and is neither reused nor changed", async () => {
    expect(await api.create("/season", { id: 1984, name: "s" })).toMatchObject({ id: 1984 });
    expect(faultsOf(await api.post("/season", [{ name: "t" }, { id: 1984, name: "t" }]))).toEqual([
      "1.id recordFound",
    ]);
    expect(faultsOf(await api.patch("/season/1984", { id: 1985 }))).toEqual(["id readOnly"]);
    const mixed = itemsOf(await api.create("/season", [{ name: "u" }, { id: 5, name: "v" }, { name: "w" }]));
    expect(pluck(mixed, "name")).toEqual(["u", "v", "w"]);
    await changed("PUT", "/season?name=only", [{ id: 77, name: "only" }]);
    expect(await query("select name from seasons where id in (5, 77, 1984) order by id")).toEqual([
      ["v"],
      ["only"],
      ["s"],
    ]);
    expect(pluck((await api.create("/crate", { id: 5000, name: "c" })).warnings, "where")).toEqual(["id"]);
  });

  test("a key that points at another record is given by its column or its relation, and never made up", async () => {
    const [first, second] = [(await crateOf()).id, (await crateOf()).id];
    expect((await api.create("/lid", { crate_id: second, name: "l" })).crate_id).toBe(second);
    expect((await api.create("/lid", { crate: first, name: "l" })).crate_id).toBe(first);
    expect(faultsOf(await api.post("/lid", { name: "l" }))).toEqual(["crate_id isEmpty"]);
    expect(faultsOf(await api.patch(`/lid/${first}`, { crate: second }))).toEqual(["crate readOnly"]);
    expect((await api.create("/slot", { crate: first, place: 2, name: "s" })).crate_id).toBe(first);
    const torn = { crate: first, crate_id: second, place: 3, name: "s" };
    expect(faultsOf(await api.post("/slot", torn))).toEqual(["crate notSame"]);
  });

  test("keys from a SQL default, with a trailing space or in a blob can be pointed at", async () => {
    const van = await api.create("/van", { name: "v", trips: [{ name: "t" }] });
    expect(van.id).toMatch(/^[\da-f]{8}$/);
    expect(pluck(van._embedded.trips, "van")).toEqual([van.id]);
    await query("insert into vans values ('spaced ', 'v')");
    expect((await api.create("/trip", { name: "t", van: "spaced " })).van).toBe("spaced ");
    await api.create("/seal", { id: "/wD+", name: "s" });
    const { id } = await api.create("/bay", { name: "sealed", seal: "/wD+" });
    expect(await query(`select hex(seal_id) from bays where id = ${id}`)).toEqual([["FF00FE"]]);
  });

  test("a pointer to an empty key survives being sent back, and null clears it", async () => {
    await query("insert into vans values ('', 'v')");
    const { id } = await api.create("/trip", { name: "t", van: { id: "" } });
    const stored = () => query(`select van_id from trips where id = ${id}`);
    await changed("PUT", `/trip/${id}`, await api.read(`/trip/${id}`));
    expect(await stored()).toEqual([[""]]);
    await changed("PATCH", `/trip/${id}`, { van: null });
    expect(await stored()).toEqual([[null]]);
  });

  test("rows that a trigger or a hook adds are never taken for the new record", async () => {
    expect((await api.create("/memo", { name: "copied" })).name).toBe("copied");
    const made = await api.create(
      "/bay",
      ["big a", "big b"].map((name) => ({ name, bays: [{ name: `in ${name}` }] })),
    );
    expect(pluck(itemsOf(made), "name")).toEqual(["big a", "big b"]);
    expect(
      await query("select p.name as parent, c.name from bays c join bays p on p.id = c.parent_id order by 1"),
    ).toEqual([
      ["big a", "in big a"],
      ["big b", "in big b"],
    ]);
  });

  test("a write that the database ignores is a conflict", async () => {
    const { id } = await api.create("/bay", { name: "fixed" });
    expectProblem(await api.post("/bay", [{ name: "fine" }, { name: "fixed" }]), 409, /bay at 1/);
    expectProblem(await api.patch(`/bay/${id}`, { name: "other" }), 409, /refused to update/);
    expectProblem(await api.delete(`/bay/${id}`), 409, /refused to delete/);
    expect(await query("select name from bays where name in ('fine', 'fixed', 'other')")).toEqual([
      ["fixed"],
    ]);
  });

  test.each([
    ["plain", 204, () => []],
    ["held", 409, (id) => [[id]]],
    ["kept", 204, () => [[null]]],
    ["paid", 409, (id) => [[id]]],
  ])("deleting a record obeys the link table %s", async (name, status, left) => {
    const { id } = await api.create("/driver", { name: "d", [name]: [{ name: `van ${name}` }] });
    expectStatus(await api.delete(`/driver/${id}`), status);
    const rows = `select driver from ${name} join vans on vans.id = van where vans.name = 'van ${name}'`;
    expect(await query(rows)).toEqual(left(id));
  });

  test("a link's own data survives a new list, and its loss is reported", async () => {
    const [a, b] = pluck(itemsOf(await api.create("/van", [{ name: "a" }, { name: "b" }])));
    const { id } = await api.create("/driver", { name: "d", paid: [a, b] });
    await query(`update paid set fee = 9 where driver = ${id}`);
    expect((await changed("PATCH", `/driver/${id}`, { paid: [b] })).warnings[0].message).toMatch(/fee/);
    expect(await query(`select van, fee from paid where driver = ${id}`)).toEqual([[b, 9]]);
    expect((await changed("DELETE", `/driver/${id}/paid/${b}`)).warnings[0].message).toMatch(/fee/);
  });

  test("a bulk write whose parameters narrow nothing is refused", async () => {
    const { id } = await api.create("/season", { name: "stays" });
    for (const search of ["q=", "page=1", "sort=id"]) {
      expectProblem(await api.delete(`/season?${search}`), 400);
      expectProblem(await api.put(`/season?${search}`, []), 400);
    }
    await api.read(`/season/${id}`);
  });

  test("Drizzle's SQL defaults and the stamps are kept up, and untouched columns stay", async () => {
    const made = await api.create("/memo", { name: "a", constructor: "kept" });
    const memo = await changed("PATCH", `/memo/${made.id}`, { name: "b" });
    expect(memo).toMatchObject({ constructor: "kept", edits: 1, loud: "B", createdAt: made.updatedAt });
    expect(memo.code).toMatch(/^[\dA-F]{8}$/);
    expect(Date.parse(memo.updatedAt)).toBeGreaterThan(Date.parse(made.updatedAt));
  });

  test.each(["cast(x'61e9' as text)", "cast(x'610062' as text)"])(
    "a row that holds %s can be updated",
    async (value) => {
      const [[id]] = await query(`insert into memos (code) values (${value}) returning id`);
      const stored = () => query(`select hex(code) from memos where id = ${id}`);
      const before = await stored();
      await changed("PATCH", `/memo/${id}`, { name: "b" });
      expect(await stored()).toEqual(before);
    },
  );
});
