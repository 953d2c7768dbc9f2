import { sql } from "drizzle-orm";
import type { UpdateDeleteAction } from "drizzle-orm/sqlite-core";
import { type Database, type Row, rows } from "../index.ts";

export type ColumnType = "integer" | "real" | "text" | "blob" | "boolean" | "any";

export interface Column {
  name: string;
  type: ColumnType;
  /** SQLite stores text that spells a number as that number here, so "007" becomes 7. */
  convertsText: boolean;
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
  to: string[];
  onDelete: UpdateDeleteAction;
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

/** SQLite's rules of affinity, with booleans told apart. A date column is "any": some hold text and some numbers. */
const TYPES: [RegExp, ColumnType][] = [
  [/^bool/i, "boolean"],
  [/int/i, "integer"],
  [/char|clob|text/i, "text"],
  [/date|time|json|uuid|string/i, "any"],
  [/blob|binary/i, "blob"],
  [/real|floa|doub|dec|num|money/i, "real"],
];

/** A column whose declaration says nothing takes any value, unless its first rows hold only blobs. */
async function typeOf(database: Database, table: string, { name, type }: Row): Promise<ColumnType> {
  const declared = TYPES.find(([pattern]) => pattern.test(String(type)))?.[1];
  if (declared) return declared;
  const column = sql.identifier(String(name));
  const held = await rows(
    database,
    sql`select distinct typeof(${column}) as type from (select ${column} from ${sql.identifier(table)} limit 100) where ${column} is not null`,
  );
  return held.length === 1 && held[0]?.type === "blob" ? "blob" : "any";
}

/** A foreign key may leave out the other table's columns, and may spell any name in another case. */
async function foreignKeysOf(database: Database, table: string): Promise<ForeignKey[]> {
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

async function tableOf(database: Database, { name: given, type, ddl }: Row): Promise<Table> {
  const name = String(given);
  const found = await rows(database, sql`select * from pragma_table_xinfo(${name}) where hidden != 1`);
  const foreignKeys = await foreignKeysOf(database, name);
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
    const kind = await typeOf(database, name, column);
    columns.push({
      name: String(column.name),
      type: kind,
      convertsText: kind === "any" && !/^(any)?$/i.test(String(column.type)),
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
  // The next rowid would tie the new row to whichever row of the other table has that number.
  const isOneToOne = foreignKeys.some(({ from }) => from.includes(String(keys[0]?.name)));
  return {
    name,
    columns,
    keys: keys.map((key) => String(key.name)),
    picksKey: keys.length === 1 && !isOneToOne && (isRowid || keys[0]?.dflt_value !== null),
    foreignKeys,
    checks: checks.flatMap(({ name, condition }) => (name ? { name, condition } : [])),
  };
}

/** A database's tables and views. Those that hold a Hallway server's accounts and secrets are never among them. */
export async function introspect(database: Database, warn: (message: string) => void): Promise<Table[]> {
  const listed = await rows(
    database,
    sql`select l.name, l.type, m.sql as ddl from pragma_table_list l join sqlite_master m on m.name = l.name and m.type in ('table', 'view')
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
