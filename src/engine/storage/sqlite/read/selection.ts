import { type SQL, sql } from "drizzle-orm";
import { LIMITS } from "../../../query/query.ts";
import type { Caller } from "../../../schema/access.ts";
import type { Entry } from "../../../schema/context.ts";
import type { Row, Statement } from "../../../schema/database.ts";
import { type Model, type ResolvedRelation, soleKey } from "../../../schema/model.ts";
import { asSql, rowFilter } from "../../../schema/rules.ts";
import { findAddress } from "../../entry.ts";
import { aliased, statement, type Values } from "../../statement.ts";
import { keyTextOrNumber } from "../sql/keys.ts";
import { joinColumn } from "./conditions.ts";
import { viewFor } from "./view.ts";

/** Some records and what they embed: one statement for the rows, and one for each relation. */
export interface Selection {
  statements(values: Values): Statement[];
  /** Decodes the results of those statements. A list of more than `maxItems` is linked, not embedded. */
  entries(results: Row[][], maxItems?: number): Entry[];
}

/**
 * Selects the related records. It uses a join and no `in` or `order by`, because for those SQLite sets up
 * a temporary table, which takes longer than reading a record. Every limit has `+ 0`, because a bare
 * `limit ?` makes SQLite compile the statement again at each use.
 */
function relatedSql(model: Model, relation: ResolvedRelation, caller: Caller, tail: SQL): SQL {
  const target = relation.model;
  const { columns } = viewFor(target, caller);
  const owners = sql`(select ${joinColumn(model, relation)} as "$near" from ${model.table} ${tail})`;
  const joinValue = sql.identifier("$near");
  const readable = asSql(rowFilter(target, "read", caller));
  if (relation.kind === "belongsTo") {
    return sql`select ${columns} from ${owners} cross join ${target.table} on ${soleKey(target).column} = +${joinValue} where ${readable}`;
  }
  const joined =
    relation.kind === "hasMany"
      ? sql`${target.table} on ${joinValue} = ${relation.column}`
      : sql`${relation.from.table} on ${joinValue} = ${relation.from} cross join ${target.table} on ${soleKey(target).column} = ${relation.to}`;
  const rank = (relation.kind === "manyToMany" && relation.position) || target.keys[0]?.column || sql`0`;
  return sql`select ${columns}, ${aliased(keyTextOrNumber(model, joinValue), "$owner")}, ${rank} as "$rank"
    from ${owners} cross join ${joined} where ${readable} limit ${sql.placeholder("embedded")} + 0`;
}

const byRank = ({ $rank: a }: Row, { $rank: b }: Row): number =>
  Number((a as number) > (b as number)) - Number((a as number) < (b as number));

/**
 * `tail` is the SQL from `where` on, and `extra` selects more columns. The placeholder `embedded`
 * is one more than the number of embedded rows allowed, or -1 for any number.
 */
export function buildSelection(
  model: Model,
  caller: Caller,
  zoom: readonly string[],
  tail: SQL,
  extra = sql``,
): Selection {
  const view = viewFor(model, caller);
  const links = zoom.map((name) => model.relations.get(name) as ResolvedRelation);
  const queries = [
    sql`select ${view.columns}${extra} from ${model.table} ${tail}`,
    ...links.map((relation) => relatedSql(model, relation, caller, tail)),
  ];
  return {
    statements: (values) => queries.map((query) => statement(query, values)),
    entries(results, maxItems = LIMITS.embedded) {
      const found = results[0] as Row[];
      const entries = found.map(view.decode);
      for (const [index, relation] of links.entries()) {
        const { decode } = viewFor(relation.model, caller);
        const rows = results[index + 1] as Row[];
        if (relation.kind === "belongsTo") {
          const byKey = new Map<unknown, Entry[]>(rows.map(decode).map((entry) => [entry.key, [entry]]));
          for (const entry of entries)
            entry.related[relation.name] = byKey.get(findAddress(entry, relation)?.[0]) ?? [];
          continue;
        }
        const byOwner = Map.groupBy(rows, (row) => row.$owner);
        entries.forEach(({ related }, at) => {
          const children = byOwner.get(found[at]?.$key) ?? [];
          if (children.length <= maxItems) related[relation.name] = children.sort(byRank).map(decode);
        });
      }
      return entries;
    },
  };
}

export const BOUNDED = { embedded: LIMITS.embedded + 1 };
export const UNBOUNDED = { embedded: -1 };
