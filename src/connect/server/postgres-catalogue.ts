import type { ServerDatabase } from "../../engine/storage/server/connection.ts";
import type { ListedTable } from "./listing.ts";

/** The names of a table's columns, given their numbers. */
const columnNames = (table: string, numbers: string): string => `array(
  select attname from unnest(${numbers}) with ordinality as listed(number, position)
  join pg_attribute on attrelid = ${table} and attnum = number order by position)`;

/** Since PostgreSQL 18, `NOT NULL` can be added without a look at the rows that are there. */
const IS_NEVER_NULL = `a.attnotnull and not exists (
  select from pg_constraint where conrelid = a.attrelid and contype = 'n' and conkey[1] = a.attnum and not convalidated)`;

/** Follows the type of the column `a` through domains and arrays, down to the type of its values. */
const BASE_TYPE = `
  with recursive step(depth, type, modifier, is_array, not_null, default_sql, domains) as (
    select 0, a.atttypid, a.atttypmod, false, ${IS_NEVER_NULL}, pg_get_expr(d.adbin, d.adrelid), array[]::oid[]
    union all
    select depth + 1, coalesce(element.oid, t.typbasetype), greatest(modifier, t.typtypmod),
      is_array or element.oid is not null, not_null or (t.typnotnull and not is_array),
      coalesce(default_sql, case when not is_array then pg_get_expr(t.typdefaultbin, 0) end), domains || t.oid
    from step join pg_type t on t.oid = step.type
    left join pg_type element on element.oid = t.typelem and element.typarray = t.oid
    where t.typtype = 'd' or element.oid is not null)
  select * from step order by depth desc limit 1`;

/** Whether a trigger that runs before each insert (type 7) assigns to the column `a`, as far as its source shows. */
const IS_SET_BY_TRIGGER = String.raw`exists (
  select from pg_trigger join pg_proc on pg_proc.oid = tgfoid
  where tgrelid = c.oid and tgtype & 7 = 7 and tgenabled <> 'D' and (
    (proname like 'tsvector_update_trigger%' and a.atttypid = 'tsvector'::regtype) or
    lower(a.attname) in (select lower(name[1]) from regexp_matches(prosrc, 'new\."?(\w+)"?\s*:?=', 'gi') name)))`;

// A required column that a trigger fills is given a default of null, so that a client need not send it.
const COLUMNS = `
  select a.attname as name,
    format_type(base.type, base.modifier) || case when base.is_array then '[]' else '' end as "sqlType",
    base.not_null as "notNull",
    case when a.attgenerated = '' then coalesce(base.default_sql,
      case when base.not_null and a.attidentity = '' and ${IS_SET_BY_TRIGGER} then 'null' end) end as "defaultSql",
    a.attgenerated <> '' as generated,
    case when a.attgenerated <> '' then base.default_sql end as "generatedSql",
    case when a.attidentity = 'a' then 'always'
      when a.attidentity = 'd' or base.default_sql like 'nextval(%' then 'by default' end as identity,
    (select json_agg(enumlabel order by enumsortorder) from pg_enum where enumtypid = base.type) as choices,
    (select collname from pg_collation where oid = a.attcollation and collname <> 'default') as "collation",
    col_description(c.oid, a.attnum) as description,
    array(select privilege from unnest(array['select', 'insert', 'update']) privilege
      where has_column_privilege(c.oid, a.attnum, privilege)) as privileges,
    (select json_agg(json_build_object('name', conname, 'condition', pg_get_expr(conbin, 0)) order by conname)
      from pg_constraint where contypid = any(base.domains) and contype = 'c') as "domainChecks"
  from pg_attribute a
  left join pg_attrdef d on d.adrelid = a.attrelid and d.adnum = a.attnum
  cross join lateral (${BASE_TYPE}) base
  where a.attrelid = c.oid and a.attnum > 0 and not a.attisdropped order by a.attnum`;

/** A key into a partitioned table has a copy for each partition, and those copies have a parent. */
const FOREIGN_KEYS = `
  select k.conname as name, ${columnNames("c.oid", "k.conkey")} as "from",
    case when target.relnamespace = c.relnamespace then target.relname::text
      else target.relnamespace::regnamespace || '.' || target.relname end as "table",
    ${columnNames("k.confrelid", "k.confkey")} as "to",
    case k.confdeltype when 'c' then 'cascade' when 'n' then 'set null' when 'd' then 'set default'
      when 'r' then 'restrict' else 'no action' end as "onDelete"
  from pg_constraint k join pg_class target on target.oid = k.confrelid
  where k.conrelid = c.oid and k.contype = 'f' and k.conparentid = 0 order by k.conname`;

const UNIQUES = `
  select relname as name, indisprimary as "isPrimary",
    ${columnNames("c.oid", "indkey[0:indnkeyatts - 1]")} as columns
  from pg_index join pg_class on pg_class.oid = indexrelid
  where indrelid = c.oid and indisunique and indpred is null and indexprs is null order by relname`;

/** Only PostgreSQL 18 and later have the column `conenforced`, so it is read by way of JSON. */
const CHECKS = `
  select conname as name, pg_get_expr(conbin, conrelid) as condition
  from pg_constraint k
  where conrelid = c.oid and contype = 'c' and (to_jsonb(k) ->> 'conenforced') is distinct from 'false' order by conname`;

const asList = (query: string): string => `(select coalesce(json_agg(item), '[]') from (${query}) item)`;

const TABLES = `
  select n.nspname as schema, c.relname as name,
    case c.relkind when 'v' then 'view' when 'm' then 'materialized view' else 'table' end as kind,
    obj_description(c.oid, 'pg_class') as description,
    case when not c.relispopulated then 'it has not been refreshed yet' end as fault,
    pg_is_in_recovery() or current_setting('default_transaction_read_only')::boolean as "isReadOnly",
    has_table_privilege(c.oid, 'delete') as "mayDelete",
    ${asList(COLUMNS)} as columns, ${asList(FOREIGN_KEYS)} as "foreignKeys",
    ${asList(UNIQUES)} as uniques, ${asList(CHECKS)} as checks
  from pg_class c
  where c.relnamespace = n.oid and c.relkind in ('r', 'p', 'f', 'v', 'm') and not c.relispartition
  order by c.relname`;

/** Each schema that the user may use, with the tables of the chosen one. */
const SCHEMAS = `
  select n.nspname::text as name,
    case when n.nspname = coalesce($1::text, current_schema()) then json_strip_nulls(${asList(TABLES)})::text end as tables
  from pg_namespace n
  where has_schema_privilege(n.oid, 'usage') and n.nspname !~ '^pg_|^information_schema$' order by n.nspname`;

/** Lists a schema's tables in one query. The default is the first schema on the user's search path. */
export async function listPostgresTables(
  database: ServerDatabase,
  schema: string | undefined,
): Promise<ListedTable[]> {
  const [schemas = []] = await database.read([{ sql: SCHEMAS, params: [schema ?? null] }]);
  const chosen = schemas.find(({ tables }) => tables !== null);
  if (chosen) return JSON.parse(String(chosen.tables)) as ListedTable[];
  const missing = schema === undefined ? "no default schema" : `no schema "${schema}"`;
  const names = schemas.map(({ name }) => name).join(", ") || "none";
  throw new Error(`There is ${missing} that this user may use. --schema takes: ${names}`);
}
