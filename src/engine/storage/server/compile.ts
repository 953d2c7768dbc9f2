import { Column, is, Param, Placeholder, type Query, SQL, type SQLWrapper, sql } from "drizzle-orm";
import type { RowFilter } from "../../schema/access.ts";
import type { Row, Statement } from "../../schema/database.ts";
import type { Field } from "../../schema/model.ts";
import { aliased, casing, joinSql, quoteText, type Values } from "../statement.ts";
import type { ColumnForm, TypedColumn } from "./column-form.ts";
import type { Flavour } from "./flavour.ts";

/** A filter as a condition. PostgreSQL does not take 1 and 0 for true and false. */
export const asCondition = (filter: RowFilter): SQL =>
  typeof filter === "boolean" ? sql.raw(String(filter)) : sql`(${filter})`;

/** Selects `"1"` where a filter holds, and null elsewhere. */
export const asFlag = (filter: RowFilter): SQL => sql`case when ${asCondition(filter)} then '1' end`;

/** A member as a value to store in its column. */
export function columnValue(flavour: Flavour, column: TypedColumn, member: unknown): SQL {
  if (is(member, SQL)) return member;
  if (member === null || member === undefined) return sql`null`;
  const form = flavour.formOf(column);
  return form.fromText(sql`${form.encode(member)}`);
}

/**
 * A value that a rule compares with a column, as in `eq(notes.owner, caller.id)`. One that the column
 * cannot hold matches nothing: PostgreSQL would fail, and MySQL would take "1abc" for 1.
 */
function comparedValue(flavour: Flavour, form: ColumnForm, value: unknown): SQL {
  const text = form.encode(value);
  if (form.holds(text)) return form.fromText(sql`${text}`);
  return Number.isFinite(value) && form.kind === "integer" ? flavour.asNumber(text) : sql`null`;
}

/** Gives each value in a template the SQL that its type needs, since all of them are sent as text. */
function castValues(flavour: Flavour, chunk: unknown): unknown {
  if (Array.isArray(chunk)) return chunk.map((item) => castValues(flavour, item));
  if (is(chunk, SQL)) return new SQL(castValues(flavour, chunk.queryChunks) as SQL["queryChunks"]);
  if (is(chunk, Column)) {
    const { baseType } = flavour.formOf(chunk);
    return baseType ? sql`${chunk}::${sql.raw(baseType)}` : chunk;
  }
  if (typeof chunk === "boolean") return asCondition(chunk);
  if (typeof chunk === "bigint" || Number.isFinite(chunk))
    return sql.raw(Number(chunk) < 0 ? `(${chunk})` : String(chunk));
  if (!is(chunk, Param) || !is(chunk.encoder, Column) || chunk.value === null) return chunk;
  const isCustom = chunk.encoder.dataType === "custom";
  if (is(chunk.value, Placeholder)) return chunk;
  const value = isCustom ? chunk.encoder.mapToDriverValue(chunk.value) : chunk.value;
  return is(value, SQL) ? value : comparedValue(flavour, flavour.formOf(chunk.encoder), value);
}

const compiled = { postgres: new WeakMap<SQLWrapper, Query>(), mysql: new WeakMap<SQLWrapper, Query>() };

function compile(flavour: Flavour, query: SQL): Query {
  return query.toQuery({
    casing,
    escapeName: flavour.quoteName,
    escapeString: (text) => quoteText(flavour.name === "mysql" ? text.replaceAll("\\", "\\\\") : text),
    escapeParam: flavour.marker,
  });
}

function toText(flavour: Flavour, value: unknown): string | null {
  if (value === null || value === undefined) return null;
  if (typeof value === "boolean") return String(Number(value));
  if (typeof value !== "object") return String(value);
  if (value instanceof Uint8Array) throw new Error("Bytes can be bound only through their column");
  if (!(value instanceof Date)) return JSON.stringify(value);
  return flavour.name === "mysql" ? value.toISOString().slice(0, -1) : value.toISOString();
}

function resolveParam(flavour: Flavour, param: unknown, values: Values): string | number | null {
  if (is(param, Placeholder)) {
    const value = values[param.name];
    // A count stays a number, because MySQL takes no text after `limit`.
    return Number.isSafeInteger(value) ? (value as number) : toText(flavour, value);
  }
  if (!is(param, Param) || !is(param.value, Placeholder)) return toText(flavour, param);
  const value = values[param.value.name] ?? null;
  return toText(flavour, value === null ? null : param.encoder.mapToDriverValue(value));
}

/** Turns a template or a Drizzle builder into a statement for a server. A template is compiled only once. */
export function bind(flavour: Flavour, query: SQLWrapper, values: Values = {}): Statement {
  let template = compiled[flavour.name].get(query);
  if (!template) {
    template = compile(flavour, is(query, SQL) ? (castValues(flavour, query) as SQL) : query.getSQL());
    if (is(query, SQL)) compiled[flavour.name].set(query, template);
  }
  return { sql: template.sql, params: template.params.map((param) => resolveParam(flavour, param, values)) };
}

export type Texts = (string | null)[];

/** Names the values to select by their places, so that `toTexts` can give them in order. */
export const numbered = (values: SQL[]): SQL[] => values.map((value, index) => aliased(value, `$${index}`));
export const selectList = (values: SQL[]): SQL => joinSql(numbered(values));
export const toTexts = (row: Row): Texts => Object.values(row) as Texts;

export const columnTexts = (flavour: Flavour, fields: Iterable<Field>): SQL[] =>
  [...fields].map(({ column }) => flavour.formOf(column).toText(column));
