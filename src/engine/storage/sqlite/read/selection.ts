import { type SQL, sql } from "drizzle-orm";
import { LIMITS } from "../../../query/query.ts";
import type { Caller } from "../../../schema/access.ts";
import type { Entry } from "../../../schema/context.ts";
import type { Row, Statement } from "../../../schema/database.ts";
import { type Model, type ResolvedRelation, soleKey } from "../../../schema/model.ts";
import { Problem } from "../../../schema/problem.ts";
import { asSql, rowFilter } from "../../../schema/rules.ts";
import { addressOf } from "../../entry.ts";
import { statement, type Values } from "../../statement.ts";
import { textOf } from "../sql/keys.ts";
import { named } from "../sql/result-columns.ts";
import { nearSide } from "./conditions.ts";
import { viewOf } from "./view.ts";

/** Some records and what they embed: one statement for the rows, and one for each relation. */
export interface Selection {
  statements(values: Values): Statement[];
  /** Takes the results of those statements. A list longer than `longest` is not embedded, only linked. */
  entries(results: Row[][], longest?: number): Entry[];
}

/**
 * A join, and no `in` or `order by`: for each of those SQLite sets up a temporary table, which
 * takes longer than reading a record does. With a bare `limit ?` it would compile the statement
 * again at each use, hence the `+ 0` after every limit.
 */
function relatedSql(model: Model, link: ResolvedRelation, caller: Caller, tail: SQL): SQL {
  const target = link.model;
  const { columns } = viewOf(target, caller);
  const owners = sql`(select ${nearSide(model, link)} as "$near" from ${model.table} ${tail})`;
  const near = sql.identifier("$near");
  const readable = asSql(rowFilter(target, "read", caller));
  if (link.kind === "belongsTo") {
    return sql`select ${columns} from ${owners} cross join ${target.table} on ${soleKey(target).column} = +${near} where ${readable}`;
  }
  const joined =
    link.kind === "hasMany"
      ? sql`${target.table} on ${near} = ${link.column}`
      : sql`${link.from.table} on ${near} = ${link.from} cross join ${target.table} on ${soleKey(target).column} = ${link.to}`;
  const rank = (link.kind === "manyToMany" && link.position) || target.keys[0]?.column || sql`0`;
  return sql`select ${columns}, ${named(textOf(near, soleKey(model)), "$owner")}, ${rank} as "$rank"
    from ${owners} cross join ${joined} where ${readable} limit ${sql.placeholder("embedded")} + 0`;
}

const byRank = ({ $rank: a }: Row, { $rank: b }: Row): number =>
  Number((a as number) > (b as number)) - Number((a as number) < (b as number));

function attach(
  entries: Entry[],
  link: ResolvedRelation,
  caller: Caller,
  rows: Row[],
  longest: number,
): void {
  const { decode } = viewOf(link.model, caller);
  if (link.kind === "belongsTo") {
    const byKey = new Map(rows.map(decode).map((entry) => [entry.key, [entry]]));
    for (const entry of entries) {
      const [key] = addressOf(entry, link) ?? [];
      entry.related[link.name] = (key !== undefined && byKey.get(key)) || [];
    }
    return;
  }
  const byOwner = Map.groupBy(rows, (row) => row.$owner);
  for (const { key, related } of entries) {
    const own = byOwner.get(key) ?? [];
    if (own.length <= longest) related[link.name] = own.sort(byRank).map(decode);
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
  const links = zoom.map((name) => model.relations.get(name) as ResolvedRelation);
  const queries = [
    sql`select ${view.columns}${extra} from ${model.table} ${tail}`,
    ...links.map((link) => relatedSql(model, link, caller, tail)),
  ];
  return {
    statements: (values) => queries.map((query) => statement(query, values)),
    entries(results, longest = LIMITS.embedded) {
      const entries = (results[0] as Row[]).map(view.decode);
      links.forEach((link, index) => {
        attach(entries, link, caller, results[index + 1] as Row[], longest);
      });
      return entries;
    },
  };
}

export const BOUNDED = { embedded: LIMITS.embedded + 1 };
export const UNBOUNDED = { embedded: -1 };

/** An embed is never cut. A page of several records that embeds too much is refused, since it can be smaller. */
export function checkEmbedded(results: Row[][], zoom: readonly string[]): void {
  const count = zoom.reduce((sum, _, index) => sum + (results[index + 1] as Row[]).length, 0);
  if (count <= LIMITS.embedded || results[0]?.length === 1) return;
  throw new Problem(
    "bad-query",
    `A reply is limited to ${LIMITS.embedded} embedded rows. Ask for a smaller page, or follow the relation's link`,
  );
}
