import { sql } from "drizzle-orm";
import { memoizeByObject } from "../../schema/memo.ts";
import { ServerError } from "../server/connection.ts";
import { serverDialect } from "../server/dialect.ts";
import { joinSql, quoteName } from "../statement.ts";
import { classifyError } from "./errors.ts";
import { asText, buildForm } from "./forms.ts";

/** A pattern in ASCII can be sent to a database of any encoding. */
const escapeNonAscii = (pattern: string): string =>
  pattern.replace(/[^ -~]/gu, (letter) => `\\U${letter.codePointAt(0)?.toString(16).padStart(8, "0")}`);

/** Data exceptions, a domain's check, a `tsquery`'s syntax, a missing operator, and a row type. */
const BAD_VALUE = /^(22...|23514|42601|42883|0A000)$/;

const TABLE = "to_regclass(concat_ws('.', quote_ident($1::text), quote_ident($2::text)))";

// The type of a domain is the one that it is based on.
const COLUMNS = `select attname::text as name,
    case typtype when 'd' then format_type(typbasetype, typtypmod) else format_type(atttypid, atttypmod) end as type,
    case when attnotnull then 'yes' end as required, null::text as numbered,
    pg_get_expr(adbin, adrelid) as expression
  from pg_attribute join pg_type on pg_type.oid = atttypid left join pg_attrdef on adrelid = attrelid and adnum = attnum
  where attrelid = ${TABLE} and attnum > 0 and not attisdropped`;

const CONSTRAINTS = `select conname::text as name,
    case contype when 'p' then 'primary' when 'f' then 'foreign' else 'other' end as kind,
    attname::text as "column", null::text as expression,
    case when contype = 'f' and confdeltype not in ('a', 'c') then 'yes' end as keeps
  from pg_constraint join pg_attribute on attrelid = conrelid and attnum = any (conkey)
  where conrelid = ${TABLE}
  union all
  select conname::text, 'other', attname::text, null, null
  from pg_constraint join pg_attribute on atttypid = contypid where attrelid = ${TABLE}
  union all
  select relname::text, 'other', null, pg_get_indexdef(indexrelid, place, true), null
  from pg_index join pg_class on pg_class.oid = indexrelid, generate_series(1, indnkeyatts) as place
  where indrelid = ${TABLE} and (indisunique or indisexclusion)`;

const TRAITS = `select (select relname::text from pg_class where oid = pg_partition_root(${TABLE})) as root,
  (select 'yes' from pg_rewrite where ev_class = ${TABLE} and is_instead and ev_type in ('2', '3') limit 1) as "hasRules"`;

export const postgresDialect = serverDialect({
  name: "postgres",
  quoteName,
  marker: (index) => `$${index + 1}`,
  formOf: memoizeByObject(buildForm),
  sortsNullsLast: true,
  seeksByRow: true,
  sortsIncrementally: true,
  asText,
  jsonList: (texts) => sql`to_json(array[${joinSql(texts)}]::text[])::text`,
  asNumber: (numeral) => sql`${numeral}::text::numeric`,
  // A nondeterministic collation allows no patterns, so these name another.
  like: (text, pattern) => sql`${text} collate "default" ilike ${pattern} escape '!'`,
  matches: (text, pattern) => sql`${text} collate "C" ~ ${escapeNonAscii(pattern)}`,
  explain: (query) => sql`explain ${query}`,
  readEstimate: ([top]) => Number(/ rows=(\d+)/.exec(String(top?.["QUERY PLAN"]))?.[1] ?? 0),
  isBadValue: (error) => error instanceof ServerError && BAD_VALUE.test(error.sqlState ?? ""),
  classifyError,
  hasReturning: true,
  defaultRow: sql`default values`,
  updateLock: sql`for no key update`,
  defaultScale: { numeric: Infinity, time: 6 },
  selectColumns: ({ schema, name }) => ({ sql: COLUMNS, params: [schema, name] }),
  selectTraits: ({ schema, name }) => ({ sql: TRAITS, params: [schema, name] }),
  selectConstraints: ({ schema, name }) => ({ sql: CONSTRAINTS, params: [schema, name] }),
});
