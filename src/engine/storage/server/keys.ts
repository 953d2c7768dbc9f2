import { type SQL, sql } from "drizzle-orm";
import type { Caller } from "../../schema/access.ts";
import type { Model } from "../../schema/model.ts";
import { rowFilter } from "../../schema/rules.ts";
import { joinKey, splitKey } from "../keys.ts";
import { joinSql } from "../statement.ts";
import type { ColumnForm } from "./column-form.ts";
import { asCondition } from "./compile.ts";
import type { Flavour } from "./flavour.ts";

/** One part of a key, from its column's text. */
export function toKeyPart(form: ColumnForm, text: string): string {
  if (form.kind === "binary") return text.toLowerCase();
  const member = form.decode(text);
  if (member === null) return form.zero ?? text;
  return form.kind === "boolean" || form.kind === "json" ? form.encode(member) : String(member);
}

/** The parameter that one part of a key stands for, or undefined if the column cannot hold it. */
export function parseKeyPart(form: ColumnForm, part: string): string | undefined {
  const parameter = form.kind === "binary" || form.kind === "json" ? part : form.encode(part);
  return form.holds(parameter) ? parameter : undefined;
}

/** A record's key, from the `columnTexts` of its key. */
export const readKey = (flavour: Flavour, model: Model, texts: readonly unknown[]): string =>
  joinKey(model.keys.map(({ column }, index) => toKeyPart(flavour.formOf(column), String(texts[index]))));

/** A key's parameters, one for each column, or undefined if no row can have that key. */
export function parseKey(flavour: Flavour, model: Model, key: string): string[] | undefined {
  const parts = splitKey(model, key);
  if (parts.length !== model.keys.length) return undefined;
  const parameters = model.keys.flatMap(
    ({ column }, index) => parseKeyPart(flavour.formOf(column), parts[index] as string) ?? [],
  );
  return parameters.length === parts.length ? parameters : undefined;
}

/** Matches the row whose key `bindKey` has bound, if the caller may read it. */
export function isReadableKey(flavour: Flavour, model: Model, caller: Caller): SQL {
  const parts = model.keys.map(
    ({ column }, index) => sql`${column} = ${flavour.formOf(column).fromText(sql.placeholder(`$${index}`))}`,
  );
  return joinSql([...parts, asCondition(rowFilter(model, "read", caller))], " and ");
}

export const bindKey = (parameters: string[]): Record<string, string> =>
  Object.fromEntries(parameters.map((parameter, index) => [`$${index}`, parameter]));

/** Repeats the first item up to a power of two, so that lists of all lengths share a few prepared statements. */
export const padList = <T>(items: T[]): T[] =>
  Array.from(
    { length: 2 ** Math.ceil(Math.log2(items.length)) },
    (_, index) => items[index] ?? (items[0] as T),
  );

/** Matches the rows that have these keys. A key that no row can have is left out. */
export function keyIn(flavour: Flavour, model: Model, keys: readonly string[]): SQL {
  const parsed = keys.map((key) => parseKey(flavour, model, key)).filter((key) => key !== undefined);
  if (parsed.length === 0) return sql`false`;
  const tuples = padList(parsed).map((parameters) => {
    const parts = model.keys.map(({ column }, index) =>
      flavour.formOf(column).fromText(sql`${parameters[index]}`),
    );
    return sql`(${joinSql(parts)})`;
  });
  return sql`(${joinSql(model.keys.map(({ column }) => column))}) in (${joinSql(tuples)})`;
}
