import { getTableName, is, SQL, sql } from "drizzle-orm";
import type { SQLiteTable } from "drizzle-orm/sqlite-core";
import { type Caller, GUEST } from "../../../schema/access.ts";
import type { Statement } from "../../../schema/database.ts";
import { memoizeByObject } from "../../../schema/memo.ts";
import { memoizeForCaller } from "../../../schema/memoize-for-caller.ts";
import { type ManyToMany, type Model, soleKey, writableLists } from "../../../schema/model.ts";
import { accessDenied } from "../../../schema/refusals.ts";
import { asSql, rowFilter } from "../../../schema/rules.ts";
import { skippedByDatabase } from "../../changes.ts";
import type { Change, StoredRecord } from "../../record-store.ts";
import { type RowValues, stampValue, updateValues } from "../../row-values.ts";
import { columnName, joinSql, statement, type Values } from "../../statement.ts";
import { queueing } from "../derived/search-queue.ts";
import { guard } from "../guard.ts";
import { bindKey, bindKeys, keyIn, keyIs, keyText } from "../sql/keys.ts";
import { memoize, type RowReference, referenceSql, setLinks, unlinkAll } from "./link-rows.ts";
import { fingerprintSql, rowFingerprintSql } from "./load.ts";
import { findRowKey, KeyClash, type NewRows } from "./new-keys.ts";

const { placeholder } = sql;

