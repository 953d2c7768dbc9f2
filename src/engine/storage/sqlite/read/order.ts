import { type SQL, sql } from "drizzle-orm";
import type { Order } from "../../../query/query.ts";
import type { Caller } from "../../../schema/access.ts";
import { hasMixedTypes } from "../../../schema/column-values.ts";
import type { SqlValue } from "../../../schema/database.ts";
import { type Field, type Model, soleKey } from "../../../schema/model.ts";
import { asSql, rowFilter } from "../../../schema/rules.ts";
import { maxLengthOf } from "../../../schema/valibot.ts";
import { joinSql } from "../../statement.ts";
import { fromText, textOf } from "../sql/keys.ts";
import { tagged, untagged } from "../sql/tagged.ts";
import { comparableForm } from "./conditions.ts";
import { visibleForeignKey } from "./view.ts";

/** A cursor carries the values that it sorts by, and has to fit in a URL. */
const SORTED_CHARACTERS = 300;

export interface SortTerm {
  value: SQL;
  descending: boolean;
  /** How the value goes into a cursor and comes back, where it is not as it is. */
  out?: SQL;
  back?(value: SQL): SQL;
}

function fieldValue(model: Model, field: Field): SQL {
  if (field.type === "instant" && field.column.dataType === "string") {
    return sql`cast(round(${comparableForm(field, field.column)} * 86400000) as integer)`;
  }
  const long = (maxLengthOf(model.resource.input?.entries[field.name]) ?? 0) > SORTED_CHARACTERS;
  return long && !hasMixedTypes(field)
    ? sql`substr(${field.column}, 1, ${sql.raw(`${SORTED_CHARACTERS}`)})`
    : sql`${field.column}`;
}

/** Plain text goes into a cursor as it is. JSON might alter any other value. */
const termFor = (field: Field, value: SQL, descending: boolean): SortTerm =>
  field.column.dataType === "string" && field.type !== "number"
    ? { value, descending }
    : { value, descending, out: tagged(value), back: untagged };

export function termOf(model: Model, caller: Caller, { relation, field, descending }: Order): SortTerm {
  const link = relation === undefined ? undefined : model.relations.get(relation);
  if (link?.kind !== "belongsTo") {
    const own = model.fields.get(field as string) as Field;
    return termFor(own, fieldValue(model, own), descending);
  }
  const target = link.model;
  if (field === undefined) return termFor(soleKey(target), visibleForeignKey(link, caller), descending);
  const far = target.fields.get(field) as Field;
  const value = sql`(select ${fieldValue(target, far)} from ${target.table}
    where ${soleKey(target).column} = ${link.column} and ${asSql(rowFilter(target, "read", caller))})`;
  return termFor(far, value, descending);
}

export const keyTerms = (model: Model): SortTerm[] =>
  model.keys.map((key) => ({
    value: sql`${key.column}`,
    descending: false,
    out: textOf(key.column, key),
    back: (text: SQL) => fromText(text, key),
  }));

export const orderBy = (terms: SortTerm[]): SQL =>
  terms.length === 0
    ? sql``
    : sql`order by ${joinSql(terms.map(({ value, descending }) => (descending ? sql`${value} desc` : value)))}`;

/**
 * The rows that sort after the place in the placeholders `at0`, `at1`…, of which `nulls` says
 * which are null. SQLite puts null before everything. `inclusive` adds the rows at that place.
 */
export function afterCursor(terms: SortTerm[], nulls: boolean[], inclusive: boolean, index = 0): SQL {
  const term = terms[index];
  if (!term) return asSql(inclusive);
  const { value, descending } = term;
  const rest = afterCursor(terms, nulls, inclusive, index + 1);
  if (nulls[index]) {
    return descending ? sql`((${value}) is null and ${rest})` : sql`((${value}) is not null or ${rest})`;
  }
  const bound = sql`${sql.placeholder(`at${index}`)}`;
  const at = term.back?.(bound) ?? bound;
  if (descending) return sql`((${value}) < ${at} or (${value}) is null or ((${value}) = ${at} and ${rest}))`;
  if (index === terms.length - 1 && !inclusive) return sql`(${value}) > ${at}`;
  return sql`((${value}) >= ${at} and ((${value}) > ${at} or ${rest}))`;
}

const MARK = "~";
const BASE64URL = { alphabet: "base64url", omitPadding: true } as const;

export const writeCursor = (place: SqlValue[]): string =>
  MARK + new TextEncoder().encode(JSON.stringify(place)).toBase64(BASE64URL);

/** The place that a cursor holds, or undefined for what is not a cursor. */
export function readCursor(text: string): SqlValue[] | undefined {
  if (!text.startsWith(MARK)) return undefined;
  try {
    const place: unknown = JSON.parse(
      new TextDecoder().decode(Uint8Array.fromBase64(text.slice(1), BASE64URL)),
    );
    const plain = (value: unknown): boolean => value === null || typeof value !== "object";
    return Array.isArray(place) && place.every(plain) ? place : undefined;
  } catch {
    return undefined;
  }
}
