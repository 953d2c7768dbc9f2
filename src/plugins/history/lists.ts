// An entry holds only the links that it changed. A whole list, as it was then, is today's list with the changes
// of that entry and of the later ones taken back.
import { getTableName, type SQL, sql } from "drizzle-orm";
import type { Fields } from "../../engine/schema/context.ts";
import type { Row, Statement } from "../../engine/schema/database.ts";
import { type ManyToMany, soleKey, writableLists } from "../../engine/schema/model.ts";
import { asSql, readFilter, rowFilter } from "../../engine/schema/rules.ts";
import { statement } from "../../engine/storage/statement.ts";
import { valueIn } from "./copy.ts";
import { copyOn, fromCopy, type Reader, type ShownTable, SIDES, type Side } from "./reader.ts";
import { changedRows } from "./tables.ts";

const isOneOf = (seqs: number[]): SQL =>
  sql`${changedRows.seq} in (select value from json_each(${JSON.stringify(seqs)}))`;

/** Selects `seq` and `target` for each link that the owners had on one side of their entries, in order. */
function selectLinks(
  { context }: Reader,
  owner: ShownTable,
  relation: ManyToMany,
  side: Side,
  seqs: number[],
): Statement {
  const { from, to, position, model: target } = relation;
  const copy = copyOn(side);
  const isOwner = sql`${isOneOf(seqs)} and ${sql.raw(copy)} is not null`;
  // A link's key starts with its owner's, and "-" is the character after the comma.
  const start = sql`substr(${changedRows.key}, 1, length(${changedRows.key}) - 1)`;
  const isLater = sql`later."table" = ${getTableName(from.table)} and later.key between ${start} || ',' and ${start} || '-'
    and later.entry ${sql.raw(side === "before" ? ">=" : ">")} ${changedRows.entry}`;
  const earlier = (column: { name: string } | undefined): SQL =>
    sql.raw(column ? valueIn(`later."before"`, column.name) : "0");
  const ownerKey = sql.raw(valueIn(copy, soleKey(owner.model).column.name));
  const states = sql`select ${changedRows.seq} as seq, later.key ->> 1 as target, ${earlier(position)} as place,
      later."before" is not null as linked, later.entry as until
    from ${changedRows} cross join ${changedRows} as later on ${isLater} where ${isOwner}
    union all select ${changedRows.seq}, ${to}, ${position ?? sql`0`}, 1, 9e999
    from ${changedRows} cross join ${from.table} on ${from} = ${ownerKey} where ${isOwner}`;
  const readable = rowFilter(target, "read", context.caller);
  const isShown =
    readable === true
      ? sql`1`
      : sql`target in (select ${soleKey(target).column} from ${target.table} where ${asSql(readable)})`;
  // With `min`, SQLite takes the other columns from the same row.
  const links = sql`select seq, target, place, linked, min(until) from (${states}) group by seq, target`;
  return statement(
    sql`select seq, target from (${links}) where linked and ${isShown} order by place, target`,
  );
}

/** Selects the `seq` of the owners in which the reader sees the list. */
function selectOwners(
  { context }: Reader,
  owner: ShownTable,
  relation: ManyToMany,
  side: Side,
  seqs: number[],
): Statement {
  const filter = readFilter(relation, context.caller);
  const passes =
    typeof filter === "boolean"
      ? asSql(filter)
      : sql`exists (select 1 from ${fromCopy(owner, copyOn(side))} where ${asSql(filter)})`;
  return statement(sql`select ${changedRows.seq} from ${changedRows} where ${isOneOf(seqs)} and ${passes}`);
}

/** Adds each record's lists to its states, as the keys of the related records in order. */
export async function addLists(
  reader: Reader,
  groups: { recorded: ShownTable; seqs: number[] }[],
  changes: ReadonlyMap<unknown, Record<Side, Fields | null>>,
): Promise<void> {
  const lists = groups.flatMap(({ recorded, seqs }) =>
    writableLists(recorded.model).flatMap((relation) =>
      SIDES.map((side) => ({
        name: relation.name,
        side,
        statements: [selectOwners, selectLinks].map((select) =>
          select(reader, recorded, relation, side, seqs),
        ),
      })),
    ),
  );
  if (lists.length === 0) return;
  const results = await reader.context.database.read(lists.flatMap(({ statements }) => statements));
  for (const { name, side } of lists) {
    const [owners, links] = results.splice(0, 2) as [Row[], Row[]];
    const byOwner = Map.groupBy(links, ({ seq }) => seq);
    for (const { seq } of owners) {
      const state = changes.get(seq)?.[side];
      if (state) state[name] = byOwner.get(seq)?.map(({ target }) => target) ?? [];
    }
  }
}
