// Sends random writes to an API over a random schema, makes the same writes in plain SQL on a twin
// database, and compares every table after each step.
import { afterAll, describe, expect, test } from "bun:test";
import { NEEDS_MYSQL, NEEDS_POSTGRES } from "../support/servers.ts";
import { MYSQL, POSTGRES } from "./twin/servers.ts";
import { SQLITE } from "./twin/sqlite.ts";
import { Twins } from "./twin/twins.ts";

const SEED = Number(process.env.HALLWAY_SEED ?? 1);
const STEPS_A_SCHEMA = 50;
/** The first test on a server also starts it. */
const TIMEOUT_MS = 90_000;

const relationsOf = (twins, table, kind) =>
  [...twins.findPlan(table).relations]
    .filter(([, relation]) => relation.kind === kind)
    .map(([name, relation]) => {
      const holder = twins.tables.find((each) => each.name === relation.keyTable.name);
      const columnOf = (wanted) => holder.columns.find((each) => each.name === wanted);
      return { name, holder, near: columnOf(relation.column ?? relation.from), far: columnOf(relation.to) };
    });

function changesFor(twins, table) {
  const changed = table.columns.filter((column) => !table.keys.includes(column) && twins.random.chance(0.5));
  return new Map(
    changed.map((column) => [column, twins.random.chance(0.05) ? null : twins.valueFor(column, false)]),
  );
}

const ON_A_TABLE = {
  async create(twins, table) {
    const values = twins.newValues(table);
    let key;
    const record = await twins.expectSame(["POST", twins.pathOf(table), twins.bodyOf(values)], async () => {
      key = twins.whereKey(table, await twins.insert(table, values));
    });
    if (!record) return;
    await twins.compare();
    twins.expectRecord(
      record,
      twins.rowsOf(table).find((row) => twins.whereKey(table, row) === key),
    );
  },
  async createList(twins, table) {
    const list = [twins.newValues(table), twins.newValues(table)];
    await twins.expectSame(["POST", twins.pathOf(table), list.map(twins.bodyOf)], async () => {
      for (const values of list) await twins.insert(table, values);
    });
  },
  async createWithChildren(twins, table) {
    const relation = twins.random.pick(relationsOf(twins, table, "hasMany"));
    if (!relation) return;
    const { name, holder, near } = relation;
    const values = twins.newValues(table);
    const children = [twins.newValues(holder, near), twins.newValues(holder, near)];
    // An item with the key of a row that is there names that row, and creates none.
    const namesRow = (child) => twins.rowsOf(holder).length > 0 && holder.keys.every((key) => child.has(key));
    if (children.some(namesRow)) return;
    const body = { ...twins.bodyOf(values), [name]: children.map(twins.bodyOf) };
    await twins.expectSame(["POST", twins.pathOf(table), body], async () => {
      const key = (await twins.insert(table, values)).get(table.keys[0]);
      for (const child of children) await twins.insert(holder, new Map([...child, [near, key]]));
    });
  },
  /** A walk by cursor, in any order, meets the records of a numbered page. */
  async walk(twins, table) {
    const column = twins.random.pick(table.columns.filter(({ name }) => /^\w+$/.test(name)));
    if (!column) return;
    const path = `${twins.pathOf(table)}?sort=${twins.random.pick(["", "-"])}${column.name}`;
    const itemsOf = ({ json }) => Object.values(json._embedded)[0];
    const page = await twins.send("GET", `${path}&page_size=100`);
    if (!page.ok || itemsOf(page).some(({ _links }) => !_links)) return;
    const walked = [];
    for (let next = `${path}&page_size=2&after=`; next && walked.length <= 100; ) {
      const reply = await twins.send("GET", next);
      walked.push(...itemsOf(reply));
      next = reply.json._links.next?.href;
    }
    expect(walked).toEqual(itemsOf(page));
  },
  writeBehindTheApi: (twins, table) => twins.writeBehindTheApi(table),
};

