import { type SQL, sql } from "drizzle-orm";
import type { Caller } from "../../../schema/access.ts";
import type { Fields } from "../../../schema/context.ts";
import type { Row, Statement } from "../../../schema/database.ts";
import { type ManyToMany, type Model, soleKey, writableLists } from "../../../schema/model.ts";
import { rowFilter } from "../../../schema/rules.ts";
import type { StoredRecord } from "../../record-store.ts";
import { planRights } from "../../rights.ts";
import { joinSql } from "../../statement.ts";
import { asCondition, asFlag, bind, columnTexts, selectList, toTexts } from "../compile.ts";
import type { Flavour, ServerMethod } from "../flavour.ts";
import { keyIn, readKey } from "../keys.ts";
import { readByKeys, serverFor } from "../read/run.ts";
import { decodeText } from "./values.ts";

/** Selects the text of a record's columns, whoever may read it. */
export const selectRow = (flavour: Flavour, model: Model, key: string): SQL =>
  sql`select ${selectList(columnTexts(flavour, model.columns.values()))} from ${model.table} where ${keyIn(flavour, model, [key])}`;

/** Whether what `selectRow` gave is the row as it was loaded. */
export const isAsLoaded = (row: Row, { fingerprint }: StoredRecord): boolean =>
  fingerprint.startsWith(JSON.stringify(toTexts(row)));

/** Selects the owner's key, the item's key, its position and whether it is readable, in the list's order. */
function selectLinks(flavour: Flavour, model: Model, relation: ManyToMany, caller: Caller, where: SQL): SQL {
  const { from, to, position, model: target } = relation;
  const [ownerKey, itemKey] = [soleKey(model).column, soleKey(target).column];
  const filter = asCondition(rowFilter(target, "read", caller));
  const selected = selectList([
    ...columnTexts(flavour, model.keys),
    flavour.formOf(itemKey).toText(to),
    flavour.asText(position ?? sql`0`),
    asFlag(sql`exists (select 1 from ${target.table} where ${itemKey} = ${to} and ${filter})`),
  ]);
  return sql`select ${selected} from ${model.table} join ${from.table} on ${from} = ${ownerKey}
    where ${where} and ${to} is not null order by ${joinSql(position ? [position, to] : [to])}`;
}

/** The statements that load some records, and how to read their results. */
export function planLoad(
  flavour: Flavour,
  model: Model,
  caller: Caller,
  keys: readonly string[],
): { statements: Statement[]; records(results: Row[][]): Map<string, StoredRecord> } {
  const columns = [...model.columns.values()];
  const lists = writableLists(model);
  const { conditions, toRights } = planRights(model, caller);
  const where = keyIn(flavour, model, keys);
  const selected = selectList([...columnTexts(flavour, columns), ...conditions.map(asFlag)]);
  const queries = [
    sql`select ${selected} from ${model.table} where ${where} and ${asCondition(rowFilter(model, "read", caller))}`,
    ...lists.map((relation) => selectLinks(flavour, model, relation, caller, where)),
  ];

  function toRecord(found: Row, linksByOwner: Map<string, (string | null)[][]>[]): StoredRecord {
    const texts = toTexts(found);
    const flags = texts.splice(columns.length);
    const key = readKey(
      flavour,
      model,
      model.keys.map((field) => texts[columns.indexOf(field)]),
    );
    const row: Fields = Object.fromEntries(
      columns.map((field, index) => [field.name, decodeText(flavour, field, texts[index] ?? null)]),
    );
    const linked = Object.fromEntries(
      lists.map((relation, index) => [
        relation.name,
        (linksByOwner[index]?.get(key) ?? []).map(([, item, position, readable]) => ({
          key: readKey(flavour, relation.model, [item]),
          position: Number(position),
          readable: Boolean(readable),
        })),
      ]),
    );
    return {
      key,
      row,
      linked,
      ...toRights(flags),
      // The rules' outcomes are part of it, since they may depend on other tables.
      fingerprint: JSON.stringify(texts) + JSON.stringify([flags, linked]),
    };
  }

  return {
    statements: queries.map((query) => bind(flavour, query)),
    records([rows = [], ...links]) {
      const byOwner = links.map((found) =>
        Map.groupBy(found.map(toTexts), (link) => readKey(flavour, model, link)),
      );
      return new Map(rows.map((row) => toRecord(row, byOwner)).map((record) => [record.key, record]));
    },
  };
}

export const load: ServerMethod<"load"> = async (flavour, model, context, keys) => {
  const found = await readByKeys(flavour, keys, async (valid) => {
    const { statements, records } = planLoad(flavour, model, context.caller, valid);
    return [...records(await serverFor(model).read(statements))];
  });
  return new Map(found);
};
