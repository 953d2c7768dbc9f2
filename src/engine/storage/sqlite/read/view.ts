import { type SQL, type SQLWrapper, sql } from "drizzle-orm";
import type { Caller } from "../../../schema/access.ts";
import type { Entry, Fields } from "../../../schema/context.ts";
import type { Row, SqlValue } from "../../../schema/database.ts";
import { memoizeForCaller } from "../../../schema/memoize-for-caller.ts";
import { type Field, type Model, soleKey } from "../../../schema/model.ts";
import { asSql, readFilter, visibleForeignKey } from "../../../schema/rules.ts";
import { type Addresses, dictionary, isWrittenByDatabase, needsLookup, ReadEntry } from "../../entry.ts";
import { inGroups, joinSql, quoteText } from "../../statement.ts";
import { keyPartText, keyTextOrNumber } from "../sql/keys.ts";
import { resultColumns } from "../sql/result-columns.ts";
import { buildDecoder, selectColumn } from "../sql/values.ts";

/** A model's members as one caller sees them: what to select, and how to read it. */
export interface View {
  columns: SQL;
  decode(row: Row): Entry;
}

function jsonValue(field: Field): SQL {
  const { column } = field;
  // A JSON column may hold text that is not JSON, which is then shown as text. Most hold nothing, which needs no parsing.
  return column.dataType === "json"
    ? sql`case when ${column} is null then null when ${column} = '[]' collate binary then json_array()
      when json_valid(${column}) then json(${column}) else ${column} end`
    : selectColumn(field);
}

/** The `maxArguments` of each model's database, noted when that is prepared. */
export const maxArguments = new WeakMap<Model, number | undefined>();

/** The `json_object` calls that write some fields. A record is cheapest in one piece. */
function jsonObjects(model: Model, fields: Field[]): SQL[] {
  const perCall = Math.floor((maxArguments.get(model) ?? 32) / 2);
  const pairs = fields.map((field) => sql`${sql.raw(quoteText(field.name))}, ${jsonValue(field)}`);
  return inGroups(pairs, perCall).map((group) => sql`json_object(${joinSql(group)})`);
}

/**
 * The address of the record that a foreign key names, as a JSON list, or null if there is no such record.
 * The `+` makes SQLite compare as a foreign key constraint does, by the affinity of the key alone.
 */
function addressSql(model: Model, foreignKey: SQLWrapper, depth = 0): SQL {
  const alias = sql.identifier(`$target${depth}`);
  const column = ({ name }: { name: string }): SQL => sql`${alias}.${sql.identifier(name)}`;
  const key = soleKey(model);
  const ownKey = keyPartText(column(key.column), key);
  const { parent } = model;
  const keys = parent
    ? sql`'[' || json_quote(${ownKey}) || ',' || substr(${addressSql(parent.model, column(parent.column), depth + 1)}, 2)`
    : sql`json_array(${ownKey})`;
  return sql`(select ${keys} from ${model.table} as ${alias} where ${column(key.column)} = +${foreignKey})`;
}

function buildView(model: Model, caller: Caller): View {
  const selected: [string, SQL][] = [["$key", keyTextOrNumber(model)]];
  // Aliases are numbered, since a member's own name could be any other alias, or `__proto__`.
  const select = (value: SQL): string => {
    const alias = `$${selected.length}`;
    selected.push([alias, value]);
    return alias;
  };
  const fields = [...model.fields.values()];
  const inJson = fields.filter((field) => isWrittenByDatabase(field, caller));
  const jsonAliases = jsonObjects(model, inJson).map(select);
  const toOne = [...model.relations.values()].filter((relation) => relation.kind === "belongsTo");
  const lookups: { name: string; alias: string }[] = [];
  // Each of the other members has a result column of its own.
  const members = [...fields.filter((field) => !inJson.includes(field)), ...toOne].flatMap((member) => {
    const { name } = member;
    const filter = readFilter(member, caller);
    if (filter === false) return [];
    const isRelation = "model" in member;
    const field = isRelation ? soleKey(member.model) : member;
    const source = isRelation ? visibleForeignKey(member, caller) : member.column;
    if (isRelation && needsLookup(member))
      lookups.push({
        name,
        alias: select(addressSql(member.model, sql`iif(${asSql(filter)}, ${source}, null)`)),
      });
    const readableAlias = filter === true ? undefined : select(asSql(filter));
    return { name, decode: buildDecoder(field), alias: select(selectColumn(field, source)), readableAlias };
  });
  const { sql: columns, unpack } = resultColumns(model, selected);
  return {
    columns,
    decode(packed: Row): Entry {
      const row = unpack(packed);
      let written = "";
      for (const alias of jsonAliases) written += (written && ",") + (row[alias] as string).slice(1, -1);
      const rest: Fields = dictionary();
      for (const { name, alias, decode, readableAlias } of members) {
        const value = row[alias] as SqlValue;
        if (!readableAlias || row[readableAlias])
          rest[name] = decode && value !== null ? decode(value) : value;
      }
      const entry = new ReadEntry((row.$key === null ? null : String(row.$key)) as string, written, rest);
      if (lookups.length === 0) return entry;
      const found: Addresses = dictionary();
      for (const { name, alias } of lookups) found[name] = JSON.parse(row[alias] as string);
      entry.addresses = found;
      return entry;
    },
  };
}

export const viewFor = (model: Model, caller: Caller): View =>
  memoizeForCaller(model, caller, "view", () => buildView(model, caller));
