import { is, SQL } from "drizzle-orm";
import { toColumnValue } from "../schema/column-values.ts";
import { memoizeByObject } from "../schema/memo.ts";
import type { Field, Model } from "../schema/model.ts";
import { isPublic, isShownToGuests } from "../schema/rules.ts";
import type { Change } from "./record-store.ts";

/** The columns that a statement sets, each to a value as the driver takes it, or to SQL. */
export type RowValues = Map<Field, unknown>;

/** As seconds this is the year 5138, so a larger stamp must be in milliseconds. */
const MAX_SECONDS = 1e11;

/** The next value of `created_at` or `updated_at`, as the driver takes it. */
export function stampValue(field: Field, now: number, previous?: unknown): unknown {
  if (field.type === "integer") return Number(previous) > MAX_SECONDS ? now : Math.floor(now / 1000);
  // Each write moves the stamp, and so the ETag, even within one millisecond.
  const after = field.column.dataType === "string" ? Date.parse(String(previous)) + 1 : 0;
  return toColumnValue(field, new Date(Math.max(after || 0, now)).toISOString());
}

/** How a dialect wants the values of a row. */
export interface Encoding {
  value(field: Field, value: unknown): unknown;
  /** With `mustMove`, the stamp should differ from `previous` even if the column keeps only seconds. */
  stamp(field: Field, now: number, previous?: unknown, mustMove?: boolean): unknown;
}

const SQLITE: Encoding = { value: toColumnValue, stamp: stampValue };

function set(row: RowValues, field: Field, value: unknown, encoding: Encoding): void {
  if (value !== undefined) row.set(field, is(value, SQL) ? value : encoding.value(field, value));
}

const storedFields = memoizeByObject((model: Model): Field[] =>
  [...model.columns.values()].filter(({ column }) => !column.generated),
);

const isStamp = ({ stamps }: Model, field: Field): boolean =>
  field === stamps.created || field === stamps.updated;

/** The fields that may get a value in a new record without being given one. */
const defaultedFields = memoizeByObject((model: Model): Field[] =>
  storedFields(model).filter((field) => {
    const { default: fixed, defaultFn, onUpdateFn } = field.column;
    return isStamp(model, field) || fixed !== undefined || defaultFn || onUpdateFn;
  }),
);

function givenValues({ model, write: { values } }: Change, encoding: Encoding): RowValues {
  const row: RowValues = new Map();
  for (const field of storedFields(model))
    if (Object.hasOwn(values, field.name)) set(row, field, values[field.name], encoding);
  return row;
}

/** A new record's columns, with Drizzle's defaults. A default in SQL is left to the table. */
export function insertValues(change: Change, now: number, encoding = SQLITE): RowValues {
  const { model } = change;
  const row = givenValues(change, encoding);
  for (const field of defaultedFields(model)) {
    if (row.has(field)) continue;
    const { default: fixed, defaultFn, onUpdateFn } = field.column;
    if (isStamp(model, field)) row.set(field, encoding.stamp(field, now));
    else if (fixed === undefined) set(row, field, (defaultFn ?? onUpdateFn)?.(), encoding);
    else if (!is(fixed, SQL)) set(row, field, fixed, encoding);
  }
  return row;
}

/** The columns that an update sets, including `updated_at` and those with an `$onUpdateFn`. */
export function updateValues(change: Change, now: number, encoding = SQLITE): RowValues {
  const { model, current, forcesStamp } = change;
  const row = givenValues(change, encoding);
  const changed = [...row.keys()];
  const stamp = model.stamps.updated;
  // A change that only some callers can see must not show in a timestamp that everyone can see.
  const movesStamp =
    forcesStamp || changed.some((field) => !isPublic(model) || isShownToGuests(model, field));
  if (stamp && movesStamp && (row.get(stamp) ?? null) === null)
    row.set(stamp, encoding.stamp(stamp, now, current?.row[stamp.name], forcesStamp));
  for (const field of changed.length > 0 ? storedFields(model) : [])
    if (!row.has(field)) set(row, field, field.column.onUpdateFn?.(), encoding);
  return row;
}
