import { type SQL, sql } from "drizzle-orm";
import type { Database, Statement } from "../../../schema/database.ts";
import { Problem } from "../../../schema/problem.ts";
import { quoteName, raw, statement } from "../../statement.ts";
import { guard } from "../guard.ts";
import { isOneOf } from "../sql/tokens.ts";
import { applyStep, findChildren, type Step, type Tables } from "./steps.ts";

// The usual way to rebuild a table is to drop it with foreign keys off. They cannot be turned off in a
// transaction, or at all on D1, and with them on the drop would cascade to its children. So temporary
// triggers block changes to the children during the drop, and the keys are checked at the end.

const isPragma = ({ kind, target }: Step, name: string): boolean => kind === "pragma" && target === name;
const isKeyPragma = (step: Step): boolean =>
  isPragma(step, "foreign_keys") || isPragma(step, "defer_foreign_keys");
const turnsOff = ({ rest }: Step): boolean => ["off", "0", "false", "no"].includes(rest[1]?.value ?? "");
const countOrphansSql = (table: string): SQL =>
  sql`select count(*) as count from pragma_foreign_key_check(${table})`;

function withoutCascades(step: Step, children: string[]): Statement[] {
  const triggers = children.flatMap((child) =>
    ["delete", "update"].map((event) => ({
      name: quoteName(`hallway keep ${child} ${event}`),
      on: `before ${event} on ${quoteName(child)}`,
    })),
  );
  return [
    ...triggers.map(({ name, on }) => `create trigger ${name} ${on} BEGIN select raise(ignore); END`),
    step.sql,
    ...triggers.map(({ name }) => `drop trigger ${name}`),
  ].map(raw);
}

/** Hands a dropped table's AUTOINCREMENT counter to its replacement, so that no deleted row's id is given again. */
function keepCounter(drop: Step, steps: Step[]): Statement[] {
  const at = steps.indexOf(drop);
  const replacement = steps.slice(at).find(({ renamedTo }) => renamedTo === drop.target)?.target;
  const creation = steps
    .slice(0, at)
    .findLast(({ kind, target }) => kind === "create" && target === replacement);
  if (!creation?.rest.some((token) => isOneOf(token, "autoincrement"))) return [];
  return [
    sql`delete from sqlite_sequence where lower(name) = ${replacement}`,
    sql`update sqlite_sequence set name = (select name from sqlite_master where lower(name) = ${replacement}) where lower(name) = ${drop.target}`,
  ].map((query) => statement(query));
}

/** How many rows of each table already refer to a missing row. Those must not fail a migration. */
type Orphans = Map<string, number>;

export async function countOrphans(database: Database, tables: Tables): Promise<Orphans> {
  const children = [...tables].filter(([, parents]) => parents.size > 0).map(([name]) => name);
  if (children.length === 0) return new Map();
  const found = await database.read(children.map((name) => statement(countOrphansSql(name))));
  return new Map(children.map((name, index) => [name, Number(found[index]?.[0]?.count)]));
}

function keyChecks(migration: string, tables: Tables, removed: string[], orphans: Orphans): Statement[] {
  function check(condition: SQL, fault: string): Statement {
    const detail = `The migration ${migration} was refused, and nothing was changed: ${fault}`;
    return guard(condition, {}, () => new Problem("unavailable", detail));
  }
  const noDanglingKeys = removed.flatMap((parent) =>
    findChildren(tables, parent).map((child) => {
      const fault = `"${child}" would refer to "${parent}", which it drops. To rebuild a table, fill a new one, drop the old one, and then rename the new one.`;
      const keys = sql`select 1 from pragma_foreign_key_list(${child}) where lower("table") = ${parent}`;
      return check(sql`not exists (${keys})`, fault);
    }),
  );
  const noNewOrphans = [...tables]
    .filter(([, parents]) => parents.size > 0)
    .map(([child, parents]) => {
      const fault = `rows of "${child}" would refer to rows that are missing from "${[...parents].join('" or "')}".`;
      return check(sql`(${countOrphansSql(child)}) <= ${orphans.get(child) ?? 0}`, fault);
    });
  return [...noDanglingKeys, ...noNewOrphans];
}

/** Whether a migration's foreign keys are checked at its end, and not at each statement. */
export const defersKeys = (steps: Step[]): boolean =>
  steps.some((step) => step.kind === "drop" || isKeyPragma(step));

/** A migration's statements, made safe for the children of what it rebuilds. Brings `tables` up to date. */
export function keepChildren(
  migration: string,
  steps: Step[],
  tables: Tables,
  orphans: Orphans,
): Statement[] {
  const dropped = steps.filter(({ kind }) => kind === "drop").map(({ target }) => target);
  const statements: Statement[] = [];
  let keysOff = false;
  for (const step of steps) {
    if (isPragma(step, "foreign_keys")) keysOff = turnsOff(step);
    // The batch is already a transaction, and these would end it, or the deferral of its keys, too early.
    if (step.kind === "transaction" || isKeyPragma(step)) continue;
    const cascades = ["drop", "delete", "replace", "update"].includes(step.kind);
    const isRebuilding = step.kind !== "update" && dropped.includes(step.target);
    const protectedTables = cascades && (keysOff || isRebuilding) ? findChildren(tables, step.target) : [];
    if (step.kind === "drop") statements.push(...keepCounter(step, steps));
    statements.push(...withoutCascades(step, protectedTables));
    applyStep(tables, step);
  }
  if (!defersKeys(steps)) return statements;
  const removed = dropped.filter((name) => !tables.has(name));
  return [
    raw("pragma defer_foreign_keys = on"),
    ...statements,
    ...keyChecks(migration, tables, removed, orphans),
    // This clears SQLite's count of broken keys, which a rename does not bring down again.
    raw("pragma defer_foreign_keys = off"),
  ];
}
