import { type SQL, type SQLWrapper, sql } from "drizzle-orm";
import { hasMixedTypes } from "../../../schema/column-values.ts";
import type { Field, Model } from "../../../schema/model.ts";
import { isKey, splitKey } from "../../keys.ts";
import { joinSql } from "../../statement.ts";
import { isNumber, isTagged, tagged, untagged } from "./values.ts";

/** A whole real is written as the integer that it equals, and any other with all its digits. */
const numberText = (value: SQLWrapper): SQL =>
  sql`iif(${value} = cast(${value} as integer), cast(cast(${value} as integer) as text), replace(quote(${value}), 'Inf', '9e999'))`;

/**
 * Whether a key's text stands for a number. A column with no affinity can hold both 1 and '1', and then
 * the text means the number only if some row has it.
 */
function standsForNumber(text: SQLWrapper, key: Field): SQL {
  const number = sql`cast(${text} as numeric)`;
  const spellsNumber = sql`${numberText(number)} = ${text}`;
  if (key.type !== "text") return spellsNumber;
  if (key.column.getSQLType() === "text") return sql`0`;
  const stored = sql`"$other".${sql.identifier(key.column.name)}`;
  return sql`(${spellsNumber} and exists (select 1 from ${key.column.table} as "$other" where ${stored} = +${number} and ${isNumber(stored)}))`;
}

/**
 * One column of a key as text, with a blob in hexadecimal. In a column of mixed types, a value is tagged
 * if its text would be taken for another value or is not UTF-8.
 */
export function keyPartText(column: SQLWrapper, key: Field): SQL {
  const hex = sql`lower(hex(${column}))`;
  if (!hasMixedTypes(key)) {
    if (key.type === "blob") return hex;
    return key.type === "number"
      ? sql`iif(${isNumber(column)}, ${numberText(column)}, ${column})`
      : sql`cast(${column} as text)`;
  }
  if (key.type === "blob") return sql`iif(typeof(${column}) = 'blob', ${hex}, ${tagged(column)})`;
  const isMalformed = sql`${column} glob '*' || char(65533) || '*'`;
  return sql`case when ${isNumber(column)} then ${numberText(column)}
    when typeof(${column}) = 'blob' or ${isTagged(column)} or ${isMalformed} or ${standsForNumber(column, key)} then ${tagged(column)}
    else ${column} end`;
}

/** The inverse of `keyPartText`. */
export function keyPartValue(text: SQLWrapper, key: Field): SQL {
  const given = sql`(${text})`;
  if (key.type === "blob")
    return hasMixedTypes(key) ? untagged(given, sql`unhex(${text})`) : sql`unhex(${text})`;
  if (hasMixedTypes(key))
    return untagged(given, sql`iif(${standsForNumber(given, key)}, cast(${text} as numeric), ${text})`);
  return key.type === "integer" ? sql`cast(${text} as integer)` : sql`${text}`;
}

/** A row's whole key, as `joinKey` would write it. */
export function keyText(model: Model): SQL {
  const parts = model.keys.map((key) => keyPartText(key.column, key));
  if (parts.length <= 1) return parts[0] ?? sql`''`;
  const escaped = parts.map((part) => sql`replace(replace(${part}, '%', '%25'), ',', '%2C')`);
  return joinSql(escaped, " || ',' || ");
}

/** Like `keyText`, but a whole number that JavaScript can hold stays a number, which is much cheaper to read. */
export function keyTextOrNumber(model: Model, column?: SQLWrapper): SQL {
  const [key, second] = model.keys;
  if (!key || second) return keyText(model);
  const value = column ?? key.column;
  const text = keyPartText(value, key);
  if (key.type !== "integer" || hasMixedTypes(key)) return text;
  return sql`iif(${value} & 9007199254740991 = ${value}, ${value}, ${text})`;
}

/** Matches the rows whose keys are in the placeholder `keys`, as `bindKeys` gives it. */
export function keyIn(model: Model): SQL {
  const parts = model.keys.map((key, index) => keyPartValue(sql.raw(`"$each".value ->> ${index}`), key));
  const columns = joinSql(model.keys.map((key) => key.column));
  return sql`(${columns}) in (select ${joinSql(parts)} from json_each(${sql.placeholder("keys")}) as "$each")`;
}

/** Matches the one row whose key's parts are in the placeholders `$0`, `$1`… */
export const keyIs = (model: Model): SQL =>
  joinSql(
    model.keys.map((key, index) => sql`${key.column} = ${keyPartValue(sql.placeholder(`$${index}`), key)}`),
    " and ",
  );

export function bindKey(model: Model, key: string): Record<string, string> {
  if (model.keys.length === 1) return { $0: key };
  return Object.fromEntries(splitKey(model, key).map((part, index) => [`$${index}`, part]));
}

export const bindKeys = (model: Model, keys: readonly string[]): { keys: string[][] } => ({
  keys: keys.filter((key) => isKey(model, key)).map((key) => splitKey(model, key)),
});
