import { customType, integer, primaryKey, sqliteTable, text } from "drizzle-orm/sqlite-core";
import * as v from "valibot";
import { accounts } from "../../src/auth/index.ts";
import { anyone, api, belongsTo, createApp, hasMany, manyToMany, resource } from "../../src/index.ts";

/** Values as SQL, of every storage class, that are hard to put in a URL, a cursor or JSON. */
export const ODD_VALUES =
  String.raw`0 1 -7 2.5 1e-7 1e300 0.1+0.2 9e999 -9e999 9007199254740992 9007199254740993
  9223372036854775807 '1' '01' '2.5' '3' '' '.' '..' '...' '''''' '''.''' 'a/b' 'a,b' 'a%2Cb' '100%' '%25' 'a?b#c' 'a\b'
  'a+b' '~W10' 'null' 'x''ff''' '日本' 'a'||char(32) char(32) 'a'||char(10)||'b' cast(x'636166e9'as/**/text)
  cast(x'66fc72'as/**/text) x'' x'ff00' x'31'`.split(/\s+/);

export const TYPES = { any: "", text: "text", real: "real", integer: "int", blob: "blob" };
export const WIDTH = 99;

const mixed = (type) => customType({ dataType: () => type })();
const numbered = Array.from({ length: WIDTH }, (_, index) => `c${index}`);
const count = (to) => `with recursive n(i) as (select 1 union all select i + 1 from n where i < ${to})`;

const statements = [
  ...Object.entries(TYPES).flatMap(([name, type]) => [
    `create table ${name}_key (id ${type} primary key, label integer)`,
    ...ODD_VALUES.map((value, index) => `insert or ignore into ${name}_key values (${value}, ${index})`),
    `create table ${name}_child (id integer primary key, owner_id ${type}, label integer)`,
    `insert into ${name}_child (owner_id, label) select id, label from ${name}_key`,
    `insert into ${name}_child (owner_id, label) select id, label from ${name}_key`,
  ]),
  "create table caseless_key (id text primary key collate nocase, label integer)",
  "create table caseless_child (id integer primary key, owner_id text references caseless_key, label integer)",
  "insert into caseless_key values ('Ab', 1)",
  "insert into caseless_child values (1, 'aB', 1)",
  "create table pair (a, b text, primary key (a, b))",
  "insert into pair select id, id from any_key",
  "create table sparse (id text primary key, label integer)",
  "insert into sparse values (null, 1), (null, 2), (null, 3), (null, 4), (null, 5), ('null', 6), ('', 7)",
  "create table essay (id integer primary key, body text)",
  `${count(3)} insert into essay select i, hex(zeroblob(20000)) || (4 - i) from n`,
  `create table wide (id integer primary key, ${numbered})`,
  "insert into wide (id, c0, c50, c96, c97, c98) values (1, 'Émile', 'МОСКВА', 0.1 + 0.2, x'ff00', 'Bjørn \"Ὀδυσσεύς\"')",
  "insert into wide (id, c98) values (2, 'Cafe' || char(769) || 'ine'), (3, 'emile 東京 50%')",
  `create table named (id integer primary key, constructor, page, q, sort, "a[0]", "-b, c", "$key")`,
  "insert into named values (1, 'c', 7, 'x', 2, 'i', 'z', 'k'), (2, 'd', 8, 'y', 1, 'j', 'a', 'l')",
  "create table topic (id integer primary key)",
  "create table post (id integer primary key)",
  "create table filed (topic integer, post integer, primary key (topic, post))",
  "insert into topic values (1), (2)",
  `${count(20_001)} insert into post select i from n`,
  "insert into filed select 1, id from post union all select 2, 1",
  "create table land (id text primary key, name text)",
  "create table town (id integer primary key, name text, land_id text)",
  "create table street (id integer primary key, name text, town_id integer)",
  "create table house (id integer primary key, name text, street_id integer)",
  "insert into land values ('a/b', 'one'), ('..', 'two')",
  "insert into town values (1, 'one', 'a/b'), (2, 'two', '..')",
  "insert into street values (10, 'one', 1), (20, 'two', 2)",
  "insert into house values (100, 'one', 10)",
];

const open = { read: anyone, create: anyone, update: anyone, delete: anyone };

/** Tables as a connected database has them: any column may hold any value. */
function connected(database) {
  const serve = (name, columns, more = () => ({}), keys = ["id"]) => {
    const table = sqliteTable(name, columns, (own) => [primaryKey({ columns: keys.map((key) => own[key]) })]);
    return resource({ name, table, database, access: { read: anyone }, ...more(table) });
  };
  const untyped = (names) =>
    Object.fromEntries([["id", mixed("integer")], ...names.map((name) => [name, mixed("any")])]);
  const filed = sqliteTable("filed", { topic: mixed("integer"), post: mixed("integer") });
  return [
    ...[...Object.keys(TYPES), "caseless"].flatMap((name) => {
      const type = name === "caseless" ? "text" : name;
      const child = serve(
        `${name}_child`,
        { id: mixed("integer"), owner_id: mixed(type), label: mixed("integer") },
        (table) => ({ relations: { owner: belongsTo(`${name}_key`, table.owner_id) } }),
      );
      const owner = serve(`${name}_key`, { id: mixed(type), label: mixed("integer") }, () => ({
        relations: { children: hasMany(child.name, child.table.owner_id) },
      }));
      return [owner, child];
    }),
    serve("pair", { a: mixed("any"), b: mixed("text") }, undefined, ["a", "b"]),
    serve("sparse", { id: mixed("text"), label: mixed("integer") }),
    serve("essay", { id: mixed("integer"), body: mixed("text") }),
    serve("wide", untyped(numbered), () => ({ search: numbered })),
    serve("named", untyped(["constructor", "page", "q", "sort", "a[0]", "-b, c", "$key"]), () => ({
      access: open,
      collectionMethods: ["DELETE"],
    })),
    serve("post", untyped([])),
    serve("topic", untyped([]), () => ({
      relations: { posts: manyToMany("post", { from: filed.topic, to: filed.post }) },
      embed: ["posts"],
    })),
  ];
}

function nested() {
  const table = (name, more) => sqliteTable(name, { id: integer().primaryKey(), name: text(), ...more });
  const land = table("land", { id: text().primaryKey() });
  const town = table("town", { land_id: text() });
  const street = table("street", { town_id: integer() });
  const house = table("house", { street_id: integer() });
  const level = (name, table, under, relations) =>
    resource({ name, table, under, relations, input: v.object({ name: v.string() }), access: open });
  return [
    level("land", land, undefined, { towns: hasMany("town", town.land_id) }),
    level("town", town, "land", {
      land: belongsTo("land", town.land_id),
      streets: hasMany("street", street.town_id),
    }),
    level("street", street, "town", {
      town: belongsTo("town", street.town_id),
      houses: hasMany("house", house.street_id),
    }),
    level("house", house, "street", { street: belongsTo("street", house.street_id) }),
  ];
}

export function oddities(database, adminPassword) {
  const use = [{ migrations: { oddities: [{ name: "tables", statements }] } }, accounts({ adminPassword })];
  const log = ({ error }) => error && console.log(String(error));
  return createApp({
    database,
    log,
    apis: [api({ name: "oddities", services: [...connected(database), ...nested()], use })],
  });
}
