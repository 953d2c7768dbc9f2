import type { ServerDatabase } from "../../engine/storage/server/connection.ts";
import type { Row, Statement } from "../../index.ts";
import type { ForeignKey } from "../catalogue.ts";
import type { ListedColumn, ListedTable } from "./listing.ts";
import { readDefault, readExpression } from "./mysql-expressions.ts";
import { grantsDelete, quoteName, readHiddenConstraints } from "./mysql-grants.ts";

/** Selects columns as text under their lower-case names, which MySQL 8 would otherwise give in capitals. */
const select = (columns: string, rest: string): Statement => ({
  sql: `select ${columns.replace(/\w+/g, "cast($& as char) as $&")} from ${rest}`,
  params: [],
});

// These views are slow to join, so each is read by itself. MariaDB hides `table_constraints` and
// `referential_constraints` from a user who has only SELECT, so the keys come from other views.
const CATALOGUE = [
  select(
    "table_name, table_type, table_comment, engine",
    "information_schema.tables where table_schema = database() and table_type <> 'SEQUENCE' order by 1",
  ),
  select(
    "table_name, column_name, column_type, is_nullable, column_default, extra, generation_expression, privileges, column_comment, collation_name",
    "information_schema.columns where table_schema = database() order by 1, ordinal_position",
  ),
  select(
    "table_name, index_name, column_name",
    "information_schema.statistics where table_schema = database() and non_unique = 0 order by 1, 2, seq_in_index",
  ),
  select(
    "table_name, constraint_name, column_name, referenced_table_schema, referenced_table_name, referenced_column_name",
    `information_schema.key_column_usage where table_schema = database() and referenced_table_name is not null
      order by 1, 2, ordinal_position`,
  ),
  select(
    "table_name, constraint_name, delete_rule",
    "information_schema.referential_constraints where constraint_schema = database()",
  ),
];

/** Only MariaDB says in `check_constraints` which table a check is on. Only MySQL can switch a check off. */
const checksQuery = (isMariaDb: boolean): Statement =>
  select(
    "table_name, constraint_name, check_clause",
    `information_schema.check_constraints
      ${isMariaDb ? "" : "join information_schema.table_constraints using (constraint_schema, constraint_name)"}
      where constraint_schema = database() ${isMariaDb ? "" : "and enforced = 'YES'"} order by 1, 2`,
  );

const SERVER = {
  sql: "select cast(version() as char) as version, cast(database() as char) as name",
  params: [],
};
const GRANTS = { sql: "show grants", params: [] };

const ESCAPES: Record<string, string> = { "''": "'", "\\\\": "\\", "\\n": "\n", "\\r": "\r", "\\0": "\0" };

const parseChoices = (type: string): string[] | undefined =>
  /^(enum|set)\(/.test(type)
    ? type
        .match(/'(?:[^']|'')*'/g)
        ?.map((choice) => choice.slice(1, -1).replace(/''|\\./g, (escaped) => ESCAPES[escaped] ?? escaped))
    : undefined;

/** One column's or check's row with its expressions as plain SQL, which is how MariaDB lists them. */
function withPlainSql(row: Row): Row {
  const { column_default: fallback, generation_expression: formula, check_clause: condition } = row;
  return {
    ...row,
    ...(typeof fallback === "string" && { column_default: readDefault(row) }),
    ...(formula && { generation_expression: readExpression(String(formula)) }),
    ...(condition && { check_clause: readExpression(String(condition)) }),
  };
}

