import { expect } from "bun:test";
import { overlay } from "../../../src/connect/overlay/apply.ts";
import { parseOverlay } from "../../../src/connect/overlay/check.ts";
import { describeService } from "../../../src/connect/overlay/describe.ts";
import { planResources } from "../../../src/connect/plan.ts";
import { buildResources } from "../../../src/connect/resources.ts";
import { anyone, api, createApp } from "../../../src/index.ts";
import { sqlite } from "../../../src/platform/bun/index.ts";
import { randomOf, randomSchema } from "./random-schema.ts";

/** Keeps the digits of a number that JavaScript would round. */
const keepDigits = (_name, value, { source }) =>
  typeof value === "number" && String(value) !== source ? JSON.rawJSON(source) : value;

/** A database behind an API, and its twin, which only plain SQL changes. */
export class Twins {
  failures = [];

  constructor(dialect, seed) {
    this.dialect = dialect;
    this.random = randomOf(seed);
    Object.assign(this, randomSchema(this.random, dialect));
  }

  async open() {
    this.pair = await this.dialect.open(this.tables);
    const { served, builders, readTables, onTwin, onServed } = this.pair;
    for (const sql of this.statements) await Promise.all([onTwin(sql), onServed(sql)]);
    const ignore = () => {};
    this.plans = planResources(await readTables(ignore), undefined, ignore);
    // Whatever the schema, its own description is a definition that fits it.
    const definition = { services: this.plans.map(describeService) };
    parseOverlay(
      definition,
      { roles: [], versions: null, targets: [], reserved: [], tables: [] },
      this.plans,
    );
    const services = buildResources(served, overlay(this.plans, definition), anyone, anyone, builders);
    const log = ({ error }) => error && this.failures.push(error);
    this.app = createApp({ database: sqlite(":memory:"), apis: [api({ name: "twin", services })], log });
    await this.compare();
    for (const table of this.tables) {
      for (let count = 0; count < 4; count++) {
        await this.writeBehindTheApi(table);
        await this.compare();
      }
    }
  }

  async send(method, path, body) {
    this.last = `${method} ${path} ${JSON.stringify(body)}`;
    const headers = { "content-type": "application/json" };
    const reply = await this.app.request(path, { method, headers, body: body && JSON.stringify(body) });
    const json = reply.status === 204 ? undefined : JSON.parse(await reply.text(), keepDigits);
    this.last += `\n-> ${reply.status} ${JSON.stringify(json, (name, value) => (name === "_links" ? undefined : value))}`;
    expect(reply.status).toBeLessThan(500);
    return { ok: reply.ok, json };
  }

  /** Gives the database's reason for refusing a write, if it does. */
  refusalOf = (write) =>
    write.then(
      () => undefined,
      (error) => (this.dialect.isRefusal(error) ? error.message : Promise.reject(error)),
    );

  /** The API takes a write exactly when the database does. */
  async expectSame(request, inSql) {
    const { ok, json } = await this.send(...request);
    await this.pair.onTwin("begin");
    let refusal;
    try {
      refusal = await this.refusalOf(inSql());
    } finally {
      await this.pair.onTwin(refusal ? "rollback" : "commit");
    }
    expect({ ok, refusal }).toMatchObject({ ok: refusal === undefined });
    return ok ? json : undefined;
  }

  /** Also reads the twin's rows, for `rowsOf`. */
  async compare() {
    const { served, twin, rows } = await this.pair.dump();
    expect(served).toEqual(twin);
    this.rows = rows;
  }

  rowsOf = (table) => this.rows.get(table);
  findPlan = (table) => this.plans.find((plan) => plan.table.name === table.name);
  pathOf = (table) => `/${this.findPlan(table).path}`;
  bodyOf = (values) =>
    Object.fromEntries(
      [...values].map(([column, value]) => [column.name, this.dialect.jsonOf(value, column)]),
    );
  equalsSql = (column, value) => `${this.dialect.quoted(column.name)} = ${this.dialect.literal(value)}`;
  whereKey = (table, row) => table.keys.map((key) => this.equalsSql(key, row.get(key))).join(" and ");

  valueFor(column, isKey) {
    const { random, dialect } = this;
    // A null for a column that needs a value is its default in a POST, so only PATCH sends one.
    if (!isKey && !column.notNull && random.chance(0.1)) return null;
    const parent = column.target && random.chance(0.9) && random.pick(this.rowsOf(column.target));
    const value = parent ? parent.get(column.target.keys[0]) : null;
    // The database takes a pointer that guesses a key which the same write is given. The API need not.
    const mayGuessKey = column.target && column.type === "integer";
    return value ?? (mayGuessKey ? dialect.unusedKey : random.pick(dialect.values[column.type]));
  }

  /** Values for a new row. A key is left out only where the database generates one. */
  newValues(table, without) {
    const isSent = (column) =>
      table.keys.includes(column)
        ? !column.isGenerated || this.random.chance(0.4)
        : this.random.chance(column.notNull ? 0.95 : 0.7);
    const sent = table.columns.filter((column) => column !== without && isSent(column));
    return new Map(sent.map((column) => [column, this.valueFor(column, table.keys.includes(column))]));
  }

  insertSql(table, values, odd) {
    const { quoted, literal, defaultRow } = this.dialect;
    const names = [...values.keys()].map(({ name }) => quoted(name));
    const literals = [...values].map(([column, value]) => odd?.get(column) ?? literal(value));
    return `insert into ${quoted(table.name)} ${values.size > 0 ? `(${names}) values (${literals})` : defaultRow}`;
  }

  /** Inserts a row in the twin, and gives at least its key. */
  insert = (table, values, odd) => this.pair.insert(table, values, (row) => this.insertSql(table, row, odd));

  async writeBehindTheApi(table) {
    const values = this.newValues(table);
    const odd = new Map(
      [...values.keys()]
        .filter((column) => !table.keys.includes(column) && !column.target && this.random.chance(0.25))
        .map((column) => [column, this.random.pick(this.dialect.oddLiterals(column))]),
    );
    this.last = this.insertSql(table, values, odd);
    const refusal = await this.refusalOf(this.pair.onServed(this.last));
    if (!refusal) await this.insert(table, values, odd);
  }

  expectRecord(record, row) {
    const { hasJsonForm, jsonOf } = this.dialect;
    for (const [column, value] of row)
      if (hasJsonForm(value))
        expect([column.name, record[column.name]]).toEqual([column.name, jsonOf(value, column)]);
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
      table.keys.every((key) => each[key.name] === this.dialect.jsonOf(row.get(key), key)),
    );
    this.expectRecord(record, row);
    return { row, url: record._links.self.href };
  }
}
