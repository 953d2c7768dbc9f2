import { is, SQL, sql } from "drizzle-orm";
import type { Field, Model } from "../../../schema/model.ts";
import { CONSTRAINT_FAULTS, faultsFor, skippedByDatabase } from "../../changes.ts";
import type { Change } from "../../record-store.ts";
import { columnName, joinSql } from "../../statement.ts";
import { columnTexts, selectList, toTexts } from "../compile.ts";
import { readKey } from "../keys.ts";
import type { Session } from "./session.ts";

export type RowSql = Map<Field, SQL>;

function insertSql({ flavour }: Session, { table }: Model, row: RowSql): SQL {
  if (row.size === 0) return sql`insert into ${table} ${flavour.defaultRow}`;
  const columns = [...row.keys()].map(({ column }) => columnName(column));
  return sql`insert into ${table} (${joinSql(columns)}) values (${joinSql([...row.values()])})`;
}

/** Computes an expression once, so that a row can be both stored and found by its value. */
async function evaluate(session: Session, { column }: Field, expression: SQL): Promise<SQL> {
  const form = session.flavour.formOf(column);
  const [row] = await session.run(sql`select ${form.toText(sql`(${expression})`)} as result`);
  if (row?.result === null) return sql`null`;
  const value = form.decode(String(row?.result));
  return form.fromText(sql`${form.encode(value)}`);
}

/** Without `returning`, each part of the key must be settled in `row` ahead. It gives the condition that finds the row. */
async function settleKey(session: Session, change: Change, row: RowSql): Promise<SQL> {
  const { model, write, path } = change;
  const conditions: SQL[] = [];
  for (const key of model.keys) {
    const { column } = key;
    const fact = await session.column(column);
    const given = write.values[key.name];
    if (fact?.numbered && (!row.has(key) || given === null)) {
      // This is null, which asks for a number, and it clears the number that an earlier insert left.
      row.set(key, sql`nullif(last_insert_id(0), 0)`);
      conditions.push(sql`${column} = last_insert_id()`);
      continue;
    }
    const fallback = fact?.expression ? sql.raw(fact.expression) : column.default;
    const value = row.get(key) ?? (is(fallback, SQL) ? fallback : undefined);
    if (!value) throw faultsFor(model, [key], path, CONSTRAINT_FAULTS["NOT NULL"]).problem();
    const isPlain = given !== undefined && !is(given, SQL);
    row.set(key, isPlain ? value : await evaluate(session, key, value));
    conditions.push(sql`${column} = ${row.get(key)}`);
  }
  return joinSql(conditions, " and ");
}

/** Inserts a record, and gives its key. That is undefined if a trigger changed it on MySQL. */
export async function insertRow(session: Session, change: Change, row: RowSql): Promise<string | undefined> {
  const { flavour } = session;
  const { model } = change;
  const key = selectList(columnTexts(flavour, model.keys));
  if (await session.canReturnRows(model.table)) {
    const [stored] = await session.store(sql`${insertSql(session, model, row)} returning ${key}`);
    if (!stored) throw skippedByDatabase(change);
    return readKey(flavour, model, toTexts(stored));
  }
  const isNewRow = await settleKey(session, change, row);
  await session.store(insertSql(session, model, row));
  const [stored] = await session.run(sql`select ${key} from ${model.table} where ${isNewRow}`);
  // A rule may have dropped the row. On MySQL, which has none, the row is there under another key.
  if (!stored && flavour.name === "postgres") throw skippedByDatabase(change);
  return stored && readKey(flavour, model, toTexts(stored));
}
