import type { Column, Table } from "../catalogue.ts";
import { foreignKeysWithin, type Plan, usedTables } from "../plan.ts";
import type { ServerDialect } from "./server-builders.ts";
import { columnTypes } from "./server-types.ts";
import {
  columnAccess,
  columnKey,
  indent,
  namedBuilder,
  objectLiteral,
  propertyKey,
  quote,
  sqlTemplate,
  tableIdentifiers,
} from "./syntax.ts";

const CORES = {
  postgres: { module: "drizzle-orm/pg-core", table: "pgTable", constraint: "PgTableExtraConfigValue" },
  mysql: { module: "drizzle-orm/mysql-core", table: "mysqlTable", constraint: "MySqlTableExtraConfigValue" },
};

const SERIALS: Record<string, string> = { smallint: "smallserial", integer: "serial", bigint: "bigserial" };

/** PostgreSQL's `serial` is an integer that is not null, and whose default is a sequence's next value. */
const isSerial = ({ sqlType, notNull, defaultSql }: Column): boolean =>
  Object.hasOwn(SERIALS, sqlType) && notNull && /^nextval\('.*_seq"?'::regclass\)$/.test(defaultSql ?? "");

/** A default as a plain value where the builder takes one, and as SQL otherwise. */
function defaultCode(defaultSql: string, builder: string, { sqlType }: Column): string {
  const is = (builders: RegExp, literal: RegExp): boolean =>
    builders.test(builder) && literal.test(defaultSql) && !sqlType.endsWith("]");
  if (is(/^timestamp\(/, /^(now\(\)|current_timestamp(\(\))?)$/i)) return ".defaultNow()";
  if (is(/^uuid\(/, /^gen_random_uuid\(\)$/)) return ".defaultRandom()";
  if (is(/^(integer|(tiny|small|medium)?int)\(/, /^(0|-?[1-9]\d*)$/)) return `.default(${defaultSql})`;
  if (is(/^boolean\(/, /^(true|false|0|1)$/)) return `.default(${/^(true|1)$/.test(defaultSql)})`;
  if (is(/^(text|(var)?char|\w+Enum)\(/, /^'[^'\\]*'(::[\w ."]+)?$/))
    return `.default(${quote(defaultSql.split("'")[1] ?? "")})`;
  return `.default(${sqlTemplate(defaultSql)})`;
}

/** How the database fills a column in, if it does. */
function fillingCode(column: Column, builder: string, { dialect }: Table): string {
  const { generated, generatedSql = "", identity, defaultSql } = column;
  if (generated) return `.generatedAlwaysAs(${sqlTemplate(generatedSql)})`;
  if (defaultSql !== undefined) return defaultCode(defaultSql, builder, column);
  if (!identity) return "";
  if (dialect === "postgres")
    return identity === "always" ? ".generatedAlwaysAsIdentity()" : ".generatedByDefaultAsIdentity()";
  return builder.includes("Type(") ? ".default(sql`default`)" : ".autoincrement()";
}

function columnCode(column: Column, table: Table, builder: string): string {
  const { name, sqlType, notNull } = column;
  const serial = isSerial(column) && builder.replace(sqlType, SERIALS[sqlType] as string);
  const parts = [
    namedBuilder(serial || builder, column),
    sqlType.endsWith("[]") && ".array()",
    table.keys.length === 1 && table.keys[0] === name ? ".primaryKey()" : notNull && ".notNull()",
    !serial && fillingCode(column, builder, table),
  ];
  return `${propertyKey(columnKey(column))}: ${parts.filter(Boolean).join("")}`;
}

/** Constraints keep their names, by which the server's refusals are traced to a field. */
function constraintsCode(table: Table, names: Map<Table, string>): string[] {
  const list = (columns: string[], owner = table): string =>
    columns
      .map((name) => columnAccess(owner === table ? "table" : `${names.get(owner)}Table`, owner, name))
      .join(", ");
  return [
    ...(table.keys.length > 1 ? [`primaryKey({ columns: [${list(table.keys)}] })`] : []),
    ...table.uniques.map(({ name, columns }) => `unique(${quote(name)}).on(${list(columns)})`),
    ...table.checks.map(({ name, condition }) => `check(${quote(name)}, ${sqlTemplate(condition)})`),
    ...foreignKeysWithin(table, [...names.keys()]).map(({ name = "", from, target, to, onDelete }) => {
      const options = [
        `name: ${quote(name)}`,
        `columns: [${list(from)}]`,
        `foreignColumns: [${list(to, target)}]`,
      ];
      const action = onDelete === "no action" ? "" : `.onDelete(${quote(onDelete)})`;
      return `foreignKey(${objectLiteral(options)})${action}`;
    }),
  ];
}

/** The functions that the code calls without declaring them, which are Drizzle's. */
function findImports(code: string): string[] {
  const bare = code.replace(/"(?:[^"\\]|\\.)*"|`(?:[^`\\]|\\.)*`/gs, "");
  const called = [...bare.matchAll(/(?<![.\w])\w+(?=[(<])/g)].map(([name]) => name);
  return [...new Set(called)].filter((name) => !bare.includes(`const ${name} `)).sort();
}

/** Generates the source of tables.ts for PostgreSQL or MySQL. */
export function serverTablesCode(dialect: ServerDialect, plans: Plan[]): string {
  const core = CORES[dialect];
  const tables = usedTables(plans);
  const names = tableIdentifiers(tables);
  const { declarations, builderOf } = columnTypes(
    dialect,
    tables.flatMap(({ columns }) => columns),
  );
  const { schema = "public" } = tables[0] ?? {};
  if (schema !== "public") declarations.unshift(`export const schema = pgSchema(${quote(schema)});`);
  const declare = schema === "public" ? core.table : "schema.table";

  function tableCode(table: Table): string {
    const columns = table.columns.map((column) => columnCode(column, table, builderOf(column)));
    const constraints = constraintsCode(table, names);
    // Tables that refer to each other can be typed only if the constraints' type is stated.
    const list = `[\n${indent(constraints.map((line) => `${line},`).join("\n"))}\n]`;
    const extra = constraints.length > 0 ? `, (table): Constraint[] => ${list}` : "";
    const note = table.kind === "table" ? "" : `/** A ${table.kind}, which is read as a table is. */\n`;
    return `${note}export const ${names.get(table)}Table = ${declare}(${quote(table.name)}, ${objectLiteral(columns)}${extra});`;
  }

  const code = [declarations.join("\n"), ...tables.map(tableCode)].filter(Boolean).join("\n\n");
  const imports = [
    ...findImports(code),
    ...(code.includes(": Constraint[] =>") ? [`type ${core.constraint} as Constraint`] : []),
  ];
  const sqlImport = code.includes("sql`") ? 'import { sql } from "drizzle-orm";\n' : "";
  return `${sqlImport}import ${objectLiteral(imports)} from "${core.module}";\n\n${code}\n`;
}
