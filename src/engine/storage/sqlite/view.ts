import { type SQL, sql } from "drizzle-orm";
import type { Caller, RowFilter } from "../../schema/access.ts";
import type { Entry, Fields } from "../../schema/context.ts";
import type { Row, SqlValue } from "../../schema/database.ts";
import { type Field, type Model, type ResolvedRelation, soleKey } from "../../schema/model.ts";
import { asSql, memoizeForCaller, readFilter, rowFilter } from "../../schema/rules.ts";
import { joinSql, quoteText } from "../statement.ts";
import { type Address, addressSql, needsLookup } from "./addresses.ts";
import { keyText } from "./keys.ts";
import { resultColumns } from "./result-columns.ts";
import { decoderOf, selectColumn } from "./values.ts";

/** A model's members as one caller sees them: what to select, and how to read it. */
export interface View {
  columns: SQL;
  /** The members that SQLite writes as JSON. */
  written: string[];
  decode(row: Row): Entry;
}

const NO_MEMBERS = Object.create(null);

/** An object in which `constructor` and `__proto__` are names like any other. It is faster than one with no prototype. */
const dictionary = <T>(): Record<string, T> => Object.create(NO_MEMBERS);

/** By relation, where `needsLookup` says so. Null stands for a pointer that leads nowhere. */
type Addresses = Record<string, Address | null>;

interface Parts {
  /** The members that SQLite wrote as JSON, without the braces. */
  written: string;
  /** The others. */
  rest: Fields;
}

/**
 * A record as it was read. SQLite writes most of its members as JSON, which a reply can take as it
 * is: making a string of each, only to write it out again, would be half the cost of a page.
 */
class ReadEntry implements Entry, Parts {
  readonly key: string;
  readonly written: string;
  readonly rest: Fields;
  readonly related: Entry["related"] = dictionary();
  #fields: Fields | undefined;

  constructor(key: string, written: string, rest: Fields) {
    this.key = key;
    this.written = written;
    this.rest = rest;
  }

  get fields(): Fields {
    this.#fields ??= { ...JSON.parse(`{${this.written}}`), ...this.rest } as Fields;
    return this.#fields;
  }
}

/** Kept beside the entries, so that an application's copy of one stays plain data. */
const addresses = new WeakMap<Entry, Addresses>();

/** An entry as plain data, which is how an application gets one. */
export function toPlainEntry(entry: Entry): Entry {
  const lists = Object.entries(entry.related).map(([name, list]) => [name, list?.map(toPlainEntry) ?? []]);
  const copy = { key: entry.key, fields: entry.fields, related: Object.fromEntries(lists) };
  const known = addresses.get(entry);
  if (known) addresses.set(copy, known);
  return copy;
}

/** An entry's members, with none of them written as JSON. */
export const membersOf = (entry: Entry): Parts => ({
  written: "",
  rest: Object.assign(dictionary(), entry.fields),
});

/** An entry's members in the two parts of a `ReadEntry`, wherever it came from. */
export const partsOf = (entry: Entry): Parts => (entry instanceof ReadEntry ? entry : membersOf(entry));

/** The address of the record that a to-one relation leads to, if it leads to one. */
export function addressOf(entry: Entry, { name }: Pick<ResolvedRelation, "name">): Address | undefined {
  const found = addresses.get(entry)?.[name];
  if (found !== undefined) return found ?? undefined;
  const value = partsOf(entry).rest[name];
  return value === null || value === undefined ? undefined : [String(value)];
}

export { named } from "./result-columns.ts";

/** A to-one relation's column, or null where it points at what the caller may not read. */
export function visibleForeignKey(link: ResolvedRelation & { kind: "belongsTo" }, caller: Caller): SQL {
  const readable = rowFilter(link.model, "read", caller);
  if (readable === true) return sql`${link.column}`;
  const keys = sql`select ${soleKey(link.model).column} from ${link.model.table} where ${asSql(readable)}`;
  return sql`case when ${link.column} in (${keys}) then ${link.column} end`;
}

