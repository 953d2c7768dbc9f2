import { sql } from "drizzle-orm";
import { type Database, type Row, rows } from "../../index.ts";

export type ColumnType = "integer" | "real" | "text" | "blob" | "boolean" | "any";

export interface Column {
  name: string;
  type: ColumnType;
  notNull: boolean;
  /** As SQL. */
  fallback: string | undefined;
  generated: boolean;
  unique: boolean;
  maxLength: number | undefined;
  choices: string[] | undefined;
}

export interface ForeignKey {
  from: string[];
  table: string;
  /** Empty for the other table's primary key. */
  to: string[];
}

export interface Table {
  name: string;
  columns: Column[];
  /** Empty for a view, or a table with no primary key. */
  keys: string[];
  /** SQLite picks the key of a new row. */
  picksKey: boolean;
  foreignKeys: ForeignKey[];
  /** The named ones, since SQLite's error gives only the name. */
  checks: { name: string; condition: string }[];
}

const NAME = String.raw`("(?:[^"]|"")+"|\[[^\]]+\]|\x60[^\x60]+\x60|\w+)`;
const unquoted = (name: string): string => name.replace(/^["[`]|["\]`]$/g, "").replaceAll('""', '"');

/** SQLite keeps checks only as the text that made the table. */
function checksIn(ddl: string): { name: string | undefined; condition: string }[] {
  const masked = ddl.replace(/'[^']*'|--.*|\/\*[^*]*\*\//g, (quoted) => " ".repeat(quoted.length));
  return [...masked.matchAll(new RegExp(String.raw`(?:constraint\s+${NAME}\s+)?\bcheck\s*\(`, "gi"))].map(
    ({ index, 0: opening, 1: name }) => {
      const start = index + opening.length;
      let end = start;
      for (let depth = 1; depth > 0 && end < masked.length; end++)
        depth += Number(masked[end] === "(") - Number(masked[end] === ")");
      return { name: name && unquoted(name), condition: ddl.slice(start, end - 1).trim() };
    },
  );
}

function choicesOf(column: string, checks: { condition: string }[]): string[] | undefined {
  const listing = new RegExp(String.raw`^${NAME}\s+in\s*\(((?:\s*'(?:[^']|'')+'\s*,?)+)\)$`, "i");
  const found = checks
    .map(({ condition }) => listing.exec(condition))
    .find((match) => match && unquoted(match[1] ?? "") === column);
  return found?.[2]?.match(/'(?:[^']|'')+'/g)?.map((choice) => choice.slice(1, -1).replaceAll("''", "'"));
}

/** SQLite's rules of affinity, with booleans and dates told apart from numbers. */
const TYPES: [RegExp, ColumnType][] = [
  [/^bool/i, "boolean"],
  [/int/i, "integer"],
  [/char|clob|text|date|time|json|uuid|string/i, "text"],
  [/blob|binary/i, "blob"],
  [/real|floa|doub|dec|num|money/i, "real"],
];

async function typeOf(database: Database, table: string, { name, type }: Row): Promise<ColumnType> {
  const declared = TYPES.find(([pattern]) => pattern.test(String(type)))?.[1];
  if (declared) return declared;
  const column = sql.identifier(String(name));
  const held = await rows(
    database,
    sql`select distinct typeof(${column}) as type from (select ${column} from ${sql.identifier(table)} limit 100) where ${column} is not null`,
  );
  return held.length === 1 && held[0]?.type !== "text" ? (held[0]?.type as ColumnType) : "any";
}

async function tableOf(database: Database, { name: given, type, wr, ddl }: Row): Promise<Table> {
  const name = String(given);
  const found = await rows(database, sql`select * from pragma_table_xinfo(${name}) where hidden != 1`);
  const references = await rows(
    database,
    sql`select * from pragma_foreign_key_list(${name}) order by id, seq`,
  );
  const indexes = await rows(
    database,
    sql`select l.origin, min(i.name) as name, count(*) as width from pragma_index_list(${name}) l, pragma_index_info(l.name) i where l."unique" and not l.partial group by l.name`,
  );
  const checks = checksIn(String(ddl));
  const keys =
    type === "table" ? found.filter(({ pk }) => pk).sort((a, b) => Number(a.pk) - Number(b.pk)) : [];
  const columns: Column[] = [];
  for (const column of found) {
    const length = /char\w*\s*\(\s*(\d+)/i.exec(String(column.type))?.[1];
    columns.push({
      name: String(column.name),
      type: await typeOf(database, name, column),
      notNull: Boolean(column.notnull) || keys.includes(column),
      fallback: column.dflt_value === null ? undefined : String(column.dflt_value),
      generated: Boolean(column.hidden),
      unique: indexes.some((each) => each.width === 1 && each.origin !== "pk" && each.name === column.name),
      maxLength: length ? Number(length) : undefined,
      choices: choicesOf(String(column.name), checks),
    });
  }
  // An INTEGER PRIMARY KEY is the rowid itself, and so has no index.
  const isRowid = !indexes.some(({ origin }) => origin === "pk");
  return {
    name,
    columns,
    keys: keys.map((key) => String(key.name)),
    picksKey: keys.length === 1 && !wr && (isRowid || keys[0]?.dflt_value !== null),
    foreignKeys: [...Map.groupBy(references, ({ id }) => id).values()].map((parts) => ({
      from: parts.map((part) => String(part.from)),
      table: String(parts[0]?.table),
      to: parts.flatMap((part) => (part.to === null ? [] : String(part.to))),
    })),
    checks: checks.flatMap(({ name, condition }) => (name ? { name, condition } : [])),
  };
}

/** A database's tables and views. Those that hold a Hallway server's accounts and secrets are never among them. */
export async function introspect(database: Database, warn: (message: string) => void): Promise<Table[]> {
  const listed = await rows(
    database,
    sql`select l.name, l.type, l.wr, m.sql as ddl from pragma_table_list l join sqlite_master m on m.name = l.name and m.type in ('table', 'view')
      where l.schema = 'main' and l.type != 'shadow' and l.name not glob 'sqlite_*' order by l.name`,
  );
  const ours = listed.some(({ name }) => name === "hallway_migrations");
  const tables: Table[] = [];
  for (const each of listed.filter(({ name }) => !(ours && /^(hallway|auth)_/.test(String(name))))) {
    await tableOf(database, each).then(
      (table) => tables.push(table),
      (error: Error) => warn(`${each.name} cannot be read, and is left out (${error.message})`),
    );
  }
  return tables;
}
