import { getTableName, type SQL, sql } from "drizzle-orm";
import type { SQLiteColumn } from "drizzle-orm/sqlite-core";
import { GUEST } from "../../../schema/access.ts";
import type { Statement } from "../../../schema/database.ts";
import { memoizeForCaller } from "../../../schema/memoize-for-caller.ts";
import { linkColumns, type ManyToMany, type Model, soleKey } from "../../../schema/model.ts";
import { listNotKept } from "../../changes.ts";
import { positionsFor } from "../../positions.ts";
import type { StoredRecord } from "../../record-store.ts";
import { columnName, joinSql, statement, type Values } from "../../statement.ts";
import { guard } from "../guard.ts";
import { keyPartValue } from "../sql/keys.ts";

const { placeholder } = sql;

/** Builds a write's SQL once. It is the same for every caller. */
export const memoize = (model: Model, name: string, build: () => SQL): SQL =>
  memoizeForCaller(model, GUEST, `batch ${name}`, build);

/** A record's key. For a new record whose key SQLite picked, it is the number of rows inserted into its table since. */
export type RowReference = string | number;

/** The key of the record whose `RowReference` is in `held`, which may be a placeholder's name. */
export function referenceSql(model: Model, reference: RowReference, held: string | SQL): SQL {
  const key = soleKey(model);
  const value = typeof held === "string" ? placeholder(held) : held;
  if (typeof reference === "string") return keyPartValue(value, key);
  return sql`(select ${key.column} from ${model.table} where _rowid_ = (select max(_rowid_) from ${model.table}) - ${value})`;
}

/**
 * Removes a record's rows from a join table before it is deleted, unless they hold data of their own, have
 * a key of one column (which makes them records in their own right), or their foreign key has another
 * action. This is asked of the database, whose table may differ from the declared one.
 */
export function unlinkAll(model: Model, relation: ManyToMany, key: string): Statement {
  const query = memoize(model, `unlink all ${relation.name}`, () => {
    const table = getTableName(relation.from.table);
    const names = joinSql(linkColumns(relation).map(({ name }) => sql`${name}`));
    return sql`delete from ${relation.from.table} where ${relation.from} = ${referenceSql(model, key, "key")}
      and not exists (select 1 from pragma_table_info(${table}) where name collate nocase not in (${names}))
      and (select count(*) from pragma_table_info(${table}) where pk) != 1
      and not exists (select 1 from pragma_foreign_key_list(${table}) f
        where f."from" = ${relation.from.name} collate nocase and f.on_delete not in ('NO ACTION', 'CASCADE'))`;
  });
  return statement(query, { key });
}

/** The statements that change a record's list to `after`, and the records that they link, unlink or move. */
export function setLinks(
  model: Model,
  relation: ManyToMany,
  owner: RowReference,
  current: StoredRecord["linked"][string],
  after: RowReference[],
): { statements: Statement[]; touched: RowReference[] } {
  const { table } = relation.from;
  const before = new Map<RowReference, number>(current.map(({ key, position }) => [key, position]));
  const statements: Statement[] = [];
  const from = (): SQL => referenceSql(model, owner, "owner");
  const pair = (item: RowReference): SQL =>
    sql`${relation.from} = ${from()} and ${relation.to} = ${referenceSql(relation.model, item, "item")}`;
  const actions = {
    remove: (item: RowReference): SQL => sql`delete from ${table} where ${pair(item)}`,
    move: (item: RowReference): SQL =>
      sql`update ${table} set ${columnName(relation.position as SQLiteColumn)} = ${placeholder("position")} where ${pair(item)}`,
    insert(item: RowReference): SQL {
      const to = referenceSql(relation.model, item, sql`("$each".value ->> 0)`);
      const values = [from(), to, ...(relation.position ? [sql`"$each".value ->> 1`] : [])];
      return sql`insert into ${table} (${joinSql(linkColumns(relation).map(columnName))})
        select ${joinSql(values)} from json_each(${placeholder("links")}) as "$each"`;
    },
  };
  function run(action: keyof typeof actions, item: RowReference, values: Values = {}): void {
    const name = `links ${action} ${relation.name} ${typeof owner} ${typeof item}`;
    const query = memoize(model, name, () => actions[action](item));
    statements.push(statement(query, { owner, item, ...values }));
  }

  const wanted = new Set(after);
  const touched = [...before.keys()].filter((key) => !wanted.has(key));
  for (const key of touched) run("remove", key);
  const positions = positionsFor(after.map((item) => before.get(item)));
  // New links that follow each other share a statement, since D1 and libSQL compile the triggers anew for each.
  let links: [RowReference, number | undefined][] = [];
  for (const [index, item] of after.entries()) {
    const position = positions[index];
    if (!before.has(item)) {
      touched.push(item);
      links.push([item, position]);
      const next = after[index + 1] as RowReference;
      if (typeof next === typeof item && !before.has(next)) continue;
      run("insert", item, { links });
      links = [];
    } else if (relation.position && before.get(item) !== position) {
      touched.push(item);
      run("move", item, { position });
    }
  }
  if (statements.length > 0) {
    const count = (): SQL =>
      sql`(select count(distinct ${relation.to}) from ${table} where ${relation.from} = ${from()}) = ${placeholder("count")}`;
    const isComplete = memoize(model, `links count ${relation.name} ${typeof owner}`, count);
    statements.push(guard(isComplete, { owner, count: wanted.size }, () => listNotKept(relation.name)));
  }
  return { statements, touched };
}
