import { type SQL, sql } from "drizzle-orm";
import { type Caller, GUEST, type RowFilter } from "../../../schema/access.ts";
import { type ManyToMany, type Model, writableLists } from "../../../schema/model.ts";
import { Problem } from "../../../schema/problem.ts";
import { accessDenied } from "../../../schema/refusals.ts";
import { rowFilter } from "../../../schema/rules.ts";
import { skippedByDatabase } from "../../changes.ts";
import type { Change, StoredRecord } from "../../record-store.ts";
import { type Encoding, insertValues, type RowValues, updateValues } from "../../row-values.ts";
import { columnName, joinSql } from "../../statement.ts";
import { asCondition } from "../compile.ts";
import { keyIn } from "../keys.ts";
import { runHookStatements } from "./hook-statements.ts";
import { insertRow, type RowSql } from "./insert.ts";
import { setLinks, unlinkAll } from "./links.ts";
import { isAsLoaded, selectRow } from "./load.ts";
import type { Session } from "./session.ts";
import { keyValue, serverEncoding } from "./values.ts";

/** Applies changes one after another, in a transaction that has locked their rows. */
export class Writer {
  /** The key of each record that has been written. */
  readonly keys = new Map<Change, string | undefined>();
  /** The change whose row is being written, which is at fault if a statement fails. */
  current: Change | undefined;
  readonly #session: Session;
  readonly #caller: Caller;
  readonly #encoding: Encoding;
  readonly #now = Date.now();

  constructor(session: Session, caller: Caller) {
    this.#session = session;
    this.#caller = caller;
    this.#encoding = serverEncoding(session.flavour);
  }

  /** A parent must be applied before its children. */
  async apply(change: Change): Promise<void> {
    if (this.keys.has(change)) return;
    const { current, write } = change;
    this.current = change;
    this.keys.set(change, current?.key);
    if (!current) await this.#create(change);
    else if (write.operation === "update") await this.#update(change, current);
    else await this.#delete(change, current);
    this.current = undefined;
    for (const [relation, items] of change.links)
      if (relation.kind === "manyToMany") await this.#setList(change, relation, items);
    await runHookStatements(this.#session, change);
  }

  #keyOf(change: Change): string {
    const key = this.keys.get(change);
    if (key !== undefined) return key;
    const detail = `A trigger changed the key of the new ${change.model.name}, so nothing can refer to it. Nothing was written`;
    throw new Problem("conflict", detail);
  }

  /** Points a child at its new parent. */
  #withParent(change: Change, row: RowValues): RowSql {
    const { pointer, parent } = change.newParent ?? {};
    if (pointer && parent)
      row.set(pointer, keyValue(this.#session.flavour, parent.model, this.#keyOf(parent)));
    return new Map([...row].map(([field, value]) => [field, (value as SQL | null) ?? sql`null`]));
  }

  /** Whether a filter holds for any of some records. */
  async #holdsForAny(model: Model, keys: string[], filter: RowFilter): Promise<boolean> {
    const where = sql`${keyIn(this.#session.flavour, model, keys)} and ${asCondition(filter)}`;
    return (
      (await this.#session.run(sql`select '1' as found from ${model.table} where ${where} limit 1`)).length >
      0
    );
  }

  async #create(change: Change): Promise<void> {
    const { model } = change;
    const row = this.#withParent(change, insertValues(change, this.#now, this.#encoding));
    this.keys.set(change, await insertRow(this.#session, change, row));
    // A rule for creating may be a SQL condition, which can be tested only once the row is there.
    const filter = rowFilter(model, "create", this.#caller);
    if (filter !== true && !(await this.#holdsForAny(model, [this.#keyOf(change)], filter)))
      throw accessDenied(this.#caller, `create this ${model.name}`);
  }

  async #update(change: Change, current: StoredRecord): Promise<void> {
    const session = this.#session;
    const { model } = change;
    const row = this.#withParent(change, updateValues(change, this.#now, this.#encoding));
    if (row.size === 0) return;
    const update = this.#updateSql(model, current.key, row);
    if (await session.canReturnRows(model.table)) {
      if ((await session.store(sql`${update} returning '1' as found`)).length === 0)
        throw skippedByDatabase(change);
      return;
    }
    await session.store(update);
    // Nothing in MySQL can skip a row.
    if (session.flavour.name === "postgres") await this.#requireEffect(change, current);
  }

  #updateSql(model: Model, key: string, row: RowValues): SQL {
    const assignments = [...row].map(([{ column }, value]) => sql`${columnName(column)} = ${value}`);
    return sql`update ${model.table} set ${joinSql(assignments)} where ${keyIn(this.#session.flavour, model, [key])}`;
  }

  /** Refuses a write that left its row as it was. */
  async #requireEffect(change: Change, current: StoredRecord): Promise<void> {
    const [left] = await this.#session.run(selectRow(this.#session.flavour, change.model, current.key));
    if (left && isAsLoaded(left, current)) throw skippedByDatabase(change);
  }

  async #delete(change: Change, current: StoredRecord): Promise<void> {
    const session = this.#session;
    const { model } = change;
    for (const relation of writableLists(model)) await unlinkAll(session, model, relation, current.key);
    await session.run(sql`delete from ${model.table} where ${keyIn(session.flavour, model, [current.key])}`);
    // A trigger or rule may mark the row instead of deleting it, which counts as deleted.
    await this.#requireEffect(change, current);
  }

  async #setList(change: Change, relation: ManyToMany, items: (string | Change)[]): Promise<void> {
    const { model, current } = change;
    for (const item of items) if (typeof item !== "string") await this.apply(item);
    const after = items.map((item) => (typeof item === "string" ? item : this.#keyOf(item)));
    const linked = current?.linked[relation.name] ?? [];
    const touched = await setLinks(this.#session, model, relation, this.#keyOf(change), linked, after);
    const stamp = model.stamps.updated;
    if (!current || !stamp || touched.length === 0) return;
    // `updated_at` moves with a list, unless guests can see none of the items that changed.
    const guestFilter = rowFilter(relation.model, "read", GUEST);
    if (typeof guestFilter !== "boolean" && !(await this.#holdsForAny(relation.model, touched, guestFilter)))
      return;
    const value = this.#encoding.stamp(stamp, this.#now, current.row[stamp.name], change.forcesStamp);
    await this.#session.store(this.#updateSql(model, current.key, new Map([[stamp, value]])));
  }
}