function readColumn(row: Row, checks: Row[]): ListedColumn {
  const name = String(row.column_name);
  // MariaDB's JSON is a long text with this check. A comment in a type marks how it is stored.
  const isJson = checks.some(({ check_clause }) => check_clause === `json_valid(${quoteName(name)})`);
  const type = String(row.column_type).replace(/ \/\*[^']*\*\/$/, "");
  return {
    name,
    sqlType: isJson && type === "longtext" ? "json" : type,
    notNull: row.is_nullable === "NO",
    defaultSql: (row.column_default ?? "NULL") === "NULL" ? undefined : String(row.column_default),
    generated: /(VIRTUAL|STORED) GENERATED/.test(String(row.extra)),
    generatedSql: String(row.generation_expression ?? "") || undefined,
    identity: String(row.extra).includes("auto_increment") ? "by default" : undefined,
    collation: String(row.collation_name ?? "") || undefined,
    choices: parseChoices(type),
    description: String(row.column_comment) || undefined,
    privileges: String(row.privileges).split(","),
  };
}

function readForeignKey(name: string, parts: Row[], rules: Row[], database: string): ForeignKey {
  const { referenced_table_schema: schema, referenced_table_name: table } = parts[0] as Row;
  const rule = rules.find(({ constraint_name }) => constraint_name === name)?.delete_rule ?? "no action";
  return {
    name,
    from: parts.map((part) => String(part.column_name)),
    table: schema === database ? String(table) : `${schema}.${table}`,
    to: parts.map((part) => String(part.referenced_column_name)),
    onDelete: String(rule).toLowerCase() as ForeignKey["onDelete"],
  };
}

const groupBy = (rows: Row[], column: string): Map<string, Row[]> =>
  Map.groupBy(rows, (row) => String(row[column]));

/** One table's rows from each of the catalogue's views. */
type Details = Record<"columns" | "indexes" | "references" | "rules" | "checks", Row[]>;

/** Whether the catalogue may have hidden the check that marks a JSON column, or what a delete does. */
function mayLackConstraints({ columns, references, rules, checks }: Details): boolean {
  const mayHaveJson = columns.some(({ column_type }) => column_type === "longtext");
  const isWritable = columns.some(({ privileges }) => /insert|update/.test(String(privileges)));
  return (mayHaveJson && checks.length === 0) || (isWritable && references.length > 0 && rules.length === 0);
}

interface Server {
  databaseName: string;
  grants: Row[];
}

function readTable(table: Row, details: Details, { databaseName, grants }: Server): ListedTable {
  const { columns, indexes, references, rules, checks } = details;
  const name = String(table.table_name);
  const isView = table.table_type === "VIEW";
  const comment = String(table.table_comment ?? "") || undefined;
  return {
    name,
    kind: isView ? "view" : "table",
    // A view has no comment. The server puts "VIEW" there, or what is wrong with it.
    description: isView ? undefined : comment,
    fault: isView && columns.length === 0 ? comment : undefined,
    columns: columns.map((column) => readColumn(column, checks)),
    foreignKeys: [...groupBy(references, "constraint_name")].map(([key, parts]) =>
      readForeignKey(key, parts, rules, databaseName),
    ),
    uniques: [...groupBy(indexes, "index_name")].map(([index, parts]) => ({
      name: index,
      columns: parts.map((part) => String(part.column_name)),
      isPrimary: index === "PRIMARY",
    })),
    checks: checks.map((row) => ({
      name: String(row.constraint_name),
      condition: String(row.check_clause),
    })),
    mayDelete: grants.some((grant) => grantsDelete(grant, databaseName, name)),
    lacksTransactions: /^(MyISAM|MRG_MyISAM|Aria|MEMORY|CSV|ARCHIVE)$/i.test(String(table.engine)),
  };
}

/** Lists the tables of the database that the URL names. */
export async function listMysqlTables(database: ServerDatabase): Promise<ListedTable[]> {
  const [[about] = [], grants = []] = await database.read([SERVER, GRANTS]);
  const isMariaDb = String(about?.version).includes("MariaDB");
  const server = { databaseName: String(about?.name), grants };
  const [tables = [], ...views] = await database.read([...CATALOGUE, checksQuery(isMariaDb)]);
  const viewsByTable = views.map((rows) => groupBy(isMariaDb ? rows : rows.map(withPlainSql), "table_name"));
  const listed: ListedTable[] = [];
  for (const table of tables) {
    const name = String(table.table_name);
    const [columns = [], indexes = [], references = [], rules = [], checks = []] = viewsByTable.map(
      (byTable) => byTable.get(name),
    );
    const details = { columns, indexes, references, rules, checks };
    if (isMariaDb && table.table_type !== "VIEW" && mayLackConstraints(details))
      Object.assign(details, await readHiddenConstraints(database, name));
    listed.push(readTable(table, details, server));
  }
  return listed;
}
