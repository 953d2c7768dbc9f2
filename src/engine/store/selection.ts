import { type SQL, sql } from "drizzle-orm";
import type { Caller } from "../declare/access.ts";
import type { Entry } from "../declare/context.ts";
import { type Link, type Model, soleKey } from "../declare/model.ts";
import { Problem } from "../http/problem.ts";
import { LIMITS } from "../query/query.ts";
import { nearSide } from "./conditions.ts";
import type { Row, Statement } from "./database.ts";
import { textOf } from "./keys.ts";
import { keyTerms, orderBy } from "./order.ts";
import { asSql, verdictOn } from "./rules.ts";
import { statement, type Values } from "./statement.ts";
import { named, viewOf } from "./view.ts";

/** Some records and what they embed: one statement for the rows, and one for each relation. */
export interface Selection {
  statements(values: Values): Statement[];
  /** Takes the results of those statements. */
  entries(results: Row[][]): Entry[];
}

function relatedSql(model: Model, link: Link, caller: Caller, tail: SQL): SQL {
  const target = link.model;
  const { columns } = viewOf(target, caller);
  const owners = sql`select ${nearSide(model, link)} from ${model.table} ${tail}`;
  const readable = asSql(verdictOn(target, "read", caller));
  if (link.kind === "belongsTo") {
    return sql`select ${columns} from ${target.table} where ${soleKey(target).column} in (${owners}) and ${readable}`;
  }
  const owner = link.kind === "hasMany" ? link.column : link.from;
  const from =
    link.kind === "hasMany"
      ? target.table
      : sql`${link.from.table} cross join ${target.table} on ${soleKey(target).column} = ${link.to}`;
  const position = link.kind === "manyToMany" && link.position;
  const terms = position ? [{ value: sql`${position}`, descending: false }] : [];
  return sql`select ${columns}, ${named(textOf(owner, soleKey(model)), "$owner")} from ${from}
    where ${owner} in (${owners}) and ${readable}
    ${orderBy([...terms, ...keyTerms(target)])} limit ${sql.placeholder("embedded")}`;
}

function attach(entries: Entry[], link: Link, caller: Caller, rows: Row[]): void {
  const { decode } = viewOf(link.model, caller);
  const single = link.kind === "belongsTo";
  const byOwner = new Map<unknown, Entry[]>();
  for (const row of rows) {
    const owner = single ? row.$key : row.$owner;
    const known = byOwner.get(owner);
    if (known) known.push(decode(row));
    else byOwner.set(owner, [decode(row)]);
  }
  for (const entry of entries) {
    entry.related[link.name] = byOwner.get(single ? String(entry.fields[link.name]) : entry.key) ?? [];
  }
}

/**
 * `tail` is the SQL from `where` on, and `extra` selects more columns. The placeholder `embedded`
 * is one more than the number of embedded rows allowed, or -1 for any number.
 */
export function selection(
  model: Model,
  caller: Caller,
  zoom: readonly string[],
  tail: SQL,
  extra = sql``,
): Selection {
  const view = viewOf(model, caller);
  const links = zoom.map((name) => model.links.get(name) as Link);
  const queries = [
    sql`select ${view.columns}${extra} from ${model.table} ${tail}`,
    ...links.map((link) => relatedSql(model, link, caller, tail)),
  ];
  return {
    statements: (values) => queries.map((query) => statement(query, values)),
    entries(results) {
      const entries = (results[0] as Row[]).map(view.decode);
      links.forEach((link, index) => {
        attach(entries, link, caller, results[index + 1] as Row[]);
      });
      return entries;
    },
  };
}

export const BOUNDED = { embedded: LIMITS.embedded + 1 };
export const UNBOUNDED = { embedded: -1 };

/** An embed is whole or refused, never cut. */
export function checkEmbedded(results: Row[][], zoom: readonly string[]): void {
  const count = zoom.reduce((sum, _, index) => sum + (results[index + 1] as Row[]).length, 0);
  if (count <= LIMITS.embedded) return;
  throw new Problem(
    "bad-query",
    `A reply is limited to ${LIMITS.embedded} embedded rows. Ask for a smaller page, or follow the relation's link`,
  );
}
