import { is, type SQL, StringChunk, sql } from "drizzle-orm";
import { LIMITS } from "../../../query/query.ts";
import type { Caller } from "../../../schema/access.ts";
import type { Entry } from "../../../schema/context.ts";
import type { Row, Statement } from "../../../schema/database.ts";
import { type Model, type ResolvedRelation, soleKey } from "../../../schema/model.ts";
import { rowFilter } from "../../../schema/rules.ts";
import { splitEntry } from "../../entry.ts";
import { aliased, joinSql, type Values } from "../../statement.ts";
import { asCondition, asFlag, bind, numbered, selectList, toTexts } from "../compile.ts";
import type { Flavour } from "../flavour.ts";
import { toKeyPart } from "../keys.ts";
import { columnTerm, keyTerms, orderBy, type SortTerm } from "./order.ts";
import { buildView } from "./view.ts";

/** Which rows of a model to read. */
export interface Source {
  where: SQL;
  terms?: SortTerm[];
  /** The `limit` and `offset` clauses. */
  limit?: SQL;
  /** Also selects a text as `$total`. */
  total?: SQL;
  /** Also selects the text of each of these, as `$at0`, `$at1`… */
  cursorTerms?: SortTerm[];
  /** Embeds lists of any length. */
  isUnbounded?: boolean;
}

/** Some records and what they embed: one statement for the rows and their to-one relations, and one for each list. */
export interface Selection {
  lists: string[];
  statements(values?: Values): Statement[];
  entries(results: Row[][]): Entry[];
}

type ToMany = ResolvedRelation & { kind: "hasMany" | "manyToMany" };

const PAGE = sql.identifier("$page");

export const fromClause = (model: Model, terms: SortTerm[]): SQL =>
  joinSql([sql`from ${model.table}`, ...terms.flatMap(({ join }) => join ?? [])], " ");

/** A subquery in `from`. It selects each value that `expose` has been asked to show to the outer query. */
function subquery(name: string): { expose(value: SQL): SQL; select(tail: SQL): SQL } {
  const alias = sql.identifier(name);
  const values: SQL[] = [];
  const places = new Map<unknown, number>();
  return {
    expose(value) {
      // A column is selected once, since MySQL 9 loses a view's `bit` column that is selected twice.
      const parts = value.queryChunks.filter((chunk) => !is(chunk, StringChunk) || chunk.value.join(""));
      const identity = parts.length === 1 ? parts[0] : value;
      if (!places.has(identity)) places.set(identity, values.push(value) - 1);
      return sql`${alias}.${sql.identifier(`$${places.get(identity)}`)}`;
    },
    select: (tail) => sql`(select ${selectList(values)} ${tail}) as ${alias}`,
  };
}

/** Selects the items of a list for each of the `owners`, and gives the function that embeds them. */
function planList(
  flavour: Flavour,
  model: Model,
  caller: Caller,
  relation: ToMany,
  owners: SQL,
  maxItems: number,
): { query: SQL; embed(entries: Entry[], rows: Row[]): void } {
  const target = relation.model;
  const view = buildView(flavour, target, caller);
  const owner = sql`${PAGE}.${sql.identifier("$owner")}`;
  const form = flavour.formOf(soleKey(model).column);
  const joined =
    relation.kind === "hasMany"
      ? sql`${target.table} on ${relation.column} = ${owner}`
      : sql`${relation.from.table} on ${relation.from} = ${owner} join ${target.table} on ${soleKey(target).column} = ${relation.to}`;
  const position = relation.kind === "manyToMany" && relation.position;
  const terms = [...(position ? [columnTerm(flavour, position)] : []), ...keyTerms(flavour, target)];
  const limit = Number.isFinite(maxItems) ? sql`limit ${maxItems + 1}` : sql``;
  return {
    query: sql`select ${joinSql([...numbered(view.texts), aliased(form.toText(owner), "$owner")])}
      from (${owners}) as ${PAGE} join ${joined}
      where ${asCondition(rowFilter(target, "read", caller))} ${orderBy(flavour, terms)} ${limit}`,
    embed(entries, rows) {
      const byOwner = Map.groupBy(rows, (row) => toKeyPart(form, row.$owner as string));
      for (const { key, related } of entries) {
        const items = byOwner.get(key) ?? [];
        // A list that is too long is linked, not embedded.
        if (items.length <= maxItems) related[relation.name] = items.map((row) => view.decode(toTexts(row)));
      }
    },
  };
}

