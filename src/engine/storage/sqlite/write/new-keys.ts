import { getTableName, is, SQL, sql } from "drizzle-orm";
import type { SQLiteTable } from "drizzle-orm/sqlite-core";
import type { Caller } from "../../../schema/access.ts";
import type { Database, Statement } from "../../../schema/database.ts";
import { memoizeByObject } from "../../../schema/memo.ts";
import { type Field, fieldForColumn, type Model, soleKey } from "../../../schema/model.ts";
import { rowFilter } from "../../../schema/rules.ts";
import { buildKey } from "../../keys.ts";
import type { Change } from "../../record-store.ts";
import { StaleReadError } from "../../retrying.ts";
import { insertValues, type RowValues } from "../../row-values.ts";
import { inline, statement } from "../../statement.ts";
import { guard, isGuard } from "../guard.ts";

// No statement of a batch can use the result of another, yet a child needs the key of its new parent. If
// SQLite picks that key, the child finds it by counting back from the table's last rowid, so that
// concurrent writers do not clash. If other inserts could upset that count, the keys are chosen in
// advance.

/** The columns of each new record. */
export type NewRows = Map<Change, RowValues>;

/** Says that this way of settling the new keys failed, so that the next is tried. */
export class KeyClash extends StaleReadError {}

/** Near the largest integer, SQLite picks rowids at random. */
const LAST_ORDERED_ROWID = sql.raw("9000000000000000000");

/** A new record's key, if its values settle it. */
export function findRowKey(model: Model, row: RowValues): string | undefined {
  const parts = model.keys.map((key) => row.get(key) ?? null);
  if (parts.some((part) => part === null || is(part, SQL))) return undefined;
  return buildKey(
    model,
    parts.map((part) => (part instanceof Uint8Array ? part.toBase64() : part)),
  );
}

function parseValue(type: unknown, text: unknown): unknown {
  if (type === "blob") return Uint8Array.fromHex(String(text));
  const isNumber = type === "real" || (type === "integer" && Number.isSafeInteger(Number(text)));
  return isNumber ? Number(text) : text;
}

/** The columns of the new records among `changes`. A key that is a SQL expression, given or default, is evaluated first. */
export async function newRows(database: Database, changes: Change[], now: number): Promise<NewRows> {
  const rows: NewRows = new Map();
  const pending: { row: RowValues; key: Field; expression: SQL }[] = [];
  for (const change of changes) {
    if (change.current) continue;
    const row = insertValues(change, now);
    rows.set(change, row);
    for (const key of change.model.keys) {
      const expression = row.get(key) ?? key.column.default;
      if (is(expression, SQL) && inline(expression).toLowerCase() !== "null")
        pending.push({ row, key, expression });
    }
  }
  if (pending.length === 0) return rows;
  // The limit keeps SQLite from running a random expression once for each mention.
  const evaluate = (expression: SQL): Statement =>
    statement(sql`select typeof(v) as type, iif(typeof(v) = 'blob', hex(v), cast(v as text)) as text
      from (select ${expression} as v limit 1 offset 0)`);
  const results = await database.read(pending.map(({ expression }) => evaluate(expression)));
  for (const [index, { row, key }] of pending.entries()) {
    const { type, text } = results[index]?.[0] ?? {};
    row.set(key, parseValue(type, text));
  }
  return rows;
}

const awaitsRowid = ({ model }: Change, row: RowValues): boolean =>
  model.keys.length === 1 && soleKey(model).type === "integer" && findRowKey(model, row) === undefined;

/** The children whose key includes that of this record, their parent. */
const keyedByParent = ({ links }: Change): Change[] =>
  [...links].flatMap(([relation, items]) =>
    relation.kind === "hasMany" &&
    relation.model.keys.includes(fieldForColumn(relation.model, relation.column))
      ? (items as Change[])
      : [],
  );

