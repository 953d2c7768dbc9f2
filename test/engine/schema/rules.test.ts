import { Database } from "bun:sqlite";
import { describe, expect, test } from "bun:test";
import { eq, sql } from "drizzle-orm";
import { integer, SQLiteSyncDialect, sqliteTable, text } from "drizzle-orm/sqlite-core";
import { GUEST } from "../../../src/engine/schema/access.ts";
import { buildModels } from "../../../src/engine/schema/model.ts";
import {
  allOf,
  asSql,
  readFilter,
  rowFilter,
  usesColumnsOf,
  writeFilter,
} from "../../../src/engine/schema/rules.ts";
import { anyone, api, authenticated, belongsTo, resource, role } from "../../../src/index.ts";

const plots = sqliteTable("plots", { id: integer().primaryKey(), owner: text() });
const beds = sqliteTable("beds", { id: integer().primaryKey(), plot_id: integer() });

const ada = { ...GUEST, id: "ada", role: "gardener" };
const nobody = () => false;
const isOwner = ({ id }) => id !== null && eq(plots.owner, id);

function build(plot, bed = {}) {
  const relations = { plot: belongsTo("plot", beds.plot_id) };
  const services = [
    resource({ name: "plot", table: plots, ...plot }),
    resource({ name: "bed", table: beds, relations, access: { read: anyone }, ...bed }),
  ];
  return Object.fromEntries(buildModels(api({ name: "garden", services }), 1));
}

/** The ids that SQLite selects with a filter. */
function select(table, filter) {
  using database = new Database(":memory:");
  database.run(`create table plots (id, owner); insert into plots values (1, 'ada'), (2, 'bo');
    create table beds (id, plot_id); insert into beds values (1, 1), (2, 2), (3, 1)`);
  const query = new SQLiteSyncDialect().sqlToQuery(sql`select id from ${table} where ${asSql(filter)}`);
  return database
    .query(query.sql)
    .values(...query.params)
    .flat();
}

test.each([
  ["no rule", {}, ada, []],
  ["a rule that gives nothing", { access: { read: () => undefined } }, ada, []],
  ["anyone", { access: { read: anyone } }, GUEST, [1, 2]],
  ["authenticated, for a guest", { access: { read: authenticated } }, GUEST, []],
  ["one of two roles", { access: { read: role("admin", "gardener") } }, ada, [1, 2]],
  ["another role", { access: { read: role("admin") } }, ada, []],
  ["a condition", { access: { read: isOwner } }, ada, [1]],
  ["a scope, for a token that is not narrowed", { access: { read: isOwner }, scope: "dig" }, ada, [1]],
  [
    "a scope that the token has",
    { access: { read: isOwner }, scope: "dig" },
    { ...ada, scopes: ["dig"] },
    [1],
  ],
  [
    "a scope that the token lacks",
    { access: { read: isOwner }, scope: "dig" },
    { ...ada, scopes: ["read"] },
    [],
  ],
])("the rows that are read with %s", (_case, options, caller, ids) => {
  expect(select(plots, rowFilter(build({ access: {}, ...options }).plot, "read", caller))).toEqual(ids);
});

test.each([
  ["every parent is readable", anyone, anyone, [1, 2, 3]],
  ["no parent is", nobody, anyone, []],
  ["some parents are", isOwner, anyone, [1, 3]],
  ["its own rule has an or", isOwner, () => sql`${beds.id} = 3 or ${beds.id} = 2`, [3]],
])("a child may be changed only under a readable parent: %s", (_case, read, update, ids) => {
  const { bed } = build({ access: { read } }, { under: "plot", access: { update } });
  expect(select(beds, rowFilter(bed, "update", ada))).toEqual(ids);
});

test("a rule is evaluated once for equal callers, and shared with no other caller or operation", () => {
  let calls = 0;
  const { plot } = build({ access: { read: ({ claims }) => ++calls > 0 && claims.member === true } });
  const member = () => ({ ...ada, claims: { member: true } });
  const results = [member(), member(), ada, GUEST, GUEST].map((caller) => rowFilter(plot, "read", caller));
  expect({ results, calls }).toEqual({ results: [true, true, false, false, false], calls: 3 });
  expect(rowFilter(plot, "delete", member())).toBe(false);
});

describe("a member", () => {
  test.each([
    ["no rules", {}, true, true],
    ["a read rule alone", { read: nobody }, false, false],
    ["a write rule alone", { write: nobody }, true, false],
    ["both", { read: nobody, write: anyone }, false, true],
  ])("with %s", (_case, rules, isRead, isWritten) => {
    const owner = build({ access: {}, fields: { owner: rules } }).plot.fields.get("owner");
    expect([readFilter(owner, ada), writeFilter(owner, ada)]).toEqual([isRead, isWritten]);
  });

  test("that is a relation needs a readable target", () => {
    const relation = build({ access: { read: isOwner } }).bed.relations.get("plot");
    expect([readFilter(relation, ada), readFilter(relation, GUEST)]).toEqual([true, false]);
  });
});

test("a denial outweighs every other filter", () => {
  expect([allOf(), allOf(true, true), allOf(true, sql`1`, false)]).toEqual([true, true, false]);
});

test("a table's columns are found at any depth of a condition", () => {
  const { plot, bed } = build({ access: {} });
  const condition = sql`not (${sql`1 in ${[plots.id]}`})`;
  expect([usesColumnsOf(condition, plot), usesColumnsOf(condition, bed)]).toEqual([true, false]);
});
