// Sends random writes to an API over a random schema, makes the same writes in plain SQL on a twin
// database, and compares every table after each step.
import { Database } from "bun:sqlite";
import { expect, test } from "bun:test";
import { introspect } from "../../src/connect/introspect.ts";
import { planResources } from "../../src/connect/plan.ts";
import { buildResources } from "../../src/connect/resources.ts";
import { anyone, api, createApp } from "../../src/index.ts";
import { sqlite } from "../../src/platform/bun/index.ts";
import { ODD_VALUES, quoted, randomOf, randomSchema, VALUES } from "./random-schema.ts";

const STEPS = Number(process.env.HALLWAY_STEPS ?? 2000);
const SEED = Number(process.env.HALLWAY_SEED ?? 1);
const STEPS_A_SCHEMA = 50;
const UNUSED_KEY = -777;

function literal(value) {
  if (value instanceof Uint8Array) return `x'${value.toHex()}'`;
  if (typeof value === "string") return `'${value.replaceAll("'", "''")}'`;
  return String(value);
}

/** A value as the API documents it. */
function jsonOf(value, { type }) {
  if (value instanceof Uint8Array) return value.toBase64();
  // A blob column is always base64, even of a number or text that another program put there.
  if (type === "blob" && value !== null) return new TextEncoder().encode(value).toBase64();
  if (typeof value !== "bigint") return value;
  if (type === "boolean" && (value === 0n || value === 1n)) return value === 1n;
  return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
}

const bodyOf = (values) =>
  Object.fromEntries([...values].map(([column, value]) => [column.name, jsonOf(value, column)]));
const dumpSql = ({ name, columns }) =>
  `select ${columns.map((column) => `typeof(${quoted(column.name)}) || ':' || iif(typeof(${quoted(column.name)}) in ('text', 'blob'), hex(${quoted(column.name)}), quote(${quoted(column.name)}))`).join(" || ' ' || ")} as row from ${quoted(name)} order by 1`;
const AUDIT = { name: "audit", columns: [{ name: "what" }] };

class Twins {
  twin = new Database(":memory:", { safeIntegers: true });
  served = sqlite(":memory:");
  failures = [];

  constructor(seed) {
    this.random = randomOf(seed);
    Object.assign(this, randomSchema(this.random));
    this.twin.run("pragma foreign_keys = on");
  }

  async open() {
    for (const sql of this.statements) await this.onBoth(sql);
    const ignore = () => {};
    this.plans = planResources(await introspect(this.served, ignore), undefined, ignore);
    const services = buildResources(this.served, this.plans, anyone, anyone);
    const log = ({ error }) => error && this.failures.push(error);
    this.app = createApp({ database: sqlite(":memory:"), apis: [api({ name: "twin", services })], log });
    for (const table of this.tables)
      for (let count = 0; count < 4; count++) await this.writeBehindTheApi(table);
  }

  async onBoth(sql) {
    this.twin.run(sql);
    await this.served.write([{ sql, params: [] }]);
  }

  async send(method, path, body) {
    this.last = `${method} ${path} ${JSON.stringify(body)}`;
    const headers = { "content-type": "application/json" };
    const reply = await this.app.request(path, { method, headers, body: body && JSON.stringify(body) });
    const json = reply.status === 204 ? undefined : await reply.json();
    this.last += `\n-> ${reply.status} ${JSON.stringify(json, (name, value) => (name === "_links" ? undefined : value))}`;
    expect(reply.status).toBeLessThan(500);
    return { ok: reply.ok, json };
  }

  /** The API takes a write exactly when SQLite does. */
  async expectSame(request, inSql) {
    const { ok, json } = await this.send(...request);
    let refusal;
    try {
      this.twin.transaction(inSql)();
    } catch (error) {
      if (!String(error.code).startsWith("SQLITE_CONSTRAINT") && error.code !== "SQLITE_MISMATCH")
        throw error;
      refusal = error.message;
    }
    expect({ ok, refusal }).toMatchObject({ ok: refusal === undefined });
    return ok ? json : undefined;
  }

  async compare() {
    const queries = [...this.tables, AUDIT].map(dumpSql);
    const served = await this.served.read(queries.map((sql) => ({ sql, params: [] })));
    expect(served).toEqual(queries.map((sql) => this.twin.query(sql).all()));
  }

