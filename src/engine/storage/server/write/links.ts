import { type SQL, sql } from "drizzle-orm";
import { linkColumns, type ManyToMany, type Model, payloadColumns } from "../../../schema/model.ts";
import { listNotKept } from "../../changes.ts";
import { positionsFor } from "../../positions.ts";
import type { StoredRecord } from "../../record-store.ts";
import { columnName, joinSql } from "../../statement.ts";
import type { Session } from "./session.ts";
import { nameOf } from "./session.ts";
import { keyValue } from "./values.ts";

/**
 * Whether a join table's rows only link two records. They do not if they hold other data, have a key of
 * one column, or have a foreign key that says what a deletion should do instead.
 */
async function isPureLink(session: Session, relation: ManyToMany): Promise<boolean> {
  if (payloadColumns(relation).length > 0) return false;
  const table = nameOf(relation.from.table);
  const names = linkColumns(relation).map(({ name }) => name.toLowerCase());
  if ((await session.columns(table)).some(({ name }) => !names.includes(name.toLowerCase()))) return false;
  const constraints = await session.constraints(table);
  return (
    constraints.filter(({ kind }) => kind === "primary").length !== 1 &&
    !constraints.some(({ keeps, column }) => keeps && column?.toLowerCase() === names[0])
  );
}

/** Removes a record's pure links, before it is deleted. */
export async function unlinkAll(
  session: Session,
  model: Model,
  relation: ManyToMany,
  key: string,
): Promise<void> {
  if (!(await isPureLink(session, relation))) return;
  const owner = keyValue(session.flavour, model, key);
  await session.run(sql`delete from ${relation.from.table} where ${relation.from} = ${owner}`);
}

/** Changes a record's list to `after`, and gives the keys that it linked, unlinked or moved. */
export async function setLinks(
  session: Session,
  model: Model,
  relation: ManyToMany,
  ownerKey: string,
  current: StoredRecord["linked"][string],
  after: string[],
): Promise<string[]> {
  const { from, to, position } = relation;
  const owner = keyValue(session.flavour, model, ownerKey);
  const item = (key: string): SQL => keyValue(session.flavour, relation.model, key);
  const before = new Map(current.map((link) => [link.key, link.position]));
  const positions = positionsFor(after.map((key) => before.get(key)));
  const wanted = new Map(after.map((key, index) => [key, positions[index]]));
  const place = (key: string): SQL => sql.raw(String(wanted.get(key)));
  const removed = [...before.keys()].filter((key) => !wanted.has(key));
  const added = [...wanted.keys()].filter((key) => !before.has(key));
  const moved = after.filter((key) => position && before.has(key) && before.get(key) !== wanted.get(key));

  if (removed.length > 0)
    await session.run(
      sql`delete from ${from.table} where ${from} = ${owner} and ${to} in (${joinSql(removed.map(item))})`,
    );
  for (const key of moved) {
    await session.store(sql`update ${from.table} set ${columnName(position ?? to)} = ${place(key)}
      where ${from} = ${owner} and ${to} = ${item(key)}`);
  }
  if (added.length > 0) {
    const rows = added.map((key) => sql`(${joinSql([owner, item(key), ...(position ? [place(key)] : [])])})`);
    await session.store(
      sql`insert into ${from.table} (${joinSql(linkColumns(relation).map(columnName))}) values ${joinSql(rows)}`,
    );
  }
  const touched = [...removed, ...moved, ...added];
  if (touched.length === 0) return touched;
  const [kept] = await session.run(
    sql`select ${session.flavour.asText(sql`count(distinct ${to})`)} as total from ${from.table} where ${from} = ${owner}`,
  );
  if (Number(kept?.total) === wanted.size) return touched;
  throw listNotKept(relation.name);
}
