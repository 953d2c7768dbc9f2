import type { ServerDatabase } from "../../engine/storage/server/connection.ts";
import type { Column, ColumnType, Table } from "../catalogue.ts";
import type { ListedColumn, ListedTable } from "./listing.ts";
import { listMysqlTables } from "./mysql-catalogue.ts";
import { listPostgresTables } from "./postgres-catalogue.ts";

const TYPES: [RegExp, ColumnType][] = [
  [/\]$/, "any"],
  [/^(boolean$|tinyint\(1\)|bit\(1\))/, "boolean"],
  [/^((tiny|small|medium|big)?int|integer|year)\b/, "integer"],
  [/^(numeric|decimal|real|double|float)\b/, "real"],
  [/^(character|(var)?char|bpchar|(tiny|medium|long|ci)?text|name)\b/, "text"],
  [/^(bytea|(tiny|medium|long)?blob|(var)?binary)\b/, "blob"],
];

const LITERAL = /'(?:[^']|'')*'/g;

/** The choices of a check such as `size in ('S', 'M')`, which PostgreSQL rewrites with casts and `= ANY`. */
function findChoices(column: string, checks: Table["checks"]): string[] | undefined {
  const listing = checks.find(({ condition }) => {
    const outline = condition.replace(LITERAL, "?").replace(/::\w+( varying)?(\[\])?|[()"`]/g, "");
    const [, name] = /^(.+?) (?:in |= ANY ARRAY\[)\?(?:, ?\?)*\]?$/.exec(outline) ?? [];
    return name === column && !condition.includes("\\");
  });
  return listing?.condition.match(LITERAL)?.map((choice) => choice.slice(1, -1).replaceAll("''", "'"));
}

/** A table's own checks and those of its columns' domains, so that a refusal can name the column. */
function collectChecks({ checks, columns }: ListedTable): Table["checks"] {
  const ofDomains = columns.flatMap(({ name: column, domainChecks = [] }) =>
    domainChecks.map(({ name, condition }) => ({
      name,
      condition: condition.replace(/'[^']*'|\bVALUE\b/g, (token) =>
        token === "VALUE" ? `"${column.replaceAll('"', '""')}"` : token,
      ),
    })),
  );
  return [...checks, ...ofDomains];
}

function toColumn(
  { privileges, domainChecks, ...listed }: ListedColumn,
  table: Omit<Table, "columns">,
): Column {
  const { name, sqlType } = listed;
  const type = TYPES.find(([pattern]) => pattern.test(sqlType))?.[1] ?? "any";
  const length = /^(?:character varying|character|varchar|char)\((\d+)\)$/.exec(sqlType)?.[1];
  return {
    ...listed,
    type,
    convertsText: false,
    readOnly: !privileges.includes("insert") && !privileges.includes("update"),
    unique: table.uniques.some(({ columns }) => columns.length === 1 && columns[0] === name),
    maxLength: length ? Number(length) : undefined,
    choices: listed.choices ?? (type === "text" ? findChoices(name, table.checks) : undefined),
  };
}

const isReadable = ({ privileges }: ListedColumn): boolean => privileges.includes("select");

function hasReadable(table: ListedTable, names: string[]): boolean {
  return names.every((name) => table.columns.some((column) => column.name === name && isReadable(column)));
}

function findPrivileges({ columns, mayDelete, isReadOnly }: ListedTable): Table["privileges"] {
  const isRequired = (column: ListedColumn): boolean =>
    column.notNull && column.defaultSql === undefined && !column.identity && !column.generated;
  const may = (privilege: string) => (column: ListedColumn) =>
    isReadable(column) && column.privileges.includes(privilege);
  return {
    create: !isReadOnly && columns.some(may("insert")) && columns.filter(isRequired).every(may("insert")),
    update: !isReadOnly && columns.some(may("update")),
    delete: !isReadOnly && mayDelete,
  };
}

/** Keeps what the user may read of a table. One whose key cannot be read is served as a view is. */
function toTable(listed: ListedTable, dialect: Table["dialect"], all: Map<string, ListedTable>): Table {
  const { schema, name, kind, description } = listed;
  const uniques = listed.uniques.filter(({ columns }) => hasReadable(listed, columns));
  const keys = uniques.find(({ isPrimary }) => isPrimary)?.columns ?? [];
  const key = keys.length === 1 ? listed.columns.find((column) => column.name === keys[0]) : undefined;
  const foreignKeys = listed.foreignKeys.filter(({ from, table, to }) => {
    const target = all.get(table);
    return hasReadable(listed, from) && (!target || hasReadable(target, to));
  });
  // A key that is also a foreign key must be sent: a generated one would refer to an arbitrary row.
  const isOneToOne = foreignKeys.some(({ from }) => key && from.includes(key.name));
  const table = {
    dialect,
    ...(schema !== undefined && { schema }),
    name,
    kind,
    description,
    keys,
    generatesKey: !isOneToOne && (key?.identity ?? key?.defaultSql) !== undefined,
    foreignKeys,
    checks: collectChecks(listed),
    uniques: uniques.flatMap(({ name, columns, isPrimary }) => (isPrimary ? [] : { name, columns })),
    privileges: findPrivileges(listed),
  };
  return { ...table, columns: listed.columns.filter(isReadable).map((column) => toColumn(column, table)) };
}

/** Reads the tables and views of a PostgreSQL schema or a MySQL database, as far as its user may read them. */
export async function introspectServer(
  database: ServerDatabase,
  { schema }: { schema?: string | undefined },
  warn: (message: string) => void,
): Promise<Table[]> {
  const listed = await (database.kind === "postgres"
    ? listPostgresTables(database, schema)
    : listMysqlTables(database));
  for (const { name, fault, lacksTransactions } of listed) {
    if (fault) warn(`${name} cannot be read, and is left out (${fault})`);
    if (lacksTransactions)
      warn(`The storage engine of ${name} has no transactions, so writes to it are not atomic`);
  }
  const readable = listed.filter(({ fault, columns }) => !fault && columns.some(isReadable));
  const byName = new Map(readable.map((table) => [table.name, table]));
  return readable.map((table) => toTable(table, database.kind, byName));
}
