import { describe, expect, test } from "bun:test";
import { expectProblem, expectStatus, faultsOf } from "../support/client.ts";
import { hallway, PASSWORD, scratch } from "../support/processes.ts";
import { freePort, freshDatabase, NEEDS_SERVER, SERVER_PASSWORD } from "../support/servers.ts";
import { start } from "../support/suite.ts";

const SCHEMAS = {
  postgres: `create type ripeness as enum ('green', 'ripe');
    create table tree (id serial primary key, name varchar(4) not null);
    create table pear (id int generated always as identity primary key, tree_id int, state ripeness, grams numeric(4,1));
    create table label (tree_id serial primary key references tree, words text);
    comment on table pear is 'What is picked'; comment on column pear.grams is 'Its weight'`,
  mysql: `create table tree (id int auto_increment primary key, name varchar(4) not null);
    create table pear (id int auto_increment primary key, tree_id int, state enum('green', 'ripe'),
      grams decimal(4,1) comment 'Its weight') comment 'What is picked';
    create table label (tree_id int auto_increment primary key, words text, foreign key (tree_id) references tree (id))`,
};

async function serve(url, args = []) {
  const server = await start("bun", { args, env: { HALLWAY_CONNECT: url } });
  const admin = await server.guest.logIn("admin", PASSWORD);
  return { admin, server, [Symbol.asyncDispose]: () => server.stop() };
}

const expectNoPassword = (text) => expect(text).not.toContain(SERVER_PASSWORD.slice(0, 4));

for (const [kind, skipped] of Object.entries(NEEDS_SERVER)) {
  describe.skipIf(skipped !== "")(`serve --connect [${kind}]${skipped}`, () => {
    test("columns are validated and described, and relations are found", async () => {
      await using served = await serve((await freshDatabase(kind, SCHEMAS[kind])).url);
      const { admin, server } = served;
      expect((await admin.create("/tree", { name: " 🍐🍐 " })).name).toBe(" 🍐🍐 ");
      expect(faultsOf(await admin.post("/tree", { name: "Bosc!" }))).toEqual(["name stringLengthTooLong"]);
      expect(faultsOf(await admin.post("/pear", { state: "soft", grams: 0.25, tree_id: 2 ** 31 }))).toEqual([
        "grams notBetween",
        "state notInArray",
        "tree_id notBetween",
      ]);
      const pear = await admin.create("/pear", { tree: 1, state: "ripe", grams: 120 });
      expect(pear).toMatchObject({ grams: "120.0", _embedded: { tree: { id: 1 } } });
      expect((await admin.create("/pear", { tree_id: 9 })).tree_id).toBe(9);
      expectStatus(await admin.post("/label", { words: "Whose?" }), 422);
      expect((await admin.create("/label", { tree: 1, words: "" })).words).toBe("");

      const { text } = await admin.get("/openapi.json");
      for (const part of ["What is picked", "Its weight", '"enum":["green","ripe"'])
        expect(text).toContain(part);
      expectNoPassword(text + server.output());
    });

    test("a change of schema is followed", async () => {
      const theirs = await freshDatabase(kind, `${SCHEMAS[kind]}; insert into pear (grams) values (1)`);
      await using served = await serve(theirs.url);
      const { admin } = served;
      await admin.read("/pear/1");
      await theirs.sql("alter table pear drop column grams");
      expect(await admin.read("/pear/1")).not.toHaveProperty("grams");
      await theirs.sql("create table crate (id int primary key)");
      while ((await admin.get("/crate")).status === 404) await Bun.sleep(100);
      expectStatus(await admin.post("/crate", { id: 1 }), 201);
    });

    test("a user with only SELECT gets a read-only API", async () => {
      const { url } = await freshDatabase(
        kind,
        `${SCHEMAS[kind]}; insert into tree (name) values ('Bosc');
        create user viewer ${kind === "mysql" ? "identified by" : "password"} 'secret'; grant select on tree to viewer`,
      );
      await using served = await serve(url.replace(/\/\/.*@/, "//viewer:secret@"), ["--public-read"]);
      const { admin, server } = served;
      expect((await server.guest.read("/tree/1")).name).toBe("Bosc");
      expectProblem(await admin.post("/tree", { name: "Pyry" }), 405);
      expectProblem(await admin.delete("/tree/1"), 405);
      expectProblem(await admin.get("/pear"), 404);
    });

    test("a wrong URL is one line, without the password", async () => {
      const { url, port } = await freshDatabase(kind);
      const cases = [
        [["--connect", url.replace("%3A42", "")], /password/],
        [["--connect", `${url}_gone`], /_gone/],
        [["--connect", url.replace(`:${port}/`, `:${freePort()}/`)], /127\.0\.0\.1/],
        [["--connect", url], /no table/],
        [["--connect", `jdbc:${url}`], /starts with postgres:/],
        [[url], /Unexpected argument/],
      ];
      for (const [args, cause] of cases) {
        const { err, code } = await hallway(["serve", "--port", "0", "--data", scratch(), ...args]);
        expect(code).not.toBe(0);
        expect(err).toMatch(/^hallway: .*\n$/);
        expect(err).toMatch(cause);
        expectNoPassword(err);
      }
    });
  });
}

test.skipIf(NEEDS_SERVER.postgres !== "")(
  `a schema's arrays and triggers are served${NEEDS_SERVER.postgres}`,
  async () => {
    const theirs = await freshDatabase(
      "postgres",
      `create schema farm;
    create table farm.field (id serial primary key, name text not null, slug text not null, yields bigint[]);
    create function farm.set_slug() returns trigger language plpgsql as 'begin new.slug := lower(new.name); return new; end';
    create trigger set_slug before insert on farm.field for each row execute function farm.set_slug()`,
    );
    await using served = await serve(theirs.url, ["--schema", "farm"]);
    const { admin } = served;
    const body = '{"name": "North", "yields": [[9007199254740993], [null]]}';
    expectStatus(await admin.post("/field", body, { "content-type": "application/json" }), 201);
    expect(await theirs.sql("select slug, yields from farm.field")).toBe(
      "north\t{{9007199254740993},{NULL}}",
    );
    expect(faultsOf(await admin.post("/field", { yields: [1, "x"] }))).toEqual([
      "name isEmpty",
      "yields.1 notDigits",
    ]);
  },
);
