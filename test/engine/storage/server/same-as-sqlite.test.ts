import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { and, eq, inArray, sql } from "drizzle-orm";
import * as my from "drizzle-orm/mysql-core";
import * as pg from "drizzle-orm/pg-core";
import * as lite from "drizzle-orm/sqlite-core";
import { raw } from "../../../../src/engine/storage/statement.ts";
import { belongsTo, hasMany, manyToMany } from "../../../../src/index.ts";
import { sqlite } from "../../../../src/platform/bun/sqlite.ts";
import { freshDatabase, NEEDS_SERVER } from "../../../support/servers.ts";
import { KINDS, serve, walk } from "./open.ts";

const SETUP = [
  "create table teams (id integer primary key, name varchar(40), shown integer)",
  "create table people (id integer primary key, name varchar(40), pay integer, team_id integer, boss_id integer)",
  "create table notes (id integer primary key, person_id integer, body varchar(40))",
  "create table pins (id integer primary key, note_id integer)",
  "create table skills (id integer primary key, name varchar(40))",
  "create table knows (person_id integer, skill_id integer, place integer, primary key (person_id, skill_id))",
  "create view pays as select pay, name from people",
  "insert into teams values (1, 'red', 1), (2, 'hidden', 0), (3, null, 1)",
  `insert into people values (1, 'zoë łuk', 30, 1, null), (2, 'bo 50%', 10, 2, 1), (3, null, null, null, 1),
    (4, 'cy a_b!', 10, 1, 2), (5, 'di Émile', null, 3, 4), (6, 'ed red c++', 20, 1, 4)`,
  "insert into notes values (1, 1, 'one'), (2, 1, 'two'), (3, 4, 'red')",
  "insert into pins values (1, 3), (2, null), (3, 99)",
  "insert into skills values (1, 'sql'), (2, 'secret'), (3, 'css')",
  "insert into knows values (1, 3, 0), (1, 2, 1), (1, 1, 2), (2, 2, 0), (4, 1, 0)",
];

const BUILDERS = {
  sqlite: [lite.sqliteTable, lite.integer, lite.text, lite.primaryKey],
  postgres: [pg.pgSchema("office").table, pg.integer, pg.text, pg.primaryKey],
  mysql: [my.mysqlTable, my.int, () => my.varchar({ length: 40 }), my.primaryKey],
};

function declare(kind) {
  const [table, int, text, primaryKey] = BUILDERS[kind];
  const id = () => int().primaryKey();
  const teams = table("teams", { id: id(), name: text(), shown: int() });
  const people = table("people", { id: id(), name: text(), pay: int(), team_id: int(), boss_id: int() });
  const notes = table("notes", { id: id(), person_id: int(), body: text() });
  const pins = table("pins", { id: id(), note_id: int() });
  const skills = table("skills", { id: id(), name: text() });
  const knows = table("knows", { person_id: int(), skill_id: int(), place: int() }, (own) => [
    primaryKey({ columns: [own.person_id, own.skill_id] }),
  ]);
  const person = {
    relations: {
      team: belongsTo("team", people.team_id),
      boss: belongsTo("person", people.boss_id),
      staff: hasMany("person", people.boss_id),
      notes: hasMany("note", notes.person_id),
      skills: manyToMany("skill", { from: knows.person_id, to: knows.skill_id, position: knows.place }),
    },
    search: ["name", "team.name", "skills.name"],
  };
  return [
    {
      name: "team",
      table: teams,
      relations: { people: hasMany("person", people.team_id) },
      access: { read: () => sql`${teams.shown} = ${1} and ${true}` },
    },
    { name: "person", table: people, ...person },
    {
      name: "payslip",
      table: people,
      fields: { pay: { read: ({ id }) => id !== null && eq(people.id, id) } },
    },
    {
      name: "note",
      table: notes,
      under: "person",
      relations: { person: belongsTo("person", notes.person_id) },
    },
    { name: "pin", table: pins, relations: { note: belongsTo("note", pins.note_id) } },
    { name: "skill", table: skills, access: { read: () => and(inArray(skills.name, ["sql", "css"])) } },
    { name: "know", table: knows },
    { name: "pay", table: table("pays", { pay: int(), name: text() }) },
  ];
}

