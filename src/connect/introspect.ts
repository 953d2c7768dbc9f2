import { sql } from "drizzle-orm";
import type { UpdateDeleteAction } from "drizzle-orm/sqlite-core";
import { type Database, type Row, rows } from "../index.ts";
import type { Column, ColumnType, ForeignKey, Table } from "./catalogue.ts";

const NAME = String.raw`("(?:[^"]|"")+"|\[[^\]]+\]|\x60[^\x60]+\x60|\w+)`;
const unquote = (name: string): string => name.replace(/^["[`]|["\]`]$/g, "").replaceAll('""', '"');

/** No pragma lists CHECK constraints, so they are parsed from the CREATE TABLE statement. */
function parseChecks(ddl: string): { name: string | undefined; condition: string }[] {
  const masked = ddl.replace(/'[^']*'|--.*|\/\*[^*]*\*\//g, (quoted) => " ".repeat(quoted.length));
  return [...masked.matchAll(new RegExp(String.raw`(?:constraint\s+${NAME}\s+)?\bcheck\s*\(`, "gi"))].map(
    ({ index, 0: opening, 1: name }) => {
      const start = index + opening.length;
      let end = start;
      for (let depth = 1; depth > 0 && end < masked.length; end++)
        depth += Number(masked[end] === "(") - Number(masked[end] === ")");
      return { name: name && unquote(name), condition: ddl.slice(start, end - 1).trim() };
    },
  );
}

function findChoices(column: string, checks: { condition: string }[]): string[] | undefined {
  const listing = new RegExp(String.raw`^${NAME}\s+in\s*\(((?:\s*'(?:[^']|'')+'\s*,?)+)\)$`, "i");
  const found = checks
    .map(({ condition }) => listing.exec(condition))
    .find((match) => match && unquote(match[1] ?? "") === column);
  return found?.[2]?.match(/'(?:[^']|'')+'/g)?.map((choice) => choice.slice(1, -1).replaceAll("''", "'"));
}

/** SQLite's rules of affinity, with booleans told apart. A date column is "any": some hold text and some numbers. */
const TYPES: [RegExp, ColumnType][] = [
  [/^bool/i, "boolean"],
  [/int/i, "integer"],
  [/char|clob|text/i, "text"],
  [/date|time|json|uuid|string/i, "any"],
  [/blob|binary/i, "blob"],
  [/real|floa|doub|dec|num|money/i, "real"],
];

/** A column with no recognised type is "any", unless its first 100 rows hold only blobs. */
async function detectType(database: Database, table: string, { name, type }: Row): Promise<ColumnType> {
  const declared = TYPES.find(([pattern]) => pattern.test(String(type)))?.[1];
  if (declared) return declared;
  const column = sql.identifier(String(name));
  const storedTypes = await rows(
    database,
    sql`select distinct typeof(${column}) as type from (select ${column} from ${sql.identifier(table)} limit 100) where ${column} is not null`,
  );
  return storedTypes.length === 1 && storedTypes[0]?.type === "blob" ? "blob" : "any";
}

/** A foreign key may leave out the other table's columns, and may spell any name in another case. */
async function readForeignKeys(database: Database, table: string): Promise<ForeignKey[]> {
  const found = await rows(
    database,
    sql`select k.id, k."from", k.on_delete, m.name as target, c.name as "to" from pragma_foreign_key_list(${table}) k
      left join sqlite_master m on m.type = 'table' and m.name = k."table" collate nocase
      left join pragma_table_xinfo(m.name) c on iif(k."to" is null, c.pk = k.seq + 1, c.name = k."to" collate nocase)
      order by k.id, k.seq`,
  );
  return [...Map.groupBy(found, ({ id }) => id).values()]
    .filter((parts) => parts.every(({ to }) => to !== null))
    .map((parts) => ({
      from: parts.map((part) => String(part.from)),
      table: String(parts[0]?.target),
      to: parts.map((part) => String(part.to)),
      onDelete: String(parts[0]?.on_delete).toLowerCase() as UpdateDeleteAction,
    }));
}

async function readTable(database: Database, { name: tableName, type, ddl }: Row): Promise<Table> {
  const name = String(tableName);
  const found = await rows(database, sql`select * from pragma_table_xinfo(${name}) where hidden != 1`);
  const foreignKeys = await readForeignKeys(database, name);
  const indexes = await rows(
    database,
    sql`select l.origin, min(i.name) as name, count(*) as width from pragma_index_list(${name}) l, pragma_index_info(l.name) i where l."unique" and not l.partial group by l.name`,
  );
  const checks = parseChecks(String(ddl));
  const keys =
    type === "table" ? found.filter(({ pk }) => pk).sort((a, b) => Number(a.pk) - Number(b.pk)) : [];
  const columns: Column[] = [];
  for (const column of found) {
    const length = /char\w*\s*\(\s*(\d+)/i.exec(String(column.type))?.[1];
    const kind = await detectType(database, name, column);
    columns.push({
      name: String(column.name),
      type: kind,
      sqlType: String(column.type),
      convertsText: kind === "any" && !/^(any)?$/i.test(String(column.type)),
      notNull: Boolean(column.notnull) || keys.includes(column),
      defaultSql: column.dflt_value === null ? undefined : String(column.dflt_value),
      generated: Boolean(column.hidden),
      unique: indexes.some(
        (index) => index.width === 1 && index.origin !== "pk" && index.name === column.name,
      ),
      maxLength: length ? Number(length) : undefined,
      choices: findChoices(String(column.name), checks),
    });
  }
  // An INTEGER PRIMARY KEY is the rowid itself, and so has no index.
  const isRowid = !indexes.some(({ origin }) => origin === "pk");
  // A key that is also a foreign key must be sent: a generated one would refer to an arbitrary row.
  const isOneToOne = foreignKeys.some(({ from }) => from.includes(String(keys[0]?.name)));
  return {
    dialect: "sqlite",
    name,
    kind: type === "view" ? "view" : "table",
    columns,
    keys: keys.map((key) => String(key.name)),
    generatesKey: keys.length === 1 && !isOneToOne && (isRowid || keys[0]?.dflt_value !== null),
    foreignKeys,
    checks: checks.flatMap(({ name, condition }) => (name ? { name, condition } : [])),
    uniques: [],
    privileges: { create: true, update: true, delete: true },
  };
}

/** Reads a database's tables and views, leaving out those with a Hallway server's accounts and secrets. */
export async function introspect(database: Database, warn: (message: string) => void): Promise<Table[]> {
  const listed = await rows(
    database,
    sql`select l.name, l.type, m.sql as ddl from pragma_table_list l join sqlite_master m on m.name = l.name and m.type in ('table', 'view')
      where l.schema = 'main' and l.type != 'shadow' and l.name not glob 'sqlite_*' order by l.name`,
  );
  const isHallwayDatabase = listed.some(({ name }) => name === "hallway_migrations");
  const tables: Table[] = [];
  for (const row of listed) {
    const isInternal = isHallwayDatabase && /^(hallway|auth)_/.test(String(row.name));
    if (isInternal) continue;
    await readTable(database, row).then(
      (table) => tables.push(table),
      (error: Error) => warn(`${row.name} cannot be read, and is left out (${error.message})`),
    );
  }
  return tables;
}
