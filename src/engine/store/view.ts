import { type SQL, sql } from "drizzle-orm";
import type { Caller, Verdict } from "../declare/access.ts";
import type { Entry, Fields } from "../declare/context.ts";
import { type Field, type Link, type Model, soleKey } from "../declare/model.ts";
import type { Row, SqlValue } from "./database.ts";
import { keyText } from "./keys.ts";
import { asSql, mayRead, prepared, verdictOn } from "./rules.ts";
import { list, quoteText } from "./statement.ts";
import { decoderOf, selected } from "./values.ts";

/** A model's members as one caller sees them: what to select, and how to read it. */
export interface View {
  columns: SQL;
  /** The members that SQLite writes as JSON. */
  written: string[];
  decode(row: Row): Entry;
}

/**
 * A record as it was read. SQLite writes most of its members as JSON, which a reply can take as it
 * is: making a string of each, only to write it out again, would be half the cost of a page.
 */
class ReadEntry implements Entry {
  readonly key: string;
  /** Those members as JSON, without the braces. */
  readonly written: string;
  /** The others. */
  readonly rest: Fields;
  readonly related: Entry["related"] = {};
  #fields: Fields | undefined;

  constructor(key: string, written: string, rest: Fields) {
    this.key = key;
    this.written = written;
    this.rest = rest;
  }

  get fields(): Fields {
    this.#fields ??= Object.assign(JSON.parse(`{${this.written}}`), this.rest) as Fields;
    return this.#fields;
  }
}

/** An entry as plain data, which is how an application gets one. */
export function plain({ key, fields, related }: Entry): Entry {
  const copies: Entry["related"] = {};
  for (const name in related) copies[name] = related[name]?.map(plain) ?? [];
  return { key, fields, related: copies };
}

/** An entry's members in the two parts of a `ReadEntry`, wherever it came from. */
export const partsOf = (entry: Entry): Pick<ReadEntry, "written" | "rest"> =>
  entry instanceof ReadEntry ? entry : { written: "", rest: entry.fields };

export const named = (value: SQL, name: string): SQL => sql`${value} as ${sql.identifier(name)}`;

/** A to-one relation's column, or null where it points at what the caller may not read. */
export function pointer(link: Link & { kind: "belongsTo" }, caller: Caller): SQL {
  const readable = verdictOn(link.model, "read", caller);
  if (readable === true) return sql`${link.column}`;
  const keys = sql`select ${soleKey(link.model).column} from ${link.model.table} where ${asSql(readable)}`;
  return sql`case when ${link.column} in (${keys}) then ${link.column} end`;
}

/** A field as a JSON value, where SQLite would write it just as JavaScript does. */
function jsonOf(field: Field): SQL | undefined {
  const { column } = field;
  if (field.file) return undefined;
  if (column.dataType === "json") return column.getSQLType() === "text" ? sql`json(${column})` : undefined;
  return column.dataType === "string" || (column.dataType === "number" && field.type === "integer")
    ? selected(field)
    : undefined;
}

/** D1 allows a function 32 arguments. */
const MEMBERS_A_CALL = 16;

interface Member {
  name: string;
  value: SQL;
  verdict: Verdict;
  decode: ((value: SqlValue) => unknown) | undefined;
}

function build(model: Model, caller: Caller): View {
  const pairs = new Map<string, SQL>();
  const others: Member[] = [];
  for (const field of model.fields.values()) {
    const verdict = mayRead(field, caller);
    const json = verdict === true && jsonOf(field);
    if (json) pairs.set(field.name, sql`${sql.raw(quoteText(field.name))}, ${json}`);
    else others.push({ name: field.name, value: selected(field), verdict, decode: decoderOf(field) });
  }
  for (const link of model.links.values()) {
    if (link.kind === "belongsTo")
      others.push({
        name: link.name,
        value: selected(soleKey(link.model), pointer(link, caller)),
        verdict: mayRead(link, caller),
        decode: undefined,
      });
  }
  const members = others
    .filter(({ verdict }) => verdict !== false)
    .map((member) => ({ ...member, flag: member.verdict === true ? undefined : `$read ${member.name}` }));
  const calls = [
    ...Map.groupBy(pairs.values(), (_, index) => Math.floor(index / MEMBERS_A_CALL)).values(),
  ].map((each) => sql`json_object(${list(each)})`);
  const aliases = calls.map((_, index) => `$json${index}`);
  return {
    columns: list([
      named(keyText(model), "$key"),
      ...calls.map((call, index) => named(call, aliases[index] as string)),
      ...members.flatMap(({ name, value, verdict, flag }) =>
        flag ? [named(value, name), named(asSql(verdict), flag)] : named(value, name),
      ),
    ]),
    written: [...pairs.keys()],
    decode(row: Row): Entry {
      let written = "";
      for (const alias of aliases) written += (written && ",") + (row[alias] as string).slice(1, -1);
      const rest: Fields = {};
      for (const { name, decode, flag } of members) {
        const value = row[name] as SqlValue;
        if (!flag || row[flag]) rest[name] = decode && value !== null ? decode(value) : value;
      }
      return new ReadEntry(row.$key as string, written, rest);
    },
  };
}

export const viewOf = (model: Model, caller: Caller): View =>
  prepared(model, caller, "view", () => build(model, caller));
