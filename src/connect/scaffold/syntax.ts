import type { Column, Table } from "../catalogue.ts";
import { memberOf } from "../plan.ts";

/** Characters that break a line or turn its direction are escaped, so that the source reads as it runs. */
export const quote = (text: string): string =>
  JSON.stringify(text).replace(
    /[\u2028\u2029\p{Bidi_Control}]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
const isIdentifier = (name: string): boolean => /^[a-z_$][\w$]*$/i.test(name);
export const propertyKey = (name: string): string =>
  isIdentifier(name) || /^[1-9]\d{0,8}$/.test(name) ? name : quote(name);
export const memberAccess = (name: string): string => (isIdentifier(name) ? `.${name}` : `[${quote(name)}]`);
/** A column's key in its Drizzle table. Drizzle cannot have one named __proto__. */
export const columnKey = (column: Column): string => memberOf(column).replace(/^__proto__$/, "__proto___");
export const stringArray = (names: string[]): string => `[${names.map(quote).join(", ")}]`;
export const indent = (text: string): string => text.replace(/(?<=^|\n)(?=.)/g, "  ");
export const objectLiteral = (lines: string[]): string =>
  `{\n${indent(lines.map((line) => `${line},`).join("\n"))}\n}`;
/** Those of `names` that the code calls, as a list for an import. */
export const usedNames = (code: string, names: string[]): string =>
  names.filter((name) => new RegExp(`(?<![.\\w"])${name}[(\`]`).test(code)).join(", ");

/** A unique identifier for each item. It is always used with a suffix, so it cannot be a keyword. */
export function identifiers<T extends { name: string }>(items: T[], taken: string[]): Map<T, string> {
  const names = new Map<T, string>();
  for (const item of items) {
    const camel = item.name
      .normalize("NFKD")
      .replace(/[^\w -]/g, "")
      .replace(/[ _-]+(\w)/g, (_, letter: string) => letter.toUpperCase())
      .replace(/[ -]/g, "");
    let name = camel.replace(/^[A-Z]/, (first) => first.toLowerCase()).replace(/^(?![a-z])/, "t");
    if (taken.includes(name)) name = `t${name}`;
    while ([...names.values()].includes(name)) name += "_";
    names.set(item, name);
  }
  return names;
}

export const columnAccess = (identifier: string, { columns }: Table, name: string): string => {
  const column = columns.find((other) => other.name === name);
  return identifier + memberAccess(column ? columnKey(column) : name);
};

/** Drizzle's own `pgTable`, `mysqlTable` and `sqliteTable` have the same suffix as the tables' identifiers. */
export const tableIdentifiers = (tables: Table[]): Map<Table, string> =>
  identifiers(
    tables,
    tables.map(({ dialect }) => (dialect === "postgres" ? "pg" : dialect)),
  );

/** The engine writes the time into a column with such a name, unless it has a custom type. `--connect` never does. */
export const isTimestamp = (column: Column): boolean =>
  [column.name, memberOf(column)].some((name) => name === "created_at" || name === "updated_at");

/** An SQL expression as Drizzle's `sql` template. A line break is escaped, so that indenting cannot change it. */
export const sqlTemplate = (expression: string): string =>
  `sql\`${expression.replace(/[`\\]|\$(?=\{)/g, "\\$&").replace(/[\r\n]/g, (end) => quote(end).slice(1, -1))}\``;

/** A call of a column's builder, which is given the column's name only where that differs from its key. */
export const namedBuilder = (builder: string, column: Column): string =>
  columnKey(column) === column.name
    ? builder
    : builder.replace(/\((\))?/, (_, end) => `(${quote(column.name)}${end ?? ", "}`);
