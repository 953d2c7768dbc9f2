import { type SQL, sql } from "drizzle-orm";
import type { Statement } from "../../schema/database.ts";
import { memoizeByObject } from "../../schema/memo.ts";
import { type RunStatement, ServerError } from "../server/connection.ts";
import { serverDialect } from "../server/dialect.ts";
import type { TableName } from "../server/table-facts.ts";
import { joinSql } from "../statement.ts";
import { classifyError } from "./errors.ts";
import { asText, buildForm } from "./forms.ts";

const unicode = (text: SQL | string): SQL => sql`convert(${text} using utf8mb4)`;

/** Text that the column's character set lacks, and values that are not of the column's type. */
const BAD_VALUE = new Set([1267, 1270, 1271, 1292, 1300, 1366, 1525, 3037, 3548, 3616, 3617, 3854, 3988]);

const IS_TABLE = "table_schema = coalesce(?, database()) and table_name = ?";

/** A query of the catalogue, with the table's name bound wherever it has `IS_TABLE`. */
const aboutTable =
  (text: string) =>
  ({ schema, name }: TableName): Statement => ({
    sql: text,
    params: text
      .split(IS_TABLE)
      .slice(1)
      .flatMap(() => [schema, name]),
  });

const text = (value: string, alias: string): string => `cast(${value} as char) as \`${alias}\``;

// MySQL marks a default that is an expression, and garbles any text in it. MariaDB writes every default as one.
const COLUMNS = `select ${text("column_name", "name")}, ${text("column_type", "type")},
    ${text("if(extra like '%default_generated%' and not instr(column_default, char(39)) or version() like '%mariadb%', nullif(column_default, 'NULL'), null)", "expression")},
    if(extra like '%auto_increment%', 'yes', null) as numbered, if(is_nullable = 'NO', 'yes', null) as required
  from information_schema.columns where ${IS_TABLE}`;

// Both servers report a foreign key with no stated action as RESTRICT or NO ACTION, which mean the same.
// The joins are natural because only MariaDB has a table's name among the columns of a check. Only MySQL indexes expressions.
const CONSTRAINTS = `select ${text("index_name", "name")}, if(index_name = 'PRIMARY', 'primary', 'other') as kind,
    ${text("column_name", "column")}, coalesce(/*!80013 cast(expression as char), */ null) as expression, null as keeps
  from information_schema.statistics where ${IS_TABLE} and non_unique = 0
  union all
  select cast(constraint_name as char), 'foreign', cast(column_name as char), null, if(delete_rule like 'SET%', 'yes', null)
  from information_schema.key_column_usage natural join information_schema.referential_constraints where ${IS_TABLE}
  union all
  select cast(constraint_name as char), 'other', null, cast(check_clause as char), null
  from information_schema.table_constraints natural join information_schema.check_constraints where ${IS_TABLE}`;

const UNSAFE_ENGINE = `select ${text("engine", "unsafeEngine")}
  from information_schema.tables join information_schema.engines using (engine)
  where ${IS_TABLE} and transactions = 'NO'`;

/** Even in strict mode, MySQL rounds a decimal or cuts a date's time with only a note. */
async function checkWarnings(query: RunStatement): Promise<void> {
  for (const { Code, Message } of await query({ sql: "show warnings", params: [] })) {
    const warning = new ServerError(String(Message), { errno: Number(Code) });
    // A warning that names no column is about a calculation, such as one in a trigger.
    if (classifyError(warning)?.column) throw warning;
  }
}

export const mysqlDialect = serverDialect({
  name: "mysql",
  quoteName: (name) => `\`${name.replaceAll("`", "``")}\``,
  marker: () => "?",
  formOf: memoizeByObject(buildForm),
  sortsNullsLast: false,
  seeksByRow: false,
  sortsIncrementally: false,
  asText,
  jsonList: (texts) => asText(sql`json_array(${joinSql(texts)})`),
  asNumber(numeral) {
    if (Math.abs(Number(numeral)) < 1e35) return sql`cast(${numeral} as decimal(65, 30))`;
    const finite = Math.max(-Number.MAX_VALUE, Math.min(Number(numeral), Number.MAX_VALUE));
    return sql`cast(${String(finite)} as double)`;
  },
  like: (text, pattern) =>
    sql`lower(${unicode(text)}) collate utf8mb4_bin like lower(${unicode(pattern)}) escape '!'`,
  matches: (text, pattern) => sql`${unicode(text)} collate utf8mb4_bin regexp ${pattern}`,
  explain: (query) => sql`explain format=traditional ${query}`,
  readEstimate: (steps) => Math.max(0, ...steps.map((step) => Number(step.rows ?? 0))),
  isBadValue: (error) => error instanceof ServerError && BAD_VALUE.has(error.errno ?? 0),
  classifyError,
  hasReturning: false,
  defaultRow: sql`() values ()`,
  updateLock: sql`for update`,
  defaultScale: { numeric: 0, time: 0 },
  selectColumns: aboutTable(COLUMNS),
  selectConstraints: aboutTable(CONSTRAINTS),
  selectTraits: aboutTable(UNSAFE_ENGINE),
  checkWarnings,
});