  rowsOf = ({ name, columns }) =>
    this.twin
      .query(`select * from ${quoted(name)}`)
      .values()
      .map((row) => new Map(columns.map((column, index) => [column, row[index]])));
  findPlan = (table) => this.plans.find((plan) => plan.table.name === table.name);
  pathOf = (table) => `/${this.findPlan(table).path}`;

  valueFor(column, isKey) {
    const { random } = this;
    // A null for a column that needs a value is its default in a POST, so only PATCH sends one.
    if (!isKey && !column.notNull && random.chance(0.1)) return null;
    const parent = column.target && random.chance(0.9) && random.pick(this.rowsOf(column.target));
    const value = parent ? parent.get(column.target.keys[0]) : null;
    // SQLite takes a pointer that guesses a rowid which the same write is given. The API need not.
    const mayGuessRowid = column.target && column.type === "integer";
    return value ?? (mayGuessRowid ? UNUSED_KEY : random.pick(VALUES[column.type]));
  }

  /** Values for a new row. A key is left out only where SQLite picks a harmless one. */
  newValues(table, without) {
    const isRowid = (column) =>
      table.keys.length === 1 && column.type === "integer" && !column.target && !table.withoutRowid;
    const isSent = (column) =>
      table.keys.includes(column)
        ? !isRowid(column) || this.random.chance(0.4)
        : this.random.chance(column.notNull ? 0.95 : 0.7);
    const sent = table.columns.filter((column) => column !== without && isSent(column));
    return new Map(sent.map((column) => [column, this.valueFor(column, table.keys.includes(column))]));
  }

  insertSql(table, values, spell = literal) {
    const row = `(${[...values.keys()].map(({ name }) => quoted(name))}) values (${[...values].map(([column, value]) => spell(value, column))})`;
    return `insert into ${quoted(table.name)} ${values.size > 0 ? row : "default values"}`;
  }

  insert(table, values) {
    const [row] = this.twin.prepare(`${this.insertSql(table, values)} returning *`).values();
    return new Map(table.columns.map((column, index) => [column, row[index]]));
  }

  whereKey = (table, row) =>
    table.keys.map((key) => `${quoted(key.name)} = ${literal(row.get(key))}`).join(" and ");

  async writeBehindTheApi(table) {
    const mayBeOdd = (column) => !table.keys.includes(column) && !column.target;
    const spell = (value, column) =>
      mayBeOdd(column) && this.random.chance(0.2) ? this.random.pick(ODD_VALUES) : literal(value);
    const sql = this.insertSql(table, this.newValues(table), spell);
    this.last = sql;
    await this.onBoth(sql).catch((error) => expect(error.code).toMatch(/CONSTRAINT|MISMATCH/));
  }

  /** A row of the twin, and the URL that the API lists for it. The list must hold the twin's keys. */
  async pickRecord(table) {
    const { json } = await this.send("GET", `${this.pathOf(table)}?page_size=100`);
    const [records] = Object.values(json._embedded);
    const rows = this.rowsOf(table);
    expect(json.total_items).toBe(rows.length);
    const row = this.random.pick(rows);
    // A row with a null in its key has no URL.
    if (!row || table.keys.some((key) => row.get(key) === null)) return undefined;
    const record = records.find((each) =>
      table.keys.every((key) => each[key.name] === jsonOf(row.get(key), key)),
    );
    expectRecord(record, row);
    return { row, url: record._links.self.href };
  }
}

/** JSON has no infinity, and text that is not UTF-8 has no one reading. */
const hasJsonForm = (value) =>
  Math.abs(Number(value)) !== Number.POSITIVE_INFINITY && !String(value).includes("caf");

function expectRecord(record, row) {
  for (const [column, value] of row)
    if (hasJsonForm(value))
      expect([column.name, record[column.name]]).toEqual([column.name, jsonOf(value, column)]);
}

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

function update(twins, table, row, values) {
  const assignments = [...values].map(([column, value]) => `${quoted(column.name)} = ${literal(value)}`);
  if (values.size > 0)
    twins.twin.run(`update ${quoted(table.name)} set ${assignments} where ${twins.whereKey(table, row)}`);
}

