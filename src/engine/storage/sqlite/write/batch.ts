import { getTableName, is, SQL, sql } from "drizzle-orm";
import type { SQLiteTable } from "drizzle-orm/sqlite-core";
import { type Caller, GUEST } from "../../../schema/access.ts";
import type { Statement } from "../../../schema/database.ts";
import { accessDenied } from "../../../schema/denial.ts";
import { memoizeForCaller } from "../../../schema/memoize-for-caller.ts";
import type { ManyToMany } from "../../../schema/model.ts";
import { type Field, fieldOf, type Model, soleKey, writableLists } from "../../../schema/model.ts";
import { Problem } from "../../../schema/problem.ts";
import { asSql, rowFilter } from "../../../schema/rules.ts";
import type { Change, StoredRecord } from "../../record-store.ts";
import { type RowValues, stampValue, updateValues } from "../../row-values.ts";
import { joinSql, nameOf, statement, type Values } from "../../statement.ts";
import { guard } from "../guard.ts";
import { bindKey, bindKeys, keyIn, keyIs, keyText } from "../sql/keys.ts";
import { type Reference, referTo, setLinks, unlinkAll } from "./link-rows.ts";
import { fingerprintOf } from "./load.ts";
import { KeyClash, keyOfRow, type NewRows } from "./new-keys.ts";

const slot = sql.placeholder;
const cached = (model: Model, what: string, make: () => SQL): SQL =>
  memoizeForCaller(model, GUEST, `batch ${what}`, make);

const ignored = ({ model, write, path }: Change): Problem =>
  new Problem(
    "conflict",
    `A trigger or conflict clause of the database refused to ${write.operation} ${path.length > 0 ? `the ${model.name} at ${path.join(".")}` : `this ${model.name}`}. Nothing was written`,
  );

/** Whether the record is as it was when the placeholder `was` was read. */
const unchanged = (model: Model): SQL =>
  cached(
    model,
    "unchanged",
    () => sql`(select ${fingerprintOf(model)} from ${model.table} where ${keyIs(model)}) is ${slot("was")}`,
  );

/** Turns changes into the statements of one atomic batch. */
export class Batch {
  readonly statements: Statement[] = [];
  /** How many rows were given their key by SQLite, by table. */
  readonly inserted = new Map<SQLiteTable, number>();
  /** The keys that are known ahead, of the records that are created or updated. */
  readonly keys = new Map<Change, string>();
  /** For each new record, the index of the statement that returns its key. */
  readonly inserts = new Map<Change, number>();
  /** For each record whose key SQLite picks, how many of those its table had before it. */
  readonly #places = new Map<Change, number>();
  /** For each child of a new record, its column that points at that record. */
  readonly #parents = new Map<Change, { pointer: Field; parent: Change }>();
  readonly #caller: Caller;
  readonly #now: number;
  readonly #rows: NewRows;
  readonly #chosen: ReadonlySet<Change>;

  /** `chosen` are the new records whose keys were chosen on SQLite's behalf. */
  constructor(caller: Caller, now: number, rows: NewRows, chosen: ReadonlySet<Change>) {
    this.#caller = caller;
    this.#now = now;
    this.#rows = new Map(rows);
    this.#chosen = chosen;
  }

  /** Makes the batch fail, to be tried again, if the record is not as it was read. */
  expect({ model, current }: Change): void {
    if (current)
      this.statements.push(
        guard(unchanged(model), { ...bindKey(model, current.key), was: current.fingerprint }),
      );
  }

  /** A parent must be added before its children. */
  add(change: Change): void {
    if (this.inserts.has(change)) return;
    const { current, write } = change;
    if (!current) this.#create(change);
    else if (write.operation === "update") this.#update(change, current);
    else this.#delete(change, current);
    for (const [link, items] of change.links) {
      if (link.kind === "manyToMany") this.#setList(change, link, items);
      else if (!current) {
        const pointer = fieldOf(link.model, link.column);
        for (const child of items as Change[]) this.#parents.set(child, { pointer, parent: change });
      }
    }
    this.statements.push(...change.statements);
  }

  /** It holds only until the next insert. */
  #reference(change: Change): Reference {
    const inserted = this.inserted.get(change.model.table) ?? 0;
    return this.keys.get(change) ?? inserted - 1 - (this.#places.get(change) ?? 0);
  }

