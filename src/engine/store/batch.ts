import { is, SQL, sql } from "drizzle-orm";
import type { SQLiteTable } from "drizzle-orm/sqlite-core";
import { type Caller, GUEST } from "../declare/access.ts";
import type { Fields } from "../declare/context.ts";
import { type Field, type Model, soleKey } from "../declare/model.ts";
import { denial } from "../http/denial.ts";
import { fingerprintOf, type Joined } from "./current.ts";
import type { Statement } from "./database.ts";
import { guard } from "./guard.ts";
import { bindKey, bindKeys, fromText, joinKey, keyIn, keyIs } from "./keys.ts";
import { positionsFor } from "./positions.ts";
import { asSql, mayRead, prepared, verdictOn } from "./rules.ts";
import type { Change, Current } from "./source.ts";
import { list, statement, type Values } from "./statement.ts";
import { encode } from "./values.ts";

const slot = sql.placeholder;
const nameOf = (column: { name: string }): SQL => sql`${sql.identifier(column.name)}`;

/** A record's key, or for a new one whose key SQLite picks, how many inserts its table had before. */
export type Reference = string | number;

/**
 * Turns changes into the statements of one atomic batch. No statement can see the result of
 * another, so a new row is found again by counting back from its table's last rowid.
 */
export class Batch {
  readonly statements: Statement[] = [];
  /** How many rows were given their key by SQLite, by table. */
  readonly inserted = new Map<SQLiteTable, number>();
  /** The keys that are known ahead, of the rows that are created or updated. */
  readonly keys: string[] = [];
  readonly #caller: Caller;
  readonly #now = Date.now();

  constructor(caller: Caller) {
    this.#caller = caller;
  }

  /** Makes the batch fail, to be tried again, if the record is not as it was read. */
  expect({ model, current }: Change): void {
    if (!current) return;
    const same = (): SQL =>
      sql`(select ${fingerprintOf(model)} from ${model.table} where ${keyIs(model)}) is ${slot("was")}`;
    const values = { ...bindKey(model, current.key), was: current.fingerprint };
    this.statements.push(guard(prepared(model, GUEST, "expect", same), values));
  }

  add(change: Change): Reference {
    const { model, current, write } = change;
    if (!current) return this.#create(change);
    if (write.operation === "update") {
      this.#update(change, current);
    } else {
      this.#delete(model, current.key);
      this.statements.push(...change.statements);
    }
    return current.key;
  }

