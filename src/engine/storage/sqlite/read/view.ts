import { type SQL, sql } from "drizzle-orm";
import type { Caller, RowFilter } from "../../../schema/access.ts";
import type { Entry, Fields } from "../../../schema/context.ts";
import type { Row, SqlValue } from "../../../schema/database.ts";
import { memoizeForCaller } from "../../../schema/memoize-for-caller.ts";
import { type Field, type Model, type ResolvedRelation, soleKey } from "../../../schema/model.ts";
import { asSql, readFilter, rowFilter } from "../../../schema/rules.ts";
import type { Addresses } from "../../entry.ts";
import { addresses, dictionary, isWrittenByDatabase, needsLookup, ReadEntry } from "../../entry.ts";
import { joinSql, quoteText } from "../../statement.ts";
import { keyText } from "../sql/keys.ts";
import { resultColumns } from "../sql/result-columns.ts";
import { decoderOf, selectColumn } from "../sql/values.ts";
import { addressSql } from "./addresses.ts";

/** A model's members as one caller sees them: what to select, and how to read it. */
export interface View {
  columns: SQL;
  /** The members that SQLite writes as JSON. */
  written: string[];
  decode(row: Row): Entry;
}

/** A to-one relation's column, or null where it points at what the caller may not read. */
export function visibleForeignKey(link: ResolvedRelation & { kind: "belongsTo" }, caller: Caller): SQL {
  const readable = rowFilter(link.model, "read", caller);
  if (readable === true) return sql`${link.column}`;
  const keys = sql`select ${soleKey(link.model).column} from ${link.model.table} where ${asSql(readable)}`;
  return sql`case when ${link.column} in (${keys}) then ${link.column} end`;
}

function jsonValue(field: Field): SQL {
  const { column } = field;
  // A JSON column may hold text that is not JSON, which is then shown as text.
  return column.dataType === "json"
    ? sql`iif(json_valid(${column}), json(${column}), ${column})`
    : selectColumn(field);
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
    if (isWrittenByDatabase(field, caller))
      pairs.set(field.name, sql`${sql.raw(quoteText(field.name))}, ${jsonValue(field)}`);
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