/** Whether the last statement changed a row. SQLite counts no changes for a view, whose triggers do the writing. */
const wasStored = memoizeByObject(
  ({ table }: Model): SQL =>
    sql`(changes() > 0 or exists (select 1 from sqlite_master where type = 'view' and name = ${getTableName(table)}))`,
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
  /** For each record whose key SQLite picks, how many such rows of its table came before it. */
  readonly #insertOrder = new Map<Change, number>();
  readonly #caller: Caller;
  readonly #now: number;
  readonly #rows: NewRows;
  readonly #chosen: ReadonlySet<Change> | undefined;

  /** `chosen` holds the new records whose keys `chooseKeys` picked. */
  constructor(caller: Caller, now: number, rows: NewRows, chosen?: ReadonlySet<Change>) {
    this.#caller = caller;
    this.#now = now;
    this.#rows = new Map(rows);
    this.#chosen = chosen;
  }

  /** Makes the batch fail, to be tried again, if the record is not as it was read. */
  guardUnchanged({ model, current }: Change): void {
    if (!current) return;
    const unchanged = (): SQL =>
      sql`(select ${fingerprintSql(model)} from ${model.table} where ${keyIs(model)}) is ${placeholder("was")}`;
    const values = { ...bindKey(model, current.key), was: current.fingerprint };
    this.statements.push(guard(memoize(model, "unchanged", unchanged), values));
  }

  /** A parent must be added before its children. */
  add(change: Change): void {
    if (this.inserts.has(change)) return;
    const { current, write } = change;
    if (!current) this.#create(change);
    else if (write.operation === "update") this.#update(change, current);
    else this.#delete(change, current);
    for (const [relation, items] of change.links)
      if (relation.kind === "manyToMany") this.#setList(change, relation, items);
    this.statements.push(...change.statements);
  }

  /** How a statement can refer to a record. A count is valid only until the next insert. */
  reference(change: Change): RowReference {
    const inserted = this.inserted.get(change.model.table) ?? 0;
    return this.keys.get(change) ?? inserted - 1 - (this.#insertOrder.get(change) ?? 0);
  }

  /** Points a child at its new parent. */
  #withParent(change: Change, row: RowValues): RowValues {
    const link = change.newParent;
    if (!link) return row;
    const { pointer, parent } = link;
    const { model } = parent;
    const key = this.keys.has(parent)
      ? this.#rows.get(parent)?.get(soleKey(model))
      : memoize(model, "parent", () => referenceSql(model, 0, "parent"));
    return new Map(row).set(pointer, key);
  }

  /** Runs an insert or update, and undoes the batch if the database skips it. */
  #insertOrUpdate(
    change: Change,
    row: RowValues,
    bound: Values,
    build: (columns: SQL[], values: SQL[]) => SQL,
  ): void {
    const { model, write } = change;
    const parent = change.newParent?.parent;
    const values: Values = { parent: parent && this.reference(parent), ...bound };
    let shape: string = write.operation;
    let hasExpressions = false;
    let index = 0;
    row.forEach((value, { name }) => {
      values[index++] = value;
      shape += `\0${name}`;
      hasExpressions ||= is(value, SQL);
    });
    const query = (): SQL =>
      build(
        [...row.keys()].map(({ column }) => columnName(column)),
        [...row.values()].map((value, at) =>
          is(value, SQL) ? sql`(${value})` : sql`${placeholder(String(at))}`,
        ),
      );
    this.statements.push(
      statement(hasExpressions ? query() : memoize(model, shape, query), values),
      guard(wasStored(model), {}, () => skippedByDatabase(change)),
    );
  }

  #create(change: Change): void {
    const { model } = change;
    const { table } = model;
    const row = this.#withParent(change, this.#rows.get(change) as RowValues);
    const key = findRowKey(model, row);
    const bound = key === undefined ? {} : bindKey(model, key);
    if (this.#chosen?.has(change)) {
      const free = (): SQL => sql`not exists (select 1 from ${table} where ${keyIs(model)})`;
      this.statements.push(guard(memoize(model, "free", free), bound, () => new KeyClash()));
    }
    this.#rows.set(change, row);
    const index = this.statements.length;
    this.inserts.set(change, index);
    this.#insertOrUpdate(change, row, {}, (columns, values) => {
      const given =
        row.size > 0 ? sql`(${joinSql(columns)}) values (${joinSql(values)})` : sql`default values`;
      return sql`insert into ${table} ${given} returning ${keyText(model)} as "key"`;
    });
    (this.statements[index] as Statement).aroundGroup = queueing(model);
    if (key !== undefined) this.keys.set(change, key);
    else if (!model.keys.some((field) => is(row.get(field), SQL))) {
      const count = this.inserted.get(table) ?? 0;
      this.#insertOrder.set(change, count);
      this.inserted.set(table, count + 1);
    }
    this.#guardCreateRule(model, key, bound);
  }

  /** A rule for creating may be a SQL condition, which can be tested only once the row is there. */
  #guardCreateRule(model: Model, key: string | undefined, bound: Values): void {
    const caller = this.#caller;
    const filter = rowFilter(model, "create", caller);
    if (filter === true) return;
    const allowed = memoizeForCaller(model, caller, `may create ${key === undefined}`, () => {
      const isNewRow = key === undefined ? sql`_rowid_ = last_insert_rowid()` : keyIs(model);
      return sql`exists (select 1 from ${model.table} where ${isNewRow} and ${asSql(filter)})`;
    });
    this.statements.push(guard(allowed, bound, () => accessDenied(caller, `create this ${model.name}`)));
  }

  #update(change: Change, current: StoredRecord): void {
    const { model } = change;
    const row = this.#withParent(change, updateValues(change, this.#now));
    this.keys.set(change, current.key);
    if (row.size === 0) return;
    this.#insertOrUpdate(change, row, bindKey(model, current.key), (columns, values) => {
      const assignments = joinSql(columns.map((column, index) => sql`${column} = ${values[index]}`));
      return sql`update ${model.table} set ${assignments} where ${keyIs(model)}`;
    });
  }

  #delete(change: Change, { key, fingerprint }: StoredRecord): void {
    const { model } = change;
    const remove = (): SQL => sql`delete from ${model.table} where ${keyIs(model)}`;
    // A trigger may mark the row instead of deleting it, which counts as deleted. Only the row's part of
    // the fingerprint can tell, since its links are removed either way.
    const affected = (): SQL =>
      sql`not exists (select 1 from ${model.table} where ${keyIs(model)}
        and instr(${placeholder("was")} || ',', ${rowFingerprintSql(model)} || ',') = 1)`;
    const bound = bindKey(model, key);
    this.statements.push(
      ...writableLists(model).map((relation) => unlinkAll(model, relation, key)),
      statement(memoize(model, "delete", remove), bound),
      guard(memoize(model, "affected", affected), { ...bound, was: fingerprint }, () =>
        skippedByDatabase(change),
      ),
    );
  }

  #setList(change: Change, relation: ManyToMany, items: (string | Change)[]): void {
    const { model, current } = change;
    for (const item of items) if (typeof item !== "string") this.add(item);
    const after = items.map((item) => (typeof item === "string" ? item : this.reference(item)));
    const linked = current?.linked[relation.name] ?? [];
    const { statements, touched } = setLinks(model, relation, this.reference(change), linked, after);
    this.statements.push(...statements);
    if (current) this.#stampIfShown(model, current, relation, touched);
  }

  /** Moves `updated_at` when a list changes, unless guests can see none of the items that changed. */
  #stampIfShown(model: Model, current: StoredRecord, relation: ManyToMany, touched: RowReference[]): void {
    const stamp = model.stamps.updated;
    if (!stamp || touched.length === 0) return;
    const target = relation.model;
    const keys = touched.filter((item) => typeof item === "string");
    const created = touched.length - keys.length;
    const update = (): SQL => {
      const guestFilter = rowFilter(target, "read", GUEST);
      const isPublicChange =
        typeof guestFilter === "boolean"
          ? sql`1`
          : sql`exists (select 1 from ${target.table} where (${keyedOrNewest(target, created > 0)}) and ${asSql(guestFilter)})`;
      return sql`update ${model.table} set ${columnName(stamp.column)} = ${placeholder("now")} where ${keyIs(model)} and ${isPublicChange}`;
    };
    const now = stampValue(stamp, this.#now, current.row[stamp.name]);
    const values = { ...bindKey(model, current.key), ...bindKeys(target, keys), created, now };
    this.statements.push(statement(memoize(model, `stamp ${created > 0} ${relation.name}`, update), values));
  }
}

/** Matches the last rows of a table, as many as the placeholder `created` says. */
export const newest = ({ table }: Model): SQL =>
  sql`_rowid_ > (select max(_rowid_) from ${table}) - ${placeholder("created")}`;

export const keyedOrNewest = (model: Model, withNewest: boolean): SQL =>
  withNewest ? sql`${keyIn(model)} or ${newest(model)}` : keyIn(model);