const PATHS =
  `person person/1 person/01 person/1abc person/99999999999 person?page=2&page_size=4 person?page=9
  person?zoom=team,boss,staff,notes,skills person/1?zoom=team,boss,staff,notes,skills person?zoom=staff&sort=-pay&page_size=2
  person/1/skills person/1/staff person/1/notes person/1/notes/2 person/2/notes/2 team/1/people team/2/people team?zoom=people
  pin pin?zoom=note payslip payslip/2 know know/1,3 know/1 know/1,x pay?sort=pay,name pay?pay=10&sort=name
  person?team=2 person?team[isnull] person?team[neq]=1 person?team.name=hidden person?team.name=red person?boss.name[like]=z%25
  person?skills=1 person?skills=2 person?skills[neq]=1 person?skills[isnull] person?staff[isnotnull] person?staff.pay=10 person?staff[notin]=2,5
  person?pay[gt]=10.5 person?pay=1e30 person?pay[lt]=1e30 person?pay[neq]=1.5 person?pay[in]=10,30,1.5 person?pay[notin]=10
  person?pay[between]=10,20 person?pay[decimation]=20 person?pay[lt]=Infinity person?pay[like]=1%25
  person?name[like]=BO%25 person?name[like]=%25%5C%25 person?name[like]=%25a%5C_b! person?name[notlike]=%25e%25 person?name[like]=%5C
  person?q=ZOE+luk person?q=emile person?q=%C3%89MILE person?q=red person?q=c%2B%2B person?q=%25 person?q=hidden person?q=secret person?q=css
  person?after=2 person?after=2&sort=pay person?after=x person?after=&zoom=staff,team&page_size=2`.split(
    /\s+/,
  );
const SORTS = "id -id pay -pay pay,-name -pay,name team -team -team.name,-id team.name".split(" ");

for (const kind of Object.keys(KINDS)) {
  describe.skipIf(NEEDS_SERVER[kind])(`${kind} answers as SQLite does${NEEDS_SERVER[kind]}`, () => {
    let database;
    let get;
    let expected;
    beforeAll(async () => {
      const schema = kind === "postgres" ? "create schema office; set search_path = office;" : "";
      database = KINDS[kind].connect((await freshDatabase(kind, `${schema} ${SETUP.join(";")};`)).url);
      get = serve(database, declare(kind));
      const file = sqlite(":memory:");
      await file.write(SETUP.map(raw));
      expected = serve(file, declare("sqlite"));
    }, 60_000);
    afterAll(() => database.close());

    const withoutCursor = ({ text }) => JSON.parse(text.replace(/after=~[\w-]+/g, ""));
    test.each(PATHS)("%s", async (path) => {
      expect(withoutCursor(await get(`/${path}`, "2"))).toEqual(
        withoutCursor(await expected(`/${path}`, "2")),
      );
    });

    test.each(SORTS)("cursors and pages sorted by %s", async (sort) => {
      const all = await get(`/person?sort=${sort}`);
      expect(all.ids).toEqual((await expected(`/person?sort=${sort}`)).ids);
      for (const size of [1, 2, 4])
        expect(await walk(get, `/person?sort=${sort}&page_size=${size}&after=`)).toEqual(all.ids);
    });

    test("cursors follow a search's ranking and a list's positions", async () => {
      expect(await walk(get, "/person?q=red&page_size=1&after=")).toEqual([6, 1, 4]);
      expect(await walk(get, "/person/1/skills?page_size=1&after=")).toEqual([3, 1]);
    });

    test("a rule does not take the caller 2abc for the number 2", async () => {
      expect((await get("/payslip/2", "2")).json.pay).toBe(10);
      expect((await get("/payslip/2", "2abc")).json).toEqual((await get("/payslip/2")).json);
    });
  });
}
