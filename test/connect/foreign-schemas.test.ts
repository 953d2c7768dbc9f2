import { Database } from "bun:sqlite";
import { expect, test } from "bun:test";
import { expectProblem, expectStatus, faultsOf, pluck } from "../support/client.ts";
import { PASSWORD, scratch } from "../support/processes.ts";
import { start } from "../support/suite.ts";

/** Serves a new database, and gives a second connection to it that stands for another program. */
async function connectTo(schema, args = []) {
  const file = `${scratch()}/theirs.sqlite`;
  const other = new Database(file);
  other.run(schema);
  const server = await start("bun", { args: ["--connect", file, ...args] });
  const admin = await server.guest.logIn("admin", PASSWORD);
  const select = (sql) => other.query(sql).values();
  return {
    admin,
    other,
    select,
    server,
    [Symbol.asyncDispose]: async () => other.close(await server.stop()),
  };
}

test("a change of schema is served from the next request", async () => {
  await using theirs = await connectTo(
    "create table bird (id integer primary key, name text, ring text); insert into bird values (1, 'Wren', 'r')",
  );
  const { admin, other } = theirs;
  await admin.read("/bird/1");
  other.run(
    "alter table bird add column grams real default 9; alter table bird drop column ring; create table nest (id integer primary key, bird_id integer references bird)",
  );
  const { _links, ...bird } = await admin.read("/bird/1");
  expect(bird).toEqual({ id: 1, name: "Wren", grams: 9 });
  expect((await admin.create("/nest", { bird: 1 }))._embedded.bird.name).toBe("Wren");
  expect(Object.keys((await admin.read("/openapi.json")).paths)).toContain("/nest");
  other.run("drop table nest; drop table bird");
  expectProblem(await admin.get("/bird/1"), 404);
});

test("a table of --tables that is dropped leaves the others served", async () => {
  await using theirs = await connectTo(
    "create table a (id integer primary key); create table b (id integer primary key)",
    ["--tables", "a,b"],
  );
  theirs.other.run("drop table a");
  expectProblem(await theirs.admin.get("/a"), 404);
  expectStatus(await theirs.admin.post("/b", {}), 201);
});

test("values are stored as they are sent, or the reply says how they changed", async () => {
  await using theirs = await connectTo(
    "create table note (id integer primary key, said text, code uuid, at datetime, _links text)",
  );
  const { admin, select } = theirs;
  await admin.create("/note", [
    { said: "  two spaces  ", at: 1800000000000 },
    { said: "", _links_: "mine" },
  ]);
  expect(select("select said, at, _links from note")).toEqual([
    ["  two spaces  ", 1800000000000, null],
    ["", null, "mine"],
  ]);
  expect(await admin.create("/note", { code: "007" })).toMatchObject({
    code: 7,
    warnings: [{ where: "code" }],
  });
});

test("a one-to-one row needs its key, and a guessed relation takes any value", async () => {
  await using theirs =
    await connectTo(`create table pilot (id integer primary key); insert into pilot values (1), (2);
    create table licence (holder integer primary key references pilot, class text);
    create table flight (id integer primary key, pilot_id integer)`);
  const { admin, select } = theirs;
  expect(faultsOf(await admin.post("/licence", { class: "A" }))).toEqual(["holder isEmpty"]);
  await admin.create("/licence", { holder: 2, class: "B" });
  await admin.create("/flight", { pilot_id: 99 });
  expect([select("select * from licence"), select("select * from flight")]).toEqual([[[2, "B"]], [[1, 99]]]);
});

test("a PUT of what GET gave keeps the links to a key that is a tiny real", async () => {
  await using theirs =
    await connectTo(`create table lab (id integer primary key); create table dose (id real primary key);
    create table uses (lab_id integer references lab, dose_id real references dose);
    insert into lab values (1); insert into dose values (2.5e-9); insert into uses values (1, 2.5e-9), (1, 2.5e-9)`);
  const { admin, select } = theirs;
  expectStatus(await admin.put("/lab/1", await admin.read("/lab/1")), 200);
  expect(select("select rowid from uses")).toEqual([[1], [2]]);
});

test("q looks in every text column", async () => {
  const columns = Array.from({ length: 40 }, (_, index) => `c${index} text`);
  await using theirs = await connectTo(
    `create table wide (id integer primary key, ${columns}); insert into wide (c39) values ('heron'), ('stork')`,
  );
  expect(pluck(await theirs.admin.list("/wide?q=stork"))).toEqual([2]);
});

test("a trigger's message and a broken foreign key reach the client", async () => {
  await using theirs = await connectTo(`create table seat (id integer primary key, row text);
    create trigger no_row_13 before insert on seat when new.row = '13' begin select raise(abort, 'There is no row 13'); end;
    create table ticket (id integer primary key, show integer references gone)`);
  expect((await theirs.admin.post("/seat", { row: "13" })).body.detail).toContain("There is no row 13");
  expect((await theirs.admin.post("/ticket", { show: 1 })).body.detail).toContain("gone");
});