/**
 * An inner query picks the rows, and an outer one writes them as text and joins their to-one relations.
 * So that work is not spent on rows that a sort or an offset passes over.
 */
export function buildSelection(
  flavour: Flavour,
  model: Model,
  caller: Caller,
  zoom: readonly string[],
  { where, terms = [], limit, total, cursorTerms = [], isUnbounded }: Source,
): Selection {
  const from = fromClause(model, cursorTerms.length > 0 ? cursorTerms : terms);
  const tail = sql`${from} where ${where} ${limit && orderBy(flavour, terms)} ${limit}`;
  const { expose, select } = subquery("$page");
  const view = buildView(flavour, model, caller, expose);
  const relations = zoom.map((name) => model.relations.get(name) as ResolvedRelation);
  const columns = numbered(view.texts);

  const toOne = relations.flatMap((relation, index) => {
    if (relation.kind !== "belongsTo") return [];
    const target = relation.model;
    const related = subquery(`$related${index}`);
    const { texts, decode } = buildView(flavour, target, caller, related.expose);
    const key = related.expose(sql`${soleKey(target).column}`);
    const from = columns.length;
    columns.push(
      ...[...texts, asFlag(sql`${key} is not null`)].map((text, at) => aliased(text, `$${from + at}`)),
    );
    const readable = sql`from ${target.table} where ${asCondition(rowFilter(target, "read", caller))}`;
    const join = sql`left join ${related.select(readable)} on ${key} = ${expose(sql`${relation.column}`)}`;
    return { name: relation.name, join, from, foundAt: columns.length - 1, decode };
  });
  const outerTerms = terms.map((term) => ({ ...term, value: expose(term.value) }));
  columns.push(
    ...cursorTerms.map(({ form, value }, index) => aliased(form.toText(expose(value)), `$at${index}`)),
  );
  if (total) columns.push(aliased(total, "$total"));
  const main = sql`select ${joinSql(columns)} from ${joinSql([select(tail), ...toOne.map(({ join }) => join)], " ")} ${orderBy(flavour, outerTerms)}`;

  const toMany = relations.filter((relation) => relation.kind !== "belongsTo");
  const lists = toMany.map((relation) => {
    const owners = sql`select ${aliased(sql`${soleKey(model).column}`, "$owner")} ${tail}`;
    return planList(flavour, model, caller, relation, owners, isUnbounded ? Infinity : LIMITS.embedded);
  });
  const queries = [main, ...lists.map(({ query }) => query)];

  function decodeRows(rows: Row[]): Entry[] {
    // Many rows of a page point at the same record, which is decoded only once.
    const embeds = toOne.map((plan) => ({ ...plan, decoded: new Map<unknown, Entry[]>() }));
    return rows.map((row) => {
      const texts = toTexts(row);
      const entry = view.decode(texts);
      for (const { name, from, foundAt, decode, decoded } of embeds) {
        const pointer = splitEntry(entry).rest[name];
        const isEmbedded = texts[foundAt] && pointer !== undefined;
        if (isEmbedded && !decoded.has(pointer)) decoded.set(pointer, [decode(texts.slice(from))]);
        entry.related[name] = (isEmbedded && decoded.get(pointer)) || [];
      }
      return entry;
    });
  }
  return {
    lists: toMany.map(({ name }) => name),
    statements: (values) => queries.map((query) => bind(flavour, query, values)),
    entries([rows = [], ...items]) {
      const entries = decodeRows(rows);
      for (const [index, list] of lists.entries()) list.embed(entries, items[index] ?? []);
      return entries;
    },
  };
}
