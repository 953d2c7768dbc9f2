// A row's copy is a JSON object by SQL column name. It holds each value as SQLite stores it, so a JSON column
// is a string and a boolean is a number. A blob is a list of its hexadecimal text. Only SQL may take a copy
// apart, since JavaScript would round a long integer.
import { quoteName, quoteText } from "../../engine/storage/statement.ts";

/** D1 allows a function 32 arguments. */
const MEMBERS_PER_CALL = 16;
const LONG_BYTES = 2000;

export const inGroups = <T>(items: T[], size = MEMBERS_PER_CALL): T[][] => [
  ...Map.groupBy(items, (_, index) => Math.floor(index / size)).values(),
];

/** JSON has no blobs and rounds reals. Joining a text to nothing keeps it from being taken for JSON. */
const encode = (value: string): string =>
  `case typeof(${value}) when 'text' then ${value}||'' when 'real' then json(replace(quote(${value}),'Inf','9e999')) when 'blob' then json_array(hex(${value})) else ${value} end`;

/**
 * SQL for the copy of a row, such as `new` or a quoted table. Where the condition `isCut` holds, a long value
 * is left out, and an empty object stands in its place.
 */
export function copyOf(row: string, columns: string[], isCut?: string): string {
  const pairs = columns.map((name) => {
    const value = `${row}.${quoteName(name)}`;
    const copied = isCut
      ? `iif(${isCut} and octet_length(${value})>${LONG_BYTES},json_object(),${encode(value)})`
      : encode(value);
    return `${quoteText(name)},${copied}`;
  });
  const objects = inGroups(pairs).map((group) => `json_object(${group.join()})`);
  return objects.reduce((all, next) => `rtrim(${all},'}')||','||substr(${next},2)`);
}

/** SQL for a row's key, as `changedRows` holds it. */
export const keyOf = (row: string, columns: string[]): string =>
  `json_array(${columns.map((name) => encode(`${row}.${quoteName(name)}`)).join()})`;

export const pathTo = (column: string): string => quoteText(`$.${JSON.stringify(column)}`);

/** SQL for the value that a copy has for a column, which is null if it has none. */
export function valueIn(copy: string, column: string): string {
  const path = pathTo(column);
  return `case json_type(${copy},${path}) when 'array' then unhex(${copy}->${path}->>0) when 'object' then null else ${copy}->>${path} end`;
}

/** SQL for a copy without some columns. */
export const without = (copy: string, columns: string[]): string =>
  inGroups(columns).reduce((rest, group) => `json_remove(${rest},${group.map(pathTo).join()})`, copy);
