import { type SQL, sql } from "drizzle-orm";
import type { Database, Statement } from "../../../schema/database.ts";
import { Problem } from "../../../schema/problem.ts";
import { quoteName, raw, statement } from "../../statement.ts";
import { guard } from "../guard.ts";
import { isOneOf } from "../sql/tokens.ts";
import type { Step } from "./steps.ts";
import { childrenOf, follow, type Tables } from "./tables.ts";

// SQLite rebuilds a table by dropping it with foreign keys off. They cannot be turned off within a
// transaction, or at all on D1, and with them on the drop cascades. So triggers hold the children
// still while their parent goes, and the keys are checked once the migration is through.

const isPragma = ({ kind, target }: Step, name: string): boolean => kind === "pragma" && target === name;
const turnsOff = ({ rest }: Step): boolean => ["off", "0", "false", "no"].includes(rest[1]?.value ?? "");
const orphansIn = (table: string): SQL =>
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
  const heir = steps.slice(at).find(({ renamedTo }) => renamedTo === drop.target)?.target;
  const creation = steps.slice(0, at).findLast(({ kind, target }) => kind === "create" && target === heir);
  if (!creation?.rest.some((token) => isOneOf(token, "autoincrement"))) return [];
  return [
    sql`delete from sqlite_sequence where lower(name) = ${heir}`,
    sql`update sqlite_sequence set name = (select name from sqlite_master where lower(name) = ${heir}) where lower(name) = ${drop.target}`,
  ].map((query) => statement(query));
}

const refusal = (migration: string, fault: string) => (): Problem =>
  new Problem("unavailable", `The migration ${migration} was refused, and nothing was changed: ${fault}`);

/** How many rows of each table point at nothing already. A migration is not to blame for those. */
export async function countOrphans(database: Database, tables: Tables): Promise<Map<string, number>> {
  const children = [...tables].filter(([, parents]) => parents.size > 0).map(([name]) => name);
  if (children.length === 0) return new Map();
  const found = await database.read(children.map((name) => statement(orphansIn(name))));
  return new Map(children.map((name, index) => [name, Number(found[index]?.[0]?.count)]));
}

function keyChecks(
  migration: string,
  tables: Tables,
  gone: string[],
  orphans: Map<string, number>,
): Statement[] {
  const stillWanted = gone.flatMap((parent) =>
    childrenOf(tables, parent).map((child) => {
      const fault = `"${child}" would refer to "${parent}", which it drops. To rebuild a table, fill a new one, drop the old one, and then rename the new one.`;
      const keys = sql`select 1 from pragma_foreign_key_list(${child}) where lower("table") = ${parent}`;
      return guard(sql`not exists (${keys})`, {}, refusal(migration, fault));
    }),
  );
  const noNewOrphans = [...tables]
    .filter(([, parents]) => parents.size > 0)
    .map(([child, parents]) => {
      const fault = `rows of "${child}" would refer to rows that are missing from "${[...parents].join('" or "')}".`;
      return guard(sql`(${orphansIn(child)}) <= ${orphans.get(child) ?? 0}`, {}, refusal(migration, fault));
    });
  return [...stillWanted, ...noNewOrphans];
}

/** Whether a migration's foreign keys are checked at its end, and not at each statement. */
export const defersKeys = (steps: Step[]): boolean =>
  steps.some(
    (step) => step.kind === "drop" || isPragma(step, "foreign_keys") || isPragma(step, "defer_foreign_keys"),
  );

/** A migration's statements, made safe for the children of what it rebuilds. Brings `tables` up to date. */
export function keepChildren(
  migration: string,
  steps: Step[],
  tables: Tables,
  orphans: Map<string, number>,
): Statement[] {
  const dropped = steps.filter(({ kind }) => kind === "drop").map(({ target }) => target);
  const statements: Statement[] = [];
  let keysOff = false;
  for (const step of steps) {
    if (isPragma(step, "foreign_keys")) keysOff = turnsOff(step);
    // The batch is the transaction, and these would end it or its deferral early.
    if (step.kind === "transaction" || isPragma(step, "foreign_keys") || isPragma(step, "defer_foreign_keys"))
      continue;
    const cascades = ["drop", "delete", "replace", "update"].includes(step.kind);
    const isRebuilding = step.kind !== "update" && dropped.includes(step.target);
    const held = cascades && (keysOff || isRebuilding) ? childrenOf(tables, step.target) : [];
    if (step.kind === "drop") statements.push(...keepCounter(step, steps));
    statements.push(...withoutCascades(step, held));
    follow(tables, step);
  }
  if (!defersKeys(steps)) return statements;
  const gone = dropped.filter((name) => !tables.has(name));
  return [
    raw("pragma defer_foreign_keys = on"),
    ...statements,
    ...keyChecks(migration, tables, gone, orphans),
    // This clears SQLite's count of broken keys, which a rename does not bring down again.
    raw("pragma defer_foreign_keys = off"),
  ];
}
