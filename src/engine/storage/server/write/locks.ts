import { getTableName, sql } from "drizzle-orm";
import type { Caller } from "../../../schema/access.ts";
import type { Model } from "../../../schema/model.ts";
import { Problem } from "../../../schema/problem.ts";
import { rowFilter } from "../../../schema/rules.ts";
import type { Change } from "../../record-store.ts";
import { StaleReadError } from "../../retrying.ts";
import { joinSql } from "../../statement.ts";
import { keyIn } from "../keys.ts";
import { planLoad } from "./load.ts";
import type { Session } from "./session.ts";
import { nameOf } from "./session.ts";

const byTableName = ([a]: [Model, unknown], [b]: [Model, unknown]): number =>
  getTableName(a.table).localeCompare(getTableName(b.table), "en");

const keysOf = (changes: Change[]): string[] => changes.flatMap(({ current }) => current?.key ?? []);

/** A deletion, or a change to a list, must also keep others from adding rows that refer to the record. */
const needsFullLock = ({ write, links }: Change): boolean => write.operation === "delete" || links.size > 0;

/**
 * Locks the records that were loaded, and throws a `StaleReadError` if any has changed since. All writers
 * take their locks in one order, by table and then by key, which avoids most deadlocks.
 */
export async function lockUnchanged(session: Session, caller: Caller, changes: Change[]): Promise<void> {
  const { flavour } = session;
  const loaded = changes.filter(({ current }) => current);
  const groups = [...Map.groupBy(loaded, ({ model }) => model)].sort(byTableName);
  for (const [model, group] of groups) {
    const lock = group.some(needsFullLock) ? sql`for update` : flavour.updateLock;
    await session.run(sql`select '1' as locked from ${model.table} where ${keyIn(flavour, model, keysOf(group))}
      order by ${joinSql(model.keys.map(({ column }) => column))} ${lock}`);
  }
  // A statement that waited for a lock still sees other tables as they were before, so this is a second one.
  for (const [model, group] of groups) {
    const { statements, records } = planLoad(flavour, model, caller, keysOf(group));
    const found = records(await session.all(statements));
    if (group.some(({ current }) => current && found.get(current.key)?.fingerprint !== current.fingerprint))
      throw new StaleReadError();
  }
}

/** A table such as MyISAM's can neither lock a row nor undo a write, so it takes only a write of one step. */
export async function checkEngines(session: Session, caller: Caller, changes: Change[]): Promise<void> {
  for (const change of changes) {
    const { model, current, write, links, statements } = change;
    const lists = [...(write.operation === "delete" ? model.relations.values() : links.keys())];
    const joinTables = lists.flatMap((list) =>
      list.kind === "manyToMany" && list.writable ? [list.from.table] : [],
    );
    const hasRule = !current && rowFilter(model, "create", caller) !== true;
    const isOneStep = changes.length === 1 && joinTables.length === 0 && statements.length === 0 && !hasRule;
    for (const table of [model.table, ...joinTables]) {
      const engine = (await session.traits(nameOf(table))).unsafeEngine;
      if (!engine) continue;
      const cause = `The table ${getTableName(table)} uses the engine ${engine}, which has no transactions`;
      if (!isOneStep)
        throw new Problem(
          "conflict",
          `${cause}, so a write of several steps could be left half done. Nothing was written`,
        );
      if (current)
        write.warn(
          model.name,
          `${cause}, so a change that another writer made at the same moment may be lost`,
        );
    }
  }
}