/** The models with a new record that another statement refers to, and whose key SQLite has yet to pick. */
export function countedModels(changes: Change[], rows: NewRows): Set<Model> {
  const models = new Set<Model>();
  for (const change of changes) {
    for (const [relation, items] of change.links) {
      for (const item of relation.kind === "manyToMany" ? [change, ...items] : [change]) {
        if (typeof item !== "string" && !item.current && awaitsRowid(item, rows.get(item) as RowValues))
          models.add(item.model);
      }
    }
  }
  return models;
}

/** Whether nothing in this write upsets counting back. `countingGuard` checks the same of the triggers. */
export function canCount(changes: Change[], rows: NewRows, counted: Set<Model>, caller: Caller): boolean {
  const tables = new Set([...counted].map(({ table }) => table));
  const hookMayInsert = changes.some(({ statements }) => !statements.every(isGuard));
  const mixesKeys = [...rows].some(
    ([change, row]) => tables.has(change.model.table) && !awaitsRowid(change, row),
  );
  const needsOwnKey = ({ model, links }: Change): boolean =>
    links.size > 0 || rowFilter(model, "create", caller) !== true;
  return !hookMayInsert && !mixesKeys && !changes.flatMap(keyedByParent).some(needsOwnKey);
}

/** Fails if a trigger might insert into the table. A false alarm only costs a second attempt. */
export const countingGuard = memoizeByObject(({ table }: Model): Statement => {
  const body = sql`substr(lower(sql), nullif(instr(lower(sql), 'into'), 0))`;
  const name = getTableName(table).split(/["'`]/)[0];
  return guard(
    sql`not exists (select 1 from sqlite_master where type = 'trigger' and name not glob 'hallway *' and instr(${body}, lower(${name})))
      and ifnull((select max(_rowid_) from ${table}), 0) < ${LAST_ORDERED_ROWID}`,
    {},
    () => new KeyClash(),
  );
});

/** The highest key that each model's table has given out. */
async function lastKeys(database: Database, models: Model[]): Promise<Map<SQLiteTable, bigint>> {
  const [sequences = []] = await database.read([
    statement(sql`select 1 from sqlite_master where name = 'sqlite_sequence'`),
  ]);
  const results = await database.read(
    models.map((model) => {
      const sequence =
        sequences.length > 0
          ? sql`(select seq from sqlite_sequence where name = ${getTableName(model.table)} collate nocase)`
          : sql`null`;
      return statement(sql`select cast(iif(last < ${LAST_ORDERED_ROWID}, last, abs(random() / 2048)) as text) as last
        from (select max(ifnull(max(_rowid_), 0), coalesce(${sequence}, max(_rowid_), 0)) as last from ${model.table})`);
    }),
  );
  return new Map(models.map(({ table }, index) => [table, BigInt(results[index]?.[0]?.last as string)]));
}

/**
 * A copy of `rows` in which those of the counted models have keys, `spacing` apart. It also gives the
 * records whose keys were chosen, since the batch must check that they are still free.
 */
export async function chooseKeys(
  database: Database,
  rows: NewRows,
  counted: Set<Model>,
  spacing: bigint,
): Promise<{ rows: NewRows; chosen: Set<Change> }> {
  const last = await lastKeys(database, [...counted]);
  const next = new Map([...last].map(([table, key]) => [table, key + 1n]));
  const keyedChildren = new Set([...rows.keys()].flatMap(keyedByParent));
  const keyed = new Map(rows);
  const chosen = new Set<Change>();
  for (const [change, row] of rows) {
    const { model } = change;
    let key = next.get(model.table);
    if (key === undefined || keyedChildren.has(change)) continue;
    if (awaitsRowid(change, row)) {
      keyed.set(
        change,
        new Map(row).set(soleKey(model), Number.isSafeInteger(Number(key)) ? Number(key) : key),
      );
      chosen.add(change);
    } else {
      const given = findRowKey(model, row) ?? "";
      if (!/^\d{1,18}$/.test(given) || BigInt(given) < key) continue;
      key = BigInt(given);
    }
    next.set(model.table, key + spacing);
  }
  return { rows: keyed, chosen };
}