  /** Points a child at its new parent. */
  #withParent(change: Change, row: RowValues): RowValues {
    const { pointer, parent } = this.#parents.get(change) ?? {};
    if (!pointer || !parent) return row;
    const { model } = parent;
    const key = this.keys.has(parent)
      ? this.#rows.get(parent)?.get(soleKey(model))
      : cached(model, "parent", () => referTo(model, 0, "parent"));
    return new Map(row).set(pointer, key);
  }

  /** Runs an insert or update, and undoes the batch if the database skips it. */
  #store(change: Change, row: RowValues, more: Values, make: (columns: SQL[], values: SQL[]) => SQL): void {
    const { model, write } = change;
    const entries = [...row];
    const query = (): SQL =>
      make(
        entries.map(([{ column }]) => nameOf(column)),
        entries.map(([, value], index) => (is(value, SQL) ? sql`(${value})` : sql`${slot(`value${index}`)}`)),
      );
    const shape = `${write.operation} ${JSON.stringify(entries.map(([{ name }]) => name))}`;
    const hasSql = entries.some(([, value]) => is(value, SQL));
    const parent = this.#parents.get(change)?.parent;
    const values: Values = { ...more, parent: parent && this.#reference(parent) };
    for (const [index, [, value]] of entries.entries()) values[`value${index}`] = value;
    // SQLite counts no changes for a view, whose triggers do the writing.
    const stored = (): SQL =>
      sql`(changes() > 0 or exists (select 1 from sqlite_master where type = 'view' and name = ${getTableName(model.table)}))`;
    this.statements.push(
      statement(hasSql ? query() : cached(model, shape, query), values),
      guard(cached(model, "stored", stored), {}, () => ignored(change)),
    );
  }

  #create(change: Change): void {
    const { model } = change;
    const { table } = model;
    const row = this.#withParent(change, this.#rows.get(change) as RowValues);
    const key = keyOfRow(model, row);
    const bound = key === undefined ? {} : bindKey(model, key);
    if (this.#chosen.has(change)) {
      const free = (): SQL => sql`not exists (select 1 from ${table} where ${keyIs(model)})`;
      this.statements.push(guard(cached(model, "free", free), bound, () => new KeyClash()));
    }
    this.#rows.set(change, row);
    this.inserts.set(change, this.statements.length);
    this.#store(change, row, {}, (columns, values) => {
      const given =
        row.size > 0 ? sql`(${joinSql(columns)}) values (${joinSql(values)})` : sql`default values`;
      return sql`insert into ${table} ${given} returning ${keyText(model)} as "key"`;
    });
    if (key !== undefined) this.keys.set(change, key);
    else if (!model.keys.some((each) => is(row.get(each), SQL))) {
      const count = this.inserted.get(table) ?? 0;
      this.#places.set(change, count);
      this.inserted.set(table, count + 1);
    }

    const caller = this.#caller;
    const filter = rowFilter(model, "create", caller);
    if (filter === true) return;
    const own = key === undefined ? sql`_rowid_ = last_insert_rowid()` : keyIs(model);
    const allowed = sql`exists (select 1 from ${table} where ${own} and ${asSql(filter)})`;
    this.statements.push(guard(allowed, bound, () => accessDenied(caller, `create this ${model.name}`)));
  }

  #update(change: Change, current: StoredRecord): void {
    const { model } = change;
    const row = this.#withParent(change, updateValues(change, this.#now));
    this.keys.set(change, current.key);
    if (row.size === 0) return;
    this.#store(change, row, bindKey(model, current.key), (columns, values) => {
      const assignments = joinSql(columns.map((column, index) => sql`${column} = ${values[index]}`));
      return sql`update ${model.table} set ${assignments} where ${keyIs(model)}`;
    });
  }

  #delete(change: Change, { key, fingerprint }: StoredRecord): void {
    const { model } = change;
    const remove = (): SQL => sql`delete from ${model.table} where ${keyIs(model)}`;
    // A trigger may mark the row in place of deleting it, which counts. One that does nothing does not.
    const affected = (): SQL => sql`not (${unchanged(model)})`;
    const bound = bindKey(model, key);
    this.statements.push(
      ...writableLists(model).map((link) => unlinkAll(model, link, key)),
      statement(cached(model, "delete", remove), bound),
      guard(cached(model, "affected", affected), { ...bound, was: fingerprint }, () => ignored(change)),
    );
  }

  #setList(change: Change, link: ManyToMany, items: (string | Change)[]): void {
    const { model, current } = change;
    for (const item of items) if (typeof item !== "string") this.add(item);
    const after = items.map((item) => (typeof item === "string" ? item : this.#reference(item)));
    const standing = current?.linked[link.name] ?? [];
    const { statements, touched } = setLinks(model, link, this.#reference(change), standing, after);
    this.statements.push(...statements);
    if (current) this.#stampIfShown(model, current, link, touched);
  }

  /** Moves `updated_at` for a change to a list, unless it touched only what guests cannot see. */
  #stampIfShown(model: Model, current: StoredRecord, link: ManyToMany, touched: Reference[]): void {
    const stamp = model.stamps.updated;
    if (!stamp || touched.length === 0) return;
    const target = link.model;
    const keys = touched.filter((item) => typeof item === "string");
    const created = touched.length - keys.length;
    const update = (): SQL => {
      const open = rowFilter(target, "read", GUEST);
      const shown =
        typeof open === "boolean"
          ? sql`1`
          : sql`exists (select 1 from ${target.table} where (${keyedOrNewest(target, created > 0)}) and ${asSql(open)})`;
      return sql`update ${model.table} set ${nameOf(stamp.column)} = ${slot("now")} where ${keyIs(model)} and ${shown}`;
    };
    const now = stampValue(stamp, this.#now, current.row[stamp.name]);
    const values = { ...bindKey(model, current.key), ...bindKeys(target, keys), created, now };
    this.statements.push(statement(cached(model, `stamp ${created > 0} ${link.name}`, update), values));
  }
}

/** Matches the last rows of a table, as many as the placeholder `created` says. */
export const newest = ({ table }: Model): SQL =>
  sql`_rowid_ > (select max(_rowid_) from ${table}) - ${slot("created")}`;

export const keyedOrNewest = (model: Model, withNewest: boolean): SQL =>
  withNewest ? sql`${keyIn(model)} or ${newest(model)}` : keyIn(model);
