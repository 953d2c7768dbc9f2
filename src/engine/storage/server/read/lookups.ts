import { type SQL, sql } from "drizzle-orm";
import type { RowFilter } from "../../../schema/access.ts";
import type { Context } from "../../../schema/context.ts";
import type { Database } from "../../../schema/database.ts";
import { type Field, type Model, soleKey } from "../../../schema/model.ts";
import { rowFilter } from "../../../schema/rules.ts";
import type { HasMany, Lookup, Match } from "../../dialect.ts";
import { joinSql } from "../../statement.ts";
import { asCondition, asFlag } from "../compile.ts";
import type { Flavour } from "../flavour.ts";
import { keyIn, keyTexts, padList, parseKeyPart, readKey, toKeyPart } from "../keys.ts";
import { readByKeys, readRows, serverFor } from "./run.ts";
import type { Texts } from "./view.ts";

async function readTexts(flavour: Flavour, server: Database, texts: SQL[], tail: SQL): Promise<Texts[]> {
  const rows = await readRows(flavour, server, sql`select ${flavour.jsonList(texts)} as texts ${tail}`);
  return rows.map((row) => JSON.parse(row.texts as string));
}

async function findKeys(
  flavour: Flavour,
  server: Database,
  model: Model,
  keys: readonly string[],
  filter: RowFilter,
): Promise<Match[]> {
  const having = (wanted: readonly string[]): SQL =>
    sql`from ${model.table} where ${keyIn(flavour, model, wanted)} and ${asCondition(filter)}`;
  const rows = await readTexts(flavour, server, keyTexts(flavour, model), having(keys));
  const found = new Set(rows.map((texts) => readKey(flavour, model, texts)));
  // A key may name a row that spells it otherwise, as under a collation that ignores case.
  const doubtful = keys.filter((key) => !found.has(key));
  const isSpeltOneWay = model.keys.every(({ column }) => flavour.formOf(column).kind === "integer");
  if (found.size > 0 && doubtful.length > 0 && !isSpeltOneWay) {
    const tests = doubtful.map((key) => asFlag(sql`exists (select 1 ${having([key])})`));
    const [flags] = await readTexts(flavour, server, tests, sql``);
    for (const [index, key] of doubtful.entries()) if (flags?.[index]) found.add(key);
  }
  return keys.filter((key) => found.has(key)).map((key) => ({ key }));
}

async function findValues(
  flavour: Flavour,
  server: Database,
  model: Model,
  { column }: Field,
  values: readonly string[],
): Promise<Match[]> {
  const form = flavour.formOf(column);
  const parameters = values.flatMap((value) => parseKeyPart(form, value) ?? []);
  if (parameters.length === 0) return [];
  const operands = padList(parameters).map((parameter) => form.fromText(sql`${parameter}`));
  const tail = sql`from ${model.table} where ${column} in (${joinSql(operands)})`;
  const rows = await readTexts(flavour, server, [form.toText(column), ...keyTexts(flavour, model)], tail);
  return rows.map(([value, ...key]) => ({
    key: readKey(flavour, model, key),
    value: toKeyPart(form, value ?? ""),
  }));
}

export async function findMatches(
  flavour: Flavour,
  owner: Model,
  context: Context,
  lookups: Lookup[],
): Promise<Match[][]> {
  const server = serverFor(owner, context);
  function findAll(lookup: Lookup): Promise<Match[]> {
    const { model } = lookup;
    if ("field" in lookup)
      return readByKeys(flavour, lookup.values, (values) =>
        findValues(flavour, server, model, lookup.field, values),
      );
    const filter = !lookup.readable || rowFilter(model, "read", context.caller);
    return readByKeys(flavour, [...new Set(lookup.keys)], (keys) =>
      findKeys(flavour, server, model, keys, filter),
    );
  }
  // They run one by one, so that a request takes only one of the pool's connections.
  const matches: Match[][] = [];
  for (const lookup of lookups) matches.push(await findAll(lookup));
  return matches;
}

export async function countChildren(
  flavour: Flavour,
  model: Model,
  context: Context,
  relation: HasMany,
  keys: string[],
): Promise<Map<string, number>> {
  const { column } = soleKey(model);
  const form = flavour.formOf(column);
  const owners = sql.identifier("$owners");
  const owner = sql`${owners}.${sql.identifier("$key")}`;
  const readable = asCondition(rowFilter(relation.model, "read", context.caller));
  const count = sql`(select ${flavour.asText(sql`count(*)`)} from ${relation.model.table} where ${relation.column} = ${owner} and ${readable})`;
  const rows = await readByKeys(flavour, keys, (wanted) => {
    const tail = sql`from (select ${column} as ${sql.identifier("$key")} from ${model.table} where ${keyIn(flavour, model, wanted)}) as ${owners}`;
    return readTexts(flavour, serverFor(model, context), [form.toText(owner), count], tail);
  });
  return new Map(rows.map(([key, total]) => [toKeyPart(form, key ?? ""), Number(total)]));
}