/** A field as a JSON value, where SQLite would write it just as JavaScript does. */
function jsonOf(field: Field): SQL | undefined {
  const { column } = field;
  if (field.file) return undefined;
  if (column.dataType === "json") {
    // Text that plain SQL stored, and that is not JSON, is shown as text.
    return column.getSQLType() === "text"
      ? sql`iif(json_valid(${column}), json(${column}), ${column})`
      : undefined;
  }
  return column.dataType === "string" || (column.dataType === "number" && field.type === "integer")
    ? selectColumn(field)
    : undefined;
}

/** D1 allows a function 32 arguments. */
const MEMBERS_A_CALL = 16;

interface Member {
  name: string;
  value: SQL;
  filter: RowFilter;
  decode: ((value: SqlValue) => unknown) | undefined;
}

function build(model: Model, caller: Caller): View {
  const pairs = new Map<string, SQL>();
  const others: Member[] = [];
  for (const field of model.fields.values()) {
    const filter = readFilter(field, caller);
    const json = filter === true && jsonOf(field);
    if (json) pairs.set(field.name, sql`${sql.raw(quoteText(field.name))}, ${json}`);
    else others.push({ name: field.name, value: selectColumn(field), filter, decode: decoderOf(field) });
  }
  const lookups: { name: string; value: SQL; alias: string }[] = [];
  for (const link of model.relations.values()) {
    if (link.kind !== "belongsTo") continue;
    const { name, model: target } = link;
    const key = soleKey(target);
    const filter = readFilter(link, caller);
    const value = visibleForeignKey(link, caller);
    others.push({ name, value: selectColumn(key, value), filter, decode: decoderOf(key) });
    if (needsLookup(link) && filter !== false) {
      const shown = sql`iif(${asSql(filter)}, ${value}, null)`;
      lookups.push({ name, value: addressSql(target, shown), alias: `$address${lookups.length}` });
    }
  }
  // Aliases are numbered, since a member's own name could be any other alias, or `__proto__`.
  const members = others
    .filter(({ filter }) => filter !== false)
    .map((member, index) => ({
      ...member,
      alias: `$member${index}`,
      flag: member.filter === true ? undefined : `$read${index}`,
    }));
  const calls = [
    ...Map.groupBy(pairs.values(), (_, index) => Math.floor(index / MEMBERS_A_CALL)).values(),
  ].map((each) => sql`json_object(${joinSql(each)})`);
  const aliases = calls.map((_, index) => `$json${index}`);
  const selection: [string, SQL][] = [["$key", keyText(model)]];
  for (const [index, call] of calls.entries()) selection.push([aliases[index] as string, call]);
  for (const { alias, value } of [...members, ...lookups]) selection.push([alias, value]);
  for (const { flag, filter } of members) if (flag) selection.push([flag, asSql(filter)]);
  const { sql: columns, unpack } = resultColumns(model, selection);
  return {
    columns,
    written: [...pairs.keys()],
    decode(found: Row): Entry {
      const row = unpack(found);
      let written = "";
      for (const alias of aliases) written += (written && ",") + (row[alias] as string).slice(1, -1);
      const rest: Fields = dictionary();
      for (const { name, alias, decode, flag } of members) {
        const value = row[alias] as SqlValue;
        if (!flag || row[flag]) rest[name] = decode && value !== null ? decode(value) : value;
      }
      const entry = new ReadEntry(row.$key as string, written, rest);
      if (lookups.length === 0) return entry;
      const known: Addresses = dictionary();
      for (const { name, alias } of lookups) known[name] = JSON.parse(row[alias] as string);
      addresses.set(entry, known);
      return entry;
    },
  };
}

export const viewOf = (model: Model, caller: Caller): View =>
  memoizeForCaller(model, caller, "view", () => build(model, caller));
