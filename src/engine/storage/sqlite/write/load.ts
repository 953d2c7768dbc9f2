import { type SQL, sql } from "drizzle-orm";
import type { Caller } from "../../../schema/access.ts";
import type { Fields } from "../../../schema/context.ts";
import type { Row } from "../../../schema/database.ts";
import { memoizeForCaller } from "../../../schema/memoize-for-caller.ts";
import { type ManyToMany, type Model, soleKey, writableLists } from "../../../schema/model.ts";
import { asSql, rowFilter } from "../../../schema/rules.ts";
import type { Dialect } from "../../dialect.ts";
import type { StoredRecord } from "../../record-store.ts";
import { planRights } from "../../rights.ts";
import { joinBalanced, rows } from "../../statement.ts";
import { databaseFor } from "../guard.ts";
import { bindKeys, keyIn, keyPartText, keyText } from "../sql/keys.ts";
import { resultColumns } from "../sql/result-columns.ts";
import { buildDecoder, selectColumn } from "../sql/values.ts";

/** A record's many-to-many list as JSON, with each item's key and position. */
function linkedItems(model: Model, relation: ManyToMany, extraValues: SQL): SQL {
  const item = sql`json_array(${keyPartText(relation.to, soleKey(relation.model))}, ${relation.position ?? 0}${extraValues})`;
  return sql`(select json_group_array(${item}) from ${relation.from.table} where ${relation.from} = ${soleKey(model).column} and ${relation.to} is not null)`;
}

/** Longer text is not put through `hex`, which doubles its size and could pass D1's limit for a value. */
const MAX_HEX_BYTES = sql.raw("250000");

/** Text goes in hexadecimal, since a NUL or bytes that are not UTF-8 would not survive the driver. */
const exactText = (value: SQL): SQL =>
  sql`iif(typeof(${value}) = 'text' and length(cast(${value} as blob)) < ${MAX_HEX_BYTES}, 't' || hex(${value}), quote(${value}))`;

/** Text that differs whenever the row does. It needs no version column. */
export const rowFingerprintSql = (model: Model): SQL =>
  joinBalanced(
    [...model.columns.values()].map(({ column }) => exactText(sql`${column}`)),
    " || ',' || ",
  );

/** The row's fingerprint, followed by that of each of its lists. */
export function fingerprintSql(model: Model): SQL {
  const lists = writableLists(model).map((relation) => sql`hex(${linkedItems(model, relation, sql``)})`);
  return joinBalanced([rowFingerprintSql(model), ...lists], " || ',' || ");
}

function buildLoader(model: Model, caller: Caller): { query: SQL; decode(row: Row): StoredRecord } {
  const columns = [...model.columns.values()].map((field) => ({ field, decode: buildDecoder(field) }));
  const lists = writableLists(model);
  const { conditions, toRights } = planRights(model, caller);
  const readable = (relation: ManyToMany): SQL => {
    const target = relation.model;
    const filter = asSql(rowFilter(target, "read", caller));
    return sql`, exists (select 1 from ${target.table} where ${soleKey(target).column} = ${relation.to} and ${filter})`;
  };
  const result = resultColumns(model, [
    ["$key", keyText(model)],
    ["$fingerprint", fingerprintSql(model)],
    ...lists.map((relation): [string, SQL] => [
      `$list ${relation.name}`,
      sql`'' || ${linkedItems(model, relation, readable(relation))}`,
    ]),
    ...columns.map(({ field }, index): [string, SQL] => [`$column ${index}`, selectColumn(field)]),
    ...conditions.map((condition, index): [string, SQL] => [`$rule ${index}`, asSql(condition)]),
  ]);
  const query = sql`select ${result.sql} from ${model.table} where ${keyIn(model)} and ${asSql(rowFilter(model, "read", caller))}`;

  function decode(packed: Row): StoredRecord {
    const found = result.unpack(packed);
    const row: Fields = Object.fromEntries(
      columns.map(({ field, decode }, index) => {
        const value = found[`$column ${index}`] ?? null;
        return [field.name, decode && value !== null ? decode(value) : value];
      }),
    );
    const linked = lists.map(({ name }) => {
      const pairs = JSON.parse(found[`$list ${name}`] as string) as [string, number, number][];
      const items = pairs.map(([key, position, readable]) => ({ key, position, readable: readable === 1 }));
      return [name, items.sort((a, b) => a.position - b.position)];
    });
    return {
      key: found.$key as string,
      row,
      linked: Object.fromEntries(linked),
      ...toRights(conditions.map((_, index) => found[`$rule ${index}`])),
      fingerprint: found.$fingerprint as string,
    };
  }
  return { query, decode };
}

export const load: Dialect["load"] = async (model, context, keys) => {
  if (keys.length === 0) return new Map();
  const { caller } = context;
  const { query, decode } = memoizeForCaller(model, caller, "load", () => buildLoader(model, caller));
  const found = await rows(databaseFor(model, context), query, bindKeys(model, keys));
  return new Map(found.map((row) => [row.$key as string, decode(row)]));
};
