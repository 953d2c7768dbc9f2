import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { freshDatabase, IS_ORACLE, NEEDS_SERVER } from "../../../support/servers.ts";
import { columnOf, KINDS, serve, walk } from "./open.ts";

// For each type: literals in ascending order, each with the JSON that it is shown as.
const TYPES = {
  postgres: {
    smallint: { "-32768": "-32768", "+7": "7" },
    bigint: { "9007199254740992": '"9007199254740992"', "9007199254740993": '"9007199254740993"' },
    "numeric(30,10)": {
      0.99: '"0.9900000000"',
      "12345678901234567890.0123456789": '"12345678901234567890.0123456789"',
    },
    numeric: { "'-Infinity'": '"-Infinity"', "1.50": '"1.50"', "'NaN'": '"NaN"' },
    real: { 0.1: "0.1", 1.2345678: "1.2345678", "'Infinity'": '"Infinity"' },
    "double precision": { "0.30000000000000004": "0.30000000000000004", "1e300": "1e+300", "'NaN'": '"NaN"' },
    boolean: { false: "false", true: "true" },
    "bit(1)": { "'0'": "false", "'1'": "true" },
    "bit(3)": { "'011'": '"011"', "'100'": '"100"' },
    "character(4)": { "'a'": '"a   "', "'b/,%'": '"b/,%"' },
    text: { "'a\\\"'": '"a\\\\\\""', "'é😀'": '"é😀"' },
    date: {
      "'0044-03-15 BC'": '"0044-03-15 BC"',
      "'2026-03-29'": '"2026-03-29"',
      "'infinity'": '"infinity"',
    },
    time: { "'09:30'": '"09:30:00"', "'09:30:00.000001'": '"09:30:00.000001"', "'24:00'": '"24:00:00"' },
    "time with time zone": { "'09:30+02'": '"09:30:00+02"' },
    "timestamp(6)": {
      "'2026-03-29 02:30:00.123456'": '"2026-03-29T02:30:00.123456"',
      "'12026-01-01'": '"12026-01-01T00:00:00"',
    },
    "timestamp with time zone": {
      "'0044-03-15 10:00Z BC'": '"0044-03-15T10:00:00Z BC"',
      "'2026-03-29 02:30:00.123456+02'": '"2026-03-29T00:30:00.123456Z"',
      "'2026-03-29 02:30:00.123457+02'": '"2026-03-29T00:30:00.123457Z"',
      "'infinity'": '"infinity"',
    },
    interval: { "'1 day 2 hours'": '"1 day 02:00:00"' },
    jsonb: { "'\"a\"'": '"a"', "'{\"n\": 12345678901234567890.5}'": '{"n":12345678901234567890.5}' },
    json: { "'[1]'": "[1]", "'{\"n\":9007199254740993}'": '{"n":9007199254740993}' },
    "bigint[]": { "'{}'": "[]", "'{{1,NULL},{2,9007199254740993}}'": "[[1,null],[2,9007199254740993]]" },
    "text[]": { "array['NULL', 'a,\"\\']": '["NULL","a,\\"\\\\"]' },
    "timestamptz[]": { "'{2026-03-29 02:30:00.123456+02}'": '["2026-03-29T00:30:00.123456Z"]' },
    "bytea[]": { "array['\\x00ff'::bytea]": '["AP8="]' },
    "mood[]": { "'{low,high}'": '["low","high"]' },
    bytea: { "'\\x00ff'": '"AP8="', "'\\xfb'": '"+w=="' },
    uuid: { "'A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11'": '"a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"' },
    inet: { "'10.0.0.0/8'": '"10.0.0.0/8"', "'10.0.0.1'": '"10.0.0.1"' },
    int4range: { "'[1,3]'": '"[1,4)"', "'[2,)'": '"[2,)"' },
    tsvector: { "'cat:1'": "\"'cat':1\"" },
    mood: { "'low'": '"low"', "'high'": '"high"' },
    temper: { "'low'": '"low"', "'high'": '"high"' },
    positive: { 2: '"2"', 10: '"10"' },
    point: { "'(1,2)'": '"(1,2)"', "'(3,1)'": '"(3,1)"' },
    xml: { "'<a/>'": '"<a/>"' },
  },
  mysql: {
    tinyint: { "-128": "-128", "+7": "7" },
    "int(5) unsigned zerofill": { 7: "7", 4294967295: "4294967295" },
    "bigint unsigned": {
      "18446744073709551614": '"18446744073709551614"',
      "18446744073709551615": '"18446744073709551615"',
    },
    bigint: { "9007199254740992": '"9007199254740992"', "9007199254740993": '"9007199254740993"' },
    "decimal(30,10)": {
      0.99: '"0.9900000000"',
      "12345678901234567890.0123456789": '"12345678901234567890.0123456789"',
    },
    "decimal(65,0)": { ["9".repeat(65)]: `"${"9".repeat(65)}"` },
    float: { 0.1: "0.1", 1.2345678: "1.2345678" },
    "float(7,2)": { 0.1: "0.1", 12.34: "12.34" },
    double: { "0.30000000000000004": "0.30000000000000004", "1e300": "1e+300" },
    "tinyint(1)": { 0: "false", 1: "true" },
    "bit(1)": { 0: "false", 1: "true" },
    "bit(64)": { 5: "5", "18446744073709551615": '"18446744073709551615"' },
    year: { 1901: "1901", 2026: "2026" },
    "varchar(20)": { "'é😀'": '"é😀"', "'x[1]'": '"x[1]"' },
    "varchar(20) character set latin1": { "'a'": '"a"', "'é'": '"é"' },
    "varchar(20) collate utf8mb4_bin": { "'B'": '"B"', "'a'": '"a"' },
    text: { "'[1]'": '"[1]"', "'[2]'": '"[2]"' },
    date: { "'2026-00-00'": '"2026-00-00"', "'2026-03-29'": '"2026-03-29"' },
    "time(6)": {
      "'-838:00:00'": '"-838:00:00"',
      "'09:30:00'": '"09:30:00"',
      "'09:30:00.000001'": '"09:30:00.000001"',
    },
    "datetime(6)": {
      "'2026-03-29 02:30:00'": '"2026-03-29T02:30:00"',
      "'2026-03-29 02:30:00.123456'": '"2026-03-29T02:30:00.123456"',
    },
    "timestamp(6)": {
      "'2026-03-29 00:30:00'": '"2026-03-29T00:30:00Z"',
      "'2026-03-29 00:30:00.123456'": '"2026-03-29T00:30:00.123456Z"',
    },
    json: { "'[1]'": "[1]", "'{\"n\":9007199254740993}'": '{"n":9007199254740993}' },
    "enum('low','high')": { "'low'": '"low"', "'high'": '"high"' },
    "set('b','a')": { "''": "[]", "'a'": '["a"]', "'a,b'": '["b","a"]' },
    "varbinary(4)": { "x'00ff'": '"AP8="', "x'fb'": '"+w=="' },
    blob: { "x'00ff'": '"AP8="', "x'fb'": '"+w=="' },
    point: { "point(1, 2)": '"POINT(1 2)"', "st_geomfromtext('POINT(1 2)', 4326)": '"SRID=4326;POINT(1 2)"' },
    ...(!IS_ORACLE && { inet6: { "'::1'": '"::1"' } }),
  },
};
const PRELUDE = {
  postgres:
    "create type mood as enum ('low', 'high'); create domain positive as int check (value > 0); create domain temper as mood;",
  mysql: "",
};
const NOT_COMPARED = /json|\[\]|^set|bytea|binary|blob/;
const NO_KEY = /json|\[\]|point|xml|^set|^text$|^blob/;
const ODD_VALUES = [
  "1abc",
  "7abc",
  " 7",
  "-1",
  "1.5",
  "1e400",
  "9".repeat(30),
  "\0",
  "😀",
  "2026-02-30",
  "{",
  "\\",
];

