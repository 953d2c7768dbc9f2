import type { Column, ColumnType, Table } from "../catalogue.ts";
import { foreignKeysWithin, type Plan, usedTables } from "../plan.ts";
import {
  columnAccess,
  columnKey,
  isTimestamp,
  namedBuilder,
  objectLiteral,
  propertyKey,
  quote,
  sqlTemplate,
  tableIdentifiers,
  usedNames,
} from "./syntax.ts";

const BUILDERS: Record<ColumnType, string> = {
  integer: "integer()",
  real: "real()",
  text: "text()",
  blob: 'blob({ mode: "buffer" })',
  boolean: 'integer({ mode: "boolean" })',
  any: "untyped()",
};

const UNTYPED = `/** A column whose values are served as they are stored, whether text or numbers. */
const untyped = customType<{ data: string | number }>({ dataType: () => "any" });

`;

function columnCode(column: Column, table: Table, names: Map<Table, string>): string {
  const { name, type, notNull, unique, defaultSql, generated } = column;
  const isGeneratedKey = table.generatesKey && table.keys[0] === name;
  const references = foreignKeysWithin(table, [...names.keys()])
    .filter(({ from }) => from.length === 1 && from[0] === name)
    .map(({ target, to, onDelete }) => {
      const action = onDelete === "no action" ? "" : `, { onDelete: ${quote(onDelete)} }`;
      return `.references((): AnySQLiteColumn => ${columnAccess(`${names.get(target)}Table`, target, to[0] as string)}${action})`;
    });
  const modifiers = [
    isGeneratedKey ? ".primaryKey()" : notNull && !generated && ".notNull()",
    unique && ".unique()",
    defaultSql !== undefined && `.default(${sqlTemplate(defaultSql)})`,
    ...references,
  ];
  const builder = BUILDERS[isTimestamp(column) ? "any" : type];
  return `${propertyKey(columnKey(column))}: ${namedBuilder(builder, column)}${modifiers.filter(Boolean).join("")}`;
}

/** The third argument of `sqliteTable`, with its leading comma, or nothing if the table needs none. */
function constraintsCode(table: Table): string {
  const { keys, generatesKey, checks } = table;
  const constraints = checks.map(
    ({ name, condition }) => `check(${quote(name)}, sql.raw(${quote(condition)}))`,
  );
  const needsPrimaryKey = keys.length > 0 && !generatesKey;
  if (needsPrimaryKey)
    constraints.unshift(
      `primaryKey({ columns: [${keys.map((key) => columnAccess("table", table, key)).join(", ")}] })`,
    );
  if (constraints.length === 0) return "";
  return `, (${needsPrimaryKey ? "table" : ""}) => [${constraints.join(", ")}]`;
}

/** Generates the source of tables.ts. */
export function sqliteTablesCode(plans: Plan[]): string {
  const names = tableIdentifiers(usedTables(plans));
  const tables = [...names]
    .map(([table, name]) => {
      const columns = objectLiteral(table.columns.map((column) => columnCode(column, table, names)));
      return `export const ${name}Table = sqliteTable(${quote(table.name)}, ${columns}${constraintsCode(table)});`;
    })
    .join("\n\n");
  const code = `${usedNames(tables, ["untyped"]) && UNTYPED}${tables}`;
  const builders = [
    code.includes("AnySQLiteColumn =>") && "type AnySQLiteColumn",
    code.startsWith(UNTYPED) && "customType",
    usedNames(code, ["blob", "check", "integer", "primaryKey", "real", "sqliteTable", "text"]),
  ];
  return `${/\bsql[`.]/.test(code) ? 'import { sql } from "drizzle-orm";\n' : ""}import { ${builders.filter(Boolean).join(", ")} } from "drizzle-orm/sqlite-core";\n\n${code}\n`;
}