const ON_A_TABLE = {
  async create(twins, table) {
    const values = twins.newValues(table);
    let row;
    const record = await twins.expectSame(["POST", twins.pathOf(table), bodyOf(values)], () => {
      row = twins.insert(table, values);
    });
    if (record)
      expectRecord(
        record,
        twins.rowsOf(table).find((each) => twins.whereKey(table, each) === twins.whereKey(table, row)),
      );
  },
  async createList(twins, table) {
    const list = [twins.newValues(table), twins.newValues(table)];
    await twins.expectSame(["POST", twins.pathOf(table), list.map(bodyOf)], () => {
      for (const values of list) twins.insert(table, values);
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
    await twins.expectSame(
      ["POST", twins.pathOf(table), { ...bodyOf(values), [name]: children.map(bodyOf) }],
      () => {
        const key = twins.insert(table, values).get(table.keys[0]);
        for (const child of children) twins.insert(holder, new Map([...child, [near, key]]));
      },
    );
  },
  writeBehindTheApi: (twins, table) => twins.writeBehindTheApi(table),
};

const ON_A_RECORD = {
  async patch(twins, table, { row, url }) {
    const values = changesFor(twins, table);
    // What GET gave for a value is that value, whatever else it could spell.
    for (const [column, value] of values)
      if (jsonOf(value, column) === jsonOf(row.get(column), column)) values.delete(column);
    await twins.expectSame(["PATCH", url, bodyOf(values)], () => update(twins, table, row, values));
  },
  async putWhatGetGave(twins, _table, { row, url }) {
    const { json } = await twins.send("GET", url);
    expectRecord(json, row);
    await twins.expectSame(["PUT", url, json], () => {});
  },
  async remove(twins, table, { row, url }) {
    await twins.expectSame(["DELETE", url], () => {
      for (const { holder, near } of relationsOf(twins, table, "manyToMany")) {
        if (holder.isLink && (near.action ?? "no action") === "no action")
          twins.twin.run(
            `delete from ${quoted(holder.name)} where ${quoted(near.name)} = ${literal(row.get(table.keys[0]))}`,
          );
      }
      twins.twin.run(`delete from ${quoted(table.name)} where ${twins.whereKey(table, row)}`);
    });
  },
  async setLinks(twins, table, { row, url }) {
    const relation = relationsOf(twins, table, "manyToMany").find(({ holder }) => holder.isLink);
    if (!relation) return;
    const { name, holder, near, far } = relation;
    const [farKey] = far.target.keys;
    const wanted = twins
      .rowsOf(far.target)
      .filter(() => twins.random.chance(0.4))
      .map((each) => each.get(farKey));
    const own = `${quoted(near.name)} = ${literal(row.get(table.keys[0]))}`;
    await twins.expectSame(["PATCH", url, { [name]: wanted.map((key) => jsonOf(key, farKey)) }], () => {
      const existing = `select ${quoted(farKey.name)} from ${quoted(far.target.name)}`;
      twins.twin.run(
        `delete from ${quoted(holder.name)} where ${own} and ${quoted(far.name)} in (${existing}) and ${quoted(far.name)} not in (${wanted.map(literal)})`,
      );
      for (const key of wanted) {
        const isLinked = twins.twin
          .prepare(
            `select 1 from ${quoted(holder.name)} where ${own} and ${quoted(far.name)} = ${literal(key)}`,
          )
          .get();
        if (!isLinked)
          twins.insert(
            holder,
            new Map([
              [near, row.get(table.keys[0])],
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

const seeds = Array.from({ length: STEPS / STEPS_A_SCHEMA }, (_, index) => SEED + index);

test.each(seeds)("the API and plain SQL leave the same tables, seed %d", async (seed) => {
  const twins = new Twins(seed);
  try {
    await twins.open();
    for (let count = 0; count < STEPS_A_SCHEMA; count++) await step(twins);
  } catch (error) {
    const causes = twins.failures.map((failure) => failure.cause ?? failure);
    throw new Error([error.message, twins.last, ...causes, ...twins.statements].join("\n"), { cause: error });
  } finally {
    twins.served.close();
    twins.twin.close();
  }
});