for (const [kind, types] of Object.entries(TYPES)) {
  describe.skipIf(NEEDS_SERVER[kind])(`${kind}'s column types${NEEDS_SERVER[kind]}`, () => {
    const cases = Object.entries(types).map(([type, values], index) => ({
      type,
      name: `t${index}`,
      values: Object.entries(values),
    }));
    let database;
    let get;
    beforeAll(async () => {
      // Each value is there twice, after a null, so that a cursor has ties to break.
      const setup = cases.map(({ type, name, values }) => {
        const rows = ["null", ...values.flatMap(([literal]) => [literal, literal])].map(
          (value, id) => `(${id}, ${value})`,
        );
        return `create table ${name} (id int primary key, v ${type} null); insert into ${name} values ${rows};
          create view ${name}k as select * from ${name} where id % 2 = 1;`;
      });
      database = KINDS[kind].connect((await freshDatabase(kind, PRELUDE[kind] + setup.join(""))).url);
      const { table } = KINDS[kind];
      const id = () => columnOf(kind, "integer");
      // A domain over an enum is declared as `--connect` declares it: by the enum's name, with its choices.
      const v = (type) => columnOf(kind, type === "temper" ? "mood" : type);
      const withChoices = (type, declared) => {
        if (type === "temper") declared.v.enumValues = ["low", "high"];
        return declared;
      };
      get = serve(
        database,
        cases.flatMap(({ type, name }) => [
          {
            name,
            search: ["v"],
            table: withChoices(type, table(name, { id: id().primaryKey(), v: v(type) })),
          },
          {
            name: `${name}k`,
            table: withChoices(type, table(`${name}k`, { id: id(), v: v(type).primaryKey() })),
          },
        ]),
      );
    }, 60_000);
    afterAll(() => database.close());

    for (const { type, name, values } of cases) {
      test(`${type} is shown exactly, and can be filtered, sorted and paged by`, async () => {
        for (const [index, [, json]] of values.entries()) {
          expect((await get(`/${name}/${2 * index + 1}`)).text).toContain(`"v":${json},`);
          if (NOT_COMPARED.test(type) || /NaN|-00-/.test(json)) continue;
          const text = json[0] === '"' ? JSON.parse(json) : json;
          const found = await get(`/${name}?v=${encodeURIComponent(text)}`);
          expect(found.ids ?? found.text).toEqual([2 * index + 1, 2 * index + 2]);
        }
        const pairs = values.map((_, index) => [2 * index + 1, 2 * index + 2]);
        for (const paging of NOT_COMPARED.test(type) ? [] : ["page_size=1&after=", "page_size=2"]) {
          expect(await walk(get, `/${name}?sort=v&${paging}`)).toEqual([0, ...pairs.flat()]);
          expect(await walk(get, `/${name}?sort=-v&${paging}`)).toEqual([...pairs.toReversed().flat(), 0]);
        }
        if (NO_KEY.test(type)) return;
        for (const item of (await get(`/${name}k`)).items)
          expect((await get(item._links.self.href)).json.id).toBe(item.id);
        expect(await walk(get, `/${name}k?page_size=1&after=`)).toEqual(pairs.map(([first]) => first));
      });

      test(`${type} neither fails on nor matches a value that it does not have`, async () => {
        for (const value of ODD_VALUES.map(encodeURIComponent)) {
          const equal = await get(`/${name}?v=${value}`);
          expect(equal.status).toBeLessThan(500);
          if (value !== "%207" && value !== "1.5" && value !== "1e400")
            expect([value, equal.ids ?? []]).toEqual([value, []]);
          const paths = ["v[gt]", "v[like]", "q", "sort=v&after"].map(
            (filter) => `/${name}?${filter}=${value}`,
          );
          if (!NO_KEY.test(type)) paths.push(`/${name}k/${value}`);
          for (const path of paths) expect([path, (await get(path)).status >= 500]).toEqual([path, false]);
        }
      }, 20_000);
    }
  });
}

