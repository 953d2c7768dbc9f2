import type { Column, ColumnType } from "../catalogue.ts";
import { builderCall, findBuilder, type ServerDialect } from "./server-builders.ts";
import { identifiers, isTimestamp, quote, stringArray } from "./syntax.ts";

/** The type of a column's values, or of its array's items. */
const elementType = ({ sqlType }: Column): string => sqlType.replace(/\[\]$/, "");

const NAME = `("(?:[^"]|"")+"|[^".]+)`;
const QUALIFIED_NAME = new RegExp(`^(?:${NAME}\\.)?${NAME}$`);
const unquote = (name: string): string => name.replace(/^"|"$/g, "").replaceAll('""', '"');

function enumCode(column: Column): string {
  const [, schema, name = ""] = QUALIFIED_NAME.exec(elementType(column)) ?? [];
  const isPublic = schema === undefined || schema === "public";
  const declare = isPublic ? "pgEnum" : `pgSchema(${quote(unquote(schema))}).enum`;
  return `${declare}(${quote(unquote(name))}, ${stringArray(column.choices ?? [])})`;
}

const DATA_TYPES: Partial<Record<ColumnType, string>> = {
  integer: "number | string",
  boolean: "boolean",
  blob: "Uint8Array",
};

function customTypeCode(column: Column): string {
  const sqlType = elementType(column);
  const type = sqlType === "bytea" ? "blob" : column.type;
  const data = sqlType.startsWith("set(") ? "string[]" : (DATA_TYPES[type] ?? "string");
  return `customType<{ data: ${data} }>({ dataType: () => ${quote(sqlType)} })`;
}

const TIMESTAMPS_NOTE = `// A custom type leaves created_at and updated_at to the database. Declare them with timestamp()
// to have Hallway set them.`;

export interface ColumnTypes {
  /** The enums and custom types that the tables need. */
  declarations: string[];
  /** The call that starts a column, such as `varchar({ length: 40 })`. */
  builderOf(column: Column): string;
}

/** Chooses a builder for each of the columns, and declares those that Drizzle lacks. */
export function columnTypes(dialect: ServerDialect, columns: Column[]): ColumnTypes {
  const isEnum = ({ choices, type, sqlType }: Column): boolean =>
    dialect === "mysql" ? sqlType.startsWith("enum(") : choices !== undefined && type !== "text";
  const needsDeclaring = (column: Column): boolean =>
    isTimestamp(column) ||
    (isEnum(column) ? dialect === "postgres" : !findBuilder(dialect, elementType(column)));
  const samples = new Map(columns.filter(needsDeclaring).map((column) => [elementType(column), column]));
  const types = [...samples].map(([sqlType, column]) => ({
    name: sqlType.replace(/\('.*/s, "").replace(/\W+/g, " ").trim(),
    column,
  }));
  const declared = new Map(
    [...identifiers(types, ["pg", "custom"])].map(([{ column }, name]) => [
      elementType(column),
      isEnum(column)
        ? { name: `${name}Enum`, code: enumCode(column) }
        : { name: `${name}Type`, code: customTypeCode(column) },
    ]),
  );
  return {
    declarations: [
      ...(columns.some(isTimestamp) ? [TIMESTAMPS_NOTE] : []),
      ...[...declared.values()].map(({ name, code }) => `export const ${name} = ${code};`),
    ],
    builderOf(column) {
      const own = needsDeclaring(column) && declared.get(elementType(column));
      if (own) return `${own.name}()`;
      const builder = findBuilder(dialect, elementType(column));
      return builder ? builderCall(builder, column) : `mysqlEnum(${stringArray(column.choices ?? [])})`;
    },
  };
}