  #push(model: Model, what: string, make: () => SQL, values: Values): void {
    this.statements.push(statement(prepared(model, GUEST, `batch ${what}`, make), values));
  }

  #stamp(field: Field, previous?: unknown): unknown {
    // Each write moves the stamp, and so the ETag, even within one millisecond.
    const after = field.column.dataType === "string" ? Date.parse(String(previous)) + 1 : 0;
    const time = Math.max(after || 0, this.#now);
    return field.type === "integer" ? Math.floor(time / 1000) : new Date(time).toISOString();
  }

  #assignments(model: Model, values: Fields): { fields: Field[]; bound: Values; shape: string } {
    const fields = [...model.columns.values()].filter(({ name }) => values[name] !== undefined);
    const bound: Values = {};
    for (const field of fields) bound[field.name] = encode(field, values[field.name]);
    return { fields, bound, shape: fields.map(({ name }) => name).join() };
  }

  #create(change: Change): Reference {
    const { model } = change;
    const values = { ...change.write.values };
    for (const field of model.columns.values()) {
      const { name, column } = field;
      if (values[name] !== undefined) continue;
      const fallback = column.defaultFn ?? column.onUpdateFn;
      const value = fallback ? fallback() : column.default;
      if (isStamp(field)) values[name] = this.#stamp(field);
      else if (!is(value, SQL)) values[name] = value;
    }
    const { fields, bound, shape } = this.#assignments(model, values);
    const insert = (): SQL => {
      const row = sql`(${list(fields.map(({ column }) => nameOf(column)))}) values (${list(fields.map(({ name }) => slot(name)))})`;
      return sql`insert into ${model.table} ${fields.length > 0 ? row : sql`default values`}`;
    };
    this.#push(model, `insert ${shape}`, insert, bound);

    const parts = model.keys.map(({ name }) =>
      bound[name] instanceof Uint8Array ? bound[name].toHex() : bound[name],
    );
    const count = this.inserted.get(model.table) ?? 0;
    const own = parts.includes(undefined) ? count : joinKey(parts);
    if (typeof own === "string") this.keys.push(own);
    else this.inserted.set(model.table, count + 1);

    const caller = this.#caller;
    const verdict = verdictOn(model, "create", caller);
    if (verdict !== true) {
      const row =
        typeof own === "string" ? keyIs(model) : sql`rowid = (select max(rowid) from ${model.table})`;
      const allowed = sql`exists (select 1 from ${model.table} where ${row} and ${asSql(verdict)})`;
      const refusal = (): ReturnType<typeof denial> => denial(caller, `create this ${model.name}`);
      this.statements.push(guard(allowed, typeof own === "string" ? bindKey(model, own) : {}, refusal));
    }
    this.#relate(change, own);
    return own;
  }

  #update(change: Change, current: Current): void {
    const { model } = change;
    const values = { ...change.write.values };
    const changed = Object.keys(values).filter((name) => values[name] !== undefined);
    const stamp = model.columns.get("updated_at");
    // A change that only some callers can see must not show in a stamp that all can.
    const shown = changed.some((name) => isShown(model, name));
    if (stamp && isStamp(stamp) && (shown || change.touch)) {
      values.updated_at = this.#stamp(stamp, current.row.updated_at);
    }
    for (const { name, column } of changed.length > 0 ? model.columns.values() : []) {
      const value = column.onUpdateFn?.();
      if (!is(value, SQL)) values[name] ??= value ?? values[name];
    }
    const { fields, bound, shape } = this.#assignments(model, values);
    if (fields.length > 0) {
      const set = (): SQL => list(fields.map(({ name, column }) => sql`${nameOf(column)} = ${slot(name)}`));
      const update = (): SQL => sql`update ${model.table} set ${set()} where ${keyIs(model)}`;
      this.#push(model, `update ${shape}`, update, { ...bound, ...bindKey(model, current.key) });
    }
    this.keys.push(current.key);
    this.#relate(change, current.key);
  }

  #delete(model: Model, key: string): void {
    // A join table need not have foreign keys that cascade.
    for (const link of model.links.values()) {
      if (link.kind !== "manyToMany" || !link.writable) continue;
      const unlink = (): SQL =>
        sql`delete from ${link.from.table} where ${link.from} = ${fromText(slot("key"), soleKey(model))}`;
      this.#push(model, `unlink all ${link.name}`, unlink, { key });
    }
    const remove = (): SQL => sql`delete from ${model.table} where ${keyIs(model)}`;
    this.#push(model, "delete", remove, bindKey(model, key));
  }

  #relate(change: Change, own: Reference): void {
    for (const [link, items] of change.links) this.#setList(change, link as Joined, own, items);
    this.statements.push(...change.statements);
  }

  #setList({ model, current }: Change, link: Joined, own: Reference, items: (string | Change)[]): void {
    const before = new Map(current?.linked[link.name]?.map(({ key, position }) => [key, position]));
    const after = items.map((item) => (typeof item === "string" ? item : this.#create(item)));
    const run = (
      what: string,
      other: Reference,
      position: number,
      make: (from: SQL, to: SQL) => SQL,
    ): void => {
      const query = (): SQL => make(referTo(model, own, "own"), referTo(link.model, other, "other"));
      const values = { own: this.#bind(model, own), other: this.#bind(link.model, other), position };
      this.#push(model, `${what} ${link.name} ${typeof own} ${typeof other}`, query, values);
    };
    const { table } = link.from;
    const pair = (from: SQL, to: SQL): SQL => sql`${link.from} = ${from} and ${link.to} = ${to}`;
    const order = link.position;
    const dropped = [...before.keys()].filter((key) => !after.includes(key));
    for (const key of dropped)
      run("unlink", key, 0, (from, to) => sql`delete from ${table} where ${pair(from, to)}`);
    const standing = after.map((item) => (typeof item === "string" ? before.get(item) : undefined));
    const positions = positionsFor(standing);
    const moved = after.filter((item, index) => {
      const [was, position = 0] = [standing[index], positions[index]];
      if (was === undefined) {
        const columns = list([link.from, link.to, ...(order ? [order] : [])].map(nameOf));
        const more = order ? sql`, ${slot("position")}` : sql``;
        run(
          "link",
          item,
          position,
          (from, to) => sql`insert into ${table} (${columns}) values (${from}, ${to}${more})`,
        );
      } else if (order && was !== position) {
        run(
          "move",
          item,
          position,
          (from, to) =>
            sql`update ${table} set ${nameOf(order)} = ${slot("position")} where ${pair(from, to)}`,
        );
      } else {
        return false;
      }
      return true;
    });
    if (current) this.#stampIfShown(model, current, link, [...dropped, ...moved]);
  }

  /** Moves `updated_at` for a change to a list, unless it touched only what guests cannot see. */
  #stampIfShown(model: Model, current: Current, link: Joined, touched: Reference[]): void {
    const stamp = model.columns.get("updated_at");
    if (!stamp || !isStamp(stamp) || touched.length === 0) return;
    const target = link.model;
    const update = (): SQL => {
      const open = verdictOn(target, "read", GUEST);
      const rows = sql`${keyIn(target)} or rowid > (select max(rowid) from ${target.table}) - ${slot("created")}`;
      const shown =
        typeof open === "boolean"
          ? sql`1`
          : sql`exists (select 1 from ${target.table} where (${rows}) and ${asSql(open)})`;
      return sql`update ${model.table} set ${nameOf(stamp.column)} = ${slot("now")} where ${keyIs(model)} and ${shown}`;
    };
    const keys = touched.filter((item) => typeof item === "string");
    this.#push(model, `stamp ${link.name}`, update, {
      ...bindKey(model, current.key),
      ...bindKeys(target, keys),
      created: touched.length - keys.length,
      now: encode(stamp, this.#stamp(stamp, current.row.updated_at)),
    });
  }

  #bind(model: Model, reference: Reference): Reference {
    return typeof reference === "string" ? reference : (this.inserted.get(model.table) ?? 0) - 1 - reference;
  }
}

function referTo(model: Model, reference: Reference, name: string): SQL {
  const key = soleKey(model);
  if (typeof reference === "string") return fromText(slot(name), key);
  return sql`(select ${key.column} from ${model.table} where rowid = (select max(rowid) from ${model.table}) - ${slot(name)})`;
}

/** The engine keeps up the columns of these names, but for those of a database not its own. */
const isStamp = ({ name, column }: Field): boolean =>
  (name === "created_at" || name === "updated_at") && column.dataType !== "custom";

function isShown(model: Model, name: string): boolean {
  const field = model.columns.get(name);
  if (!field || verdictOn(model, "read", GUEST) === false) return field !== undefined;
  return !model.resource.hidden?.includes(name) && mayRead(field, GUEST) !== false;
}