describe.skipIf(NEEDS_SERVER.mysql)(`MySQL's zero dates${NEEDS_SERVER.mysql}`, () => {
  test.each(["date", "datetime(3)", "timestamp"])(
    "a zero %s is shown, filtered and paged as null",
    async (type) => {
      const { url } = await freshDatabase(
        "mysql",
        `create table days (id int primary key, v ${type} null);
      insert into days values (1, '2026-01-02'), (2, '0000-00-00'), (3, null), (4, '0000-00-00');`,
      );
      const database = KINDS.mysql.connect(url);
      const table = KINDS.mysql.table("days", {
        id: columnOf("mysql", "int").primaryKey(),
        v: columnOf("mysql", type),
      });
      const get = serve(database, [{ name: "day", table }]);
      expect((await get("/day/2")).json.v).toBeNull();
      expect((await get("/day?v[isnull]")).ids).toEqual([2, 3, 4]);
      expect((await get("/day?v[lt]=2050-01-01")).ids).toEqual([1]);
      expect(await walk(get, "/day?sort=v&page_size=1&after=")).toEqual([3, 2, 4, 1]);
      expect(await walk(get, "/day?sort=-v&page_size=1&after=")).toEqual([1, 2, 4, 3]);
      await database.close();
    },
    60_000,
  );
});