const ON_A_RECORD = {
  async patch(twins, table, { row, url }) {
    const { jsonOf, quoted } = twins.dialect;
    const values = changesFor(twins, table);
    for (const [column, value] of values) {
      const [sent, stored] = [jsonOf(value, column), jsonOf(row.get(column), column)];
      // What GET gave for a value is that value, whatever else it could spell. Two objects would be merged.
      const isMerge = [sent, stored].every((json) => json?.constructor === Object);
      if (isMerge || Bun.deepEquals(sent, stored)) values.delete(column);
    }
    const assignments = [...values].map(([column, value]) => twins.equalsSql(column, value));
    await twins.expectSame(["PATCH", url, twins.bodyOf(values)], async () => {
      if (values.size > 0)
        await twins.pair.onTwin(
          `update ${quoted(table.name)} set ${assignments} where ${twins.whereKey(table, row)}`,
        );
    });
  },
  async putWhatGetGave(twins, _table, { row, url }) {
    const { json } = await twins.send("GET", url);
    twins.expectRecord(json, row);
    await twins.expectSame(["PUT", url, json], async () => {});
  },
  async remove(twins, table, { row, url }) {
    const removeFrom = ({ name }, where) =>
      twins.pair.onTwin(`delete from ${twins.dialect.quoted(name)} where ${where}`);
    await twins.expectSame(["DELETE", url], async () => {
      for (const { holder, near } of relationsOf(twins, table, "manyToMany")) {
        if (holder.isLink && twins.dialect.unstatedActions.includes(near.action ?? "no action"))
          await removeFrom(holder, twins.equalsSql(near, row.get(table.keys[0])));
      }
      await removeFrom(table, twins.whereKey(table, row));
    });
  },
  async setLinks(twins, table, { row, url }) {
    const relation = relationsOf(twins, table, "manyToMany").find(({ holder }) => holder.isLink);
    if (!relation) return;
    const { jsonOf, literal, quoted } = twins.dialect;
    const { onTwin } = twins.pair;
    const { name, holder, near, far } = relation;
    const [farKey] = far.target.keys;
    const wanted = twins
      .rowsOf(far.target)
      .filter(() => twins.random.chance(0.4))
      .map((each) => each.get(farKey));
    const ownKey = row.get(table.keys[0]);
    const links = `from ${quoted(holder.name)} where ${twins.equalsSql(near, ownKey)}`;
    await twins.expectSame(["PATCH", url, { [name]: wanted.map((key) => jsonOf(key, farKey)) }], async () => {
      const existing = `select ${quoted(farKey.name)} from ${quoted(far.target.name)}`;
      const unwanted = wanted.map((key) => ` and ${quoted(far.name)} != ${literal(key)}`).join("");
      await onTwin(`delete ${links} and ${quoted(far.name)} in (${existing})${unwanted}`);
      for (const key of wanted) {
        const found = await onTwin(`select 1 ${links} and ${twins.equalsSql(far, key)}`);
        if (found.length === 0)
          await twins.insert(
            holder,
            new Map([
              [near, ownKey],
              [far, key],
            ]),
          );
      }
    });
  },
};

async function step(twins) {
  const table = twins.random.pick(twins.tables.filter(({ keys }) => keys.length > 0));
  const name = twins.random.pick(Object.keys({ ...ON_A_TABLE, ...ON_A_RECORD }));
  if (name in ON_A_TABLE) await ON_A_TABLE[name](twins, table);
  else {
    const record = await twins.pickRecord(table);
    if (record) await ON_A_RECORD[name](twins, table, record);
  }
  await twins.compare();
}

for (const [name, dialect, usualSteps, skipped] of [
  ["SQLite", SQLITE, 2000, ""],
  ["PostgreSQL", POSTGRES, 600, NEEDS_POSTGRES],
  ["MySQL", MYSQL, 600, NEEDS_MYSQL],
]) {
  const steps = Number(process.env.HALLWAY_STEPS ?? usualSteps);
  const seeds = Array.from({ length: steps / STEPS_A_SCHEMA }, (_, index) => SEED + index);

  describe.skipIf(skipped)(`${name}${skipped}`, () => {
    afterAll(() => dialect.close?.());

    test.each(seeds)(
      "the API and plain SQL leave the same tables, seed %d",
      async (seed) => {
        const twins = new Twins(dialect, seed);
        try {
          await twins.open();
          for (let count = 0; count < STEPS_A_SCHEMA; count++) await step(twins);
        } catch (error) {
          const causes = twins.failures.map((failure) => failure.cause ?? failure);
          throw new Error([error.message, twins.last, ...causes, ...twins.statements].join("\n"), {
            cause: error,
          });
        } finally {
          await twins.pair?.close();
        }
      },
      TIMEOUT_MS,
    );
  });
}
