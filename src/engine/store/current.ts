import { type SQL, sql } from "drizzle-orm";
import type { Caller } from "../declare/access.ts";
import type { Context, Fields } from "../declare/context.ts";
import { type Link, type Model, soleKey } from "../declare/model.ts";
import { balanced } from "./balanced.ts";
import type { Row } from "./database.ts";
import { databaseOf } from "./failures.ts";
import { bindKeys, keyIn, keyText, textOf } from "./keys.ts";
import { resultColumns } from "./result-columns.ts";
import { asSql, mayRead, mayWrite, prepared, verdictOn } from "./rules.ts";
import type { Current } from "./source.ts";
import { rows } from "./statement.ts";
import { decoderOf, selected } from "./values.ts";

export type Joined = Link & { kind: "manyToMany" };

export const writableLists = (model: Model): Joined[] =>
  [...model.links.values()].filter((link): link is Joined => link.kind === "manyToMany" && link.writable);

function pairsOf(model: Model, link: Joined, more: SQL): SQL {
  const item = sql`json_array(${textOf(link.to, soleKey(link.model))}, ${link.position ?? 0}${more})`;
  return sql`(select json_group_array(${item}) from ${link.from.table} where ${link.from} = ${soleKey(model).column} and ${link.to} is not null)`;
}

/** Longer text is not doubled by `hex`, which could take it past the size that D1 allows a value. */
const MAX_HEX_BYTES = sql.raw("250000");

/** Text goes in hexadecimal, since a NUL or bytes that are not UTF-8 would not survive the driver. */
const exactly = (value: SQL): SQL =>
  sql`iif(typeof(${value}) = 'text' and length(cast(${value} as blob)) < ${MAX_HEX_BYTES}, 't' || hex(${value}), quote(${value}))`;

/** Text that differs whenever the row or one of its lists does. It needs no version column. */
export const fingerprintOf = (model: Model): SQL =>
  balanced(
    [
      ...[...model.columns.values()].map(({ column }) => exactly(sql`${column}`)),
      ...writableLists(model).map((link) => sql`hex(${pairsOf(model, link, sql``)})`),
    ],
    " || ',' || ",
  );

function reader(model: Model, caller: Caller): { query: SQL; decode(row: Row): Current } {
  const columns = [...model.columns.values()].map((field) => ({ field, decode: decoderOf(field) }));
  const lists = writableLists(model);
  const members = [...model.columns.values(), ...model.links.values()];
  const rules = {
    read: members.map((member) => ({ name: member.name, verdict: mayRead(member, caller) })),
    write: members.map((member) => ({ name: member.name, verdict: mayWrite(member, caller) })),
  };
  const flags = (kind: keyof typeof rules): [string, SQL][] =>
    rules[kind]
      .filter(({ verdict }) => verdict !== true)
      .map(({ name, verdict }) => [`$${kind} ${name}`, asSql(verdict)]);
  const readable = (link: Joined): SQL => {
    const target = link.model;
    const verdict = asSql(verdictOn(target, "read", caller));
    return sql`, exists (select 1 from ${target.table} where ${soleKey(target).column} = ${link.to} and ${verdict})`;
  };
  const result = resultColumns(model, [
    ["$key", keyText(model)],
    ["$fingerprint", fingerprintOf(model)],
    ["$update", asSql(verdictOn(model, "update", caller))],
    ["$delete", asSql(verdictOn(model, "delete", caller))],
    ...lists.map((link): [string, SQL] => [
      `$list ${link.name}`,
      sql`'' || ${pairsOf(model, link, readable(link))}`,
    ]),
    ...columns.map(({ field }, index): [string, SQL] => [`$column ${index}`, selected(field)]),
    ...flags("read"),
    ...flags("write"),
  ]);
  const query = sql`select ${result.sql} from ${model.table} where ${keyIn(model)} and ${asSql(verdictOn(model, "read", caller))}`;

  function decode(packed: Row): Current {
    const found = result.unpack(packed);
    const row: Fields = Object.fromEntries(
      columns.map(({ field, decode }, index) => {
        const value = found[`$column ${index}`] ?? null;
        return [field.name, decode && value !== null ? decode(value) : value];
      }),
    );
    const denied = (kind: keyof typeof rules): Set<string> =>
      new Set(
        rules[kind]
          .filter(({ name, verdict }) => verdict !== true && !found[`$${kind} ${name}`])
          .map(({ name }) => name),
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
      may: { update: Boolean(found.$update), delete: Boolean(found.$delete) },
      unreadable: denied("read"),
      unwritable: denied("write"),
      fingerprint: found.$fingerprint as string,
    };
  }
  return { query, decode };
}

/** The readable records among `keys`, as a write needs them. */
export async function load(
  model: Model,
  context: Context,
  keys: readonly string[],
): Promise<Map<string, Current>> {
  if (keys.length === 0) return new Map();
  const { query, decode } = prepared(model, context.caller, "load", () => reader(model, context.caller));
  const found = await rows(databaseOf(model, context), query, bindKeys(model, keys));
  return new Map(found.map((row) => [row.$key as string, decode(row)]));
}
