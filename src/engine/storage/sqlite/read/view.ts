import { type SQL, type SQLWrapper, sql } from "drizzle-orm";
import type { Caller, RowFilter } from "../../../schema/access.ts";
import type { Entry, Fields } from "../../../schema/context.ts";
import type { Row, SqlValue } from "../../../schema/database.ts";
import { memoizeForCaller } from "../../../schema/memoize-for-caller.ts";
import { type Field, type Model, type ResolvedRelation, soleKey } from "../../../schema/model.ts";
import { asSql, readFilter, rowFilter } from "../../../schema/rules.ts";
import {
  type Addresses,
  addresses,
  dictionary,
  isWrittenByDatabase,
  needsLookup,
  ReadEntry,
} from "../../entry.ts";
import { joinSql, quoteText } from "../../statement.ts";
import { keyText } from "../sql/keys.ts";
import { resultColumns } from "../sql/result-columns.ts";
import { buildDecoder, selectColumn } from "../sql/values.ts";
import { addressSql } from "./addresses.ts";

/** A model's members as one caller sees them: what to select, and how to read it. */
export interface View {
  columns: SQL;
  decode(row: Row): Entry;
}

type BelongsTo = ResolvedRelation & { kind: "belongsTo" };

const toOneRelations = (model: Model): BelongsTo[] =>
  [...model.relations.values()].filter((relation) => relation.kind === "belongsTo");

/** A to-one relation's column, or null where it points at what the caller may not read. */
export function visibleForeignKey(relation: BelongsTo, caller: Caller): SQL {
  const readable = rowFilter(relation.model, "read", caller);
  if (readable === true) return sql`${relation.column}`;
  const keys = sql`select ${soleKey(relation.model).column} from ${relation.model.table} where ${asSql(readable)}`;
  return sql`case when ${relation.column} in (${keys}) then ${relation.column} end`;
}

function jsonValue(field: Field): SQL {
  const { column } = field;
  // A JSON column may hold text that is not JSON, which is then shown as text.
  return column.dataType === "json"
    ? sql`iif(json_valid(${column}), json(${column}), ${column})`
    : selectColumn(field);
}

/** D1 allows a function 32 arguments. */
const MEMBERS_PER_CALL = 16;

/** A member that has a result column of its own. */
interface Member {
  name: string;
  value: SQL;
  filter: RowFilter;
  decode: ((value: SqlValue) => unknown) | undefined;
}

function separateMembers(model: Model, caller: Caller): Member[] {
  const fields = [...model.fields.values()].filter((field) => !isWrittenByDatabase(field, caller));
  const toMember = (member: Field | BelongsTo, field: Field, source: SQLWrapper): Member => ({
    name: member.name,
    value: selectColumn(field, source),
    filter: readFilter(member, caller),
    decode: buildDecoder(field),
  });
  return [
    ...fields.map((field) => toMember(field, field, field.column)),
    ...toOneRelations(model).map((relation) =>
      toMember(relation, soleKey(relation.model), visibleForeignKey(relation, caller)),
    ),
  ].filter(({ filter }) => filter !== false);
}

/** The `json_object` calls that write the other members. */
function jsonObjects(fields: Field[]): SQL[] {
  const pairs = fields.map((field) => sql`${sql.raw(quoteText(field.name))}, ${jsonValue(field)}`);
  const groups = Map.groupBy(pairs, (_, index) => Math.floor(index / MEMBERS_PER_CALL));
  return [...groups.values()].map((group) => sql`json_object(${joinSql(group)})`);
}

function addressLookups(model: Model, caller: Caller): { name: string; value: SQL }[] {
  return toOneRelations(model).flatMap((relation) => {
    const filter = readFilter(relation, caller);
    if (!needsLookup(relation) || filter === false) return [];
    const foreignKey = sql`iif(${asSql(filter)}, ${visibleForeignKey(relation, caller)}, null)`;
    return { name: relation.name, value: addressSql(relation.model, foreignKey) };
  });
}

function buildView(model: Model, caller: Caller): View {
  const selected: [string, SQL][] = [["$key", keyText(model)]];
  // Aliases are numbered, since a member's own name could be any other alias, or `__proto__`.
  const select = (value: SQL): string => {
    const alias = `$${selected.length}`;
    selected.push([alias, value]);
    return alias;
  };
  const writtenFields = [...model.fields.values()].filter((field) => isWrittenByDatabase(field, caller));
  const jsonAliases = jsonObjects(writtenFields).map(select);
  const members = separateMembers(model, caller).map(({ name, value, filter, decode }) => ({
    name,
    decode,
    alias: select(value),
    readableAlias: filter === true ? undefined : select(asSql(filter)),
  }));
  const lookups = addressLookups(model, caller).map(({ name, value }) => ({ name, alias: select(value) }));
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
      const entry = new ReadEntry(row.$key as string, written, rest);
      if (lookups.length === 0) return entry;
      const found: Addresses = dictionary();
      for (const { name, alias } of lookups) found[name] = JSON.parse(row[alias] as string);
      addresses.set(entry, found);
      return entry;
    },
  };
}

export const viewFor = (model: Model, caller: Caller): View =>
  memoizeForCaller(model, caller, "view", () => buildView(model, caller));
