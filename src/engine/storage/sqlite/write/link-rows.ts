import { getTableName, type SQL, sql } from "drizzle-orm";
import type { SQLiteColumn } from "drizzle-orm/sqlite-core";
import { GUEST } from "../../../schema/access.ts";
import type { Statement } from "../../../schema/database.ts";
import { memoizeForCaller } from "../../../schema/memoize-for-caller.ts";
import type { ManyToMany } from "../../../schema/model.ts";
import { linkColumns, type Model, soleKey } from "../../../schema/model.ts";
import { Problem } from "../../../schema/problem.ts";
import { positionsFor } from "../../positions.ts";
import type { StoredRecord } from "../../record-store.ts";
import { joinSql, nameOf, statement } from "../../statement.ts";
import { guard } from "../guard.ts";
import { fromText } from "../sql/keys.ts";

const slot = sql.placeholder;

/** A record's key, or for a new one whose key SQLite picked, how many rows its table has had since. */
export type Reference = string | number;

/** The key of the record whose `Reference` is in the placeholder `name`. */
export function referTo(model: Model, reference: Reference, name: string): SQL {
  const key = soleKey(model);
  if (typeof reference === "string") return fromText(slot(name), key);
  return sql`(select ${key.column} from ${model.table} where _rowid_ = (select max(_rowid_) from ${model.table}) - ${slot(name)})`;
}

/**
 * Removes a record's links ahead of its deletion, if they are links and nothing more, and their
 * foreign key does not say otherwise. It asks the database, whose table may differ from Drizzle's.
 * A row with a key of one column is a record in its own right, as in a one-to-one table.
 */
export function unlinkAll(model: Model, link: ManyToMany, key: string): Statement {
  const query = memoizeForCaller(model, GUEST, `unlink all ${link.name}`, () => {
    const table = getTableName(link.from.table);
    const names = joinSql(linkColumns(link).map(({ name }) => sql`${name}`));
    return sql`delete from ${link.from.table} where ${link.from} = ${referTo(model, key, "key")}
      and not exists (select 1 from pragma_table_info(${table}) where name collate nocase not in (${names}))
      and (select count(*) from pragma_table_info(${table}) where pk) != 1
      and not exists (select 1 from pragma_foreign_key_list(${table}) f
        where f."from" = ${link.from.name} collate nocase and f.on_delete not in ('NO ACTION', 'CASCADE'))`;
  });
  return statement(query, { key });
}

/** The statements that make a record's list `after`, and the records that they link, unlink or move. */
export function setLinks(
  model: Model,
  link: ManyToMany,
  own: Reference,
  standing: StoredRecord["linked"][string],
  after: Reference[],
): { statements: Statement[]; touched: Reference[] } {
  const { table } = link.from;
  const before = new Map<Reference, number>(standing.map(({ key, position }) => [key, position]));
  const statements: Statement[] = [];
  const touched: Reference[] = [];
  const run = (what: string, other: Reference, position: number, make: (from: SQL, to: SQL) => SQL): void => {
    const query = memoizeForCaller(
      model,
      GUEST,
      `links ${what} ${link.name} ${typeof own} ${typeof other}`,
      () => make(referTo(model, own, "own"), referTo(link.model, other, "other")),
    );
    statements.push(statement(query, { own, other, position }));
    touched.push(other);
  };
  const pair = (from: SQL, to: SQL): SQL => sql`${link.from} = ${from} and ${link.to} = ${to}`;
  const remove = (from: SQL, to: SQL): SQL => sql`delete from ${table} where ${pair(from, to)}`;
  const insert = (from: SQL, to: SQL): SQL =>
    sql`insert into ${table} (${joinSql(linkColumns(link).map(nameOf))})
      values (${joinSql([from, to, ...(link.position ? [slot("position")] : [])])})`;
  const move = (from: SQL, to: SQL): SQL =>
    sql`update ${table} set ${nameOf(link.position as SQLiteColumn)} = ${slot("position")} where ${pair(from, to)}`;

  const wanted = new Set(after);
  for (const key of before.keys()) if (!wanted.has(key)) run("remove", key, 0, remove);
  const positions = positionsFor(after.map((item) => before.get(item)));
  for (const [index, item] of after.entries()) {
    const position = positions[index] as number;
    if (!before.has(item)) run("insert", item, position, insert);
    else if (link.position && before.get(item) !== position) run("move", item, position, move);
  }
  if (statements.length > 0) {
    const complete = memoizeForCaller(
      model,
      GUEST,
      `links count ${link.name} ${typeof own}`,
      () =>
        sql`(select count(distinct ${link.to}) from ${table} where ${link.from} = ${referTo(model, own, "own")}) = ${slot("count")}`,
    );
    const refusal = (): Problem =>
      new Problem(
        "conflict",
        `The database did not keep ${link.name} as they were sent. Nothing was written`,
      );
    statements.push(guard(complete, { own, count: wanted.size }, refusal));
  }
  return { statements, touched };
}
