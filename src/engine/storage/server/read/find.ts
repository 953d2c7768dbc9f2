import { type SQL, sql } from "drizzle-orm";
import type { RowFilter } from "../../../schema/access.ts";
import { memoizeForCaller } from "../../../schema/memoize-for-caller.ts";
import { type Field, type Model, soleKey } from "../../../schema/model.ts";
import { rowFilter } from "../../../schema/rules.ts";
import type { Lookup, Match } from "../../dialect.ts";
import { joinSql, type Values } from "../../statement.ts";
import type { Texts } from "../compile.ts";
import { asCondition, asFlag, columnTexts } from "../compile.ts";
import type { Flavour, ServerMethod } from "../flavour.ts";
import {
  bindKey,
  isReadableKey,
  keyIn,
  padList,
  parseKey,
  parseKeyPart,
  readKey,
  toKeyPart,
} from "../keys.ts";
import { readByKeys, readRows, serverFor } from "./run.ts";
import { buildSelection } from "./selection.ts";

/** The first result of a read that has `isReadableKey` in it, or undefined if no row can have the key. */
async function readByKey<T>(
  flavour: Flavour,
  model: Model,
  key: string,
  read: (values: Values) => Promise<T[]>,
): Promise<T | undefined> {
  const parameters = parseKey(flavour, model, key);
  if (!parameters) return undefined;
  const [found] = await readByKeys(flavour, [key], (keys) =>
    read(keys.length > 0 ? bindKey(parameters) : {}),
  );
  return found;
}

export const find: ServerMethod<"find"> = (flavour, model, context, key, zoom) => {
  const { caller } = context;
  return readByKey(flavour, model, key, async (values) => {
    const selection = memoizeForCaller(model, caller, `find ${zoom}`, () =>
      buildSelection(flavour, model, caller, zoom, { where: isReadableKey(flavour, model, caller) }),
    );
    return selection.entries(await serverFor(model).read(selection.statements(values)));
  });
};

export const matchesFilter: ServerMethod<"matchesFilter"> = async (flavour, model, context, key, filter) => {
  const query = sql`select ${asFlag(filter)} as holds from ${model.table} where ${isReadableKey(flavour, model, context.caller)}`;
  const row = await readByKey(flavour, model, key, (values) => readRows(flavour, model, query, values));
  return row && row.holds !== null;
};

async function readTexts(flavour: Flavour, model: Model, texts: SQL[], tail: SQL): Promise<Texts[]> {
  const rows = await readRows(flavour, model, sql`select ${flavour.jsonList(texts)} as texts ${tail}`);
  return rows.map((row) => JSON.parse(row.texts as string));
}

export const findMatches: ServerMethod<"findMatches"> = async (flavour, _owner, context, lookups) => {
  async function findKeys(model: Model, keys: readonly string[], filter: RowFilter): Promise<Match[]> {
    const having = (wanted: readonly string[]): SQL =>
      sql`from ${model.table} where ${keyIn(flavour, model, wanted)} and ${asCondition(filter)}`;
    const rows = await readTexts(flavour, model, columnTexts(flavour, model.keys), having(keys));
    const found = new Set(rows.map((texts) => readKey(flavour, model, texts)));
    // A key may name a row that spells it otherwise, as under a collation that ignores case.
    const doubtful = keys.filter((key) => !found.has(key));
    const isSpeltOneWay = model.keys.every(({ column }) => flavour.formOf(column).kind === "integer");
    if (found.size > 0 && doubtful.length > 0 && !isSpeltOneWay) {
      const tests = doubtful.map((key) => asFlag(sql`exists (select 1 ${having([key])})`));
      const [flags] = await readTexts(flavour, model, tests, sql``);
      for (const [index, key] of doubtful.entries()) if (flags?.[index]) found.add(key);
    }
    return keys.filter((key) => found.has(key)).map((key) => ({ key }));
  }

  async function findValues(model: Model, field: Field, values: readonly string[]): Promise<Match[]> {
    const { column } = field;
    const form = flavour.formOf(column);
    const parameters = values.flatMap((value) => parseKeyPart(form, value) ?? []);
    if (parameters.length === 0) return [];
    const operands = padList(parameters).map((parameter) => form.fromText(sql`${parameter}`));
    const tail = sql`from ${model.table} where ${column} in (${joinSql(operands)})`;
    const rows = await readTexts(flavour, model, columnTexts(flavour, [field, ...model.keys]), tail);
    return rows.map(([value, ...key]) => ({
      key: readKey(flavour, model, key),
      value: toKeyPart(form, value ?? ""),
    }));
  }

  function findAll(lookup: Lookup): Promise<Match[]> {
    const { model } = lookup;
    if ("field" in lookup)
      return readByKeys(flavour, lookup.values, (values) => findValues(model, lookup.field, values));
    const filter = !lookup.readable || rowFilter(model, "read", context.caller);
    return readByKeys(flavour, [...new Set(lookup.keys)], (keys) => findKeys(model, keys, filter));
  }
  // They run one by one, so that a request takes only one of the pool's connections.
  const matches: Match[][] = [];
  for (const lookup of lookups) matches.push(await findAll(lookup));
  return matches;
};

export const countChildren: ServerMethod<"countChildren"> = async (
  flavour,
  model,
  context,
  relation,
  keys,
) => {
  const { column } = soleKey(model);
  const form = flavour.formOf(column);
  const owners = sql.identifier("$owners");
  const owner = sql`${owners}.${sql.identifier("$key")}`;
  const readable = asCondition(rowFilter(relation.model, "read", context.caller));
  const count = sql`(select ${flavour.asText(sql`count(*)`)} from ${relation.model.table} where ${relation.column} = ${owner} and ${readable})`;
  const rows = await readByKeys(flavour, keys, (wanted) => {
    const tail = sql`from (select ${column} as ${sql.identifier("$key")} from ${model.table} where ${keyIn(flavour, model, wanted)}) as ${owners}`;
    return readTexts(flavour, model, [form.toText(owner), count], tail);
  });
  return new Map(rows.map(([key, total]) => [toKeyPart(form, key ?? ""), Number(total)]));
};
