import { getTableName } from "drizzle-orm";
import type { SQLiteTable } from "drizzle-orm/sqlite-core";
import { quoteName } from "../../statement.ts";
import { foldCase, namesIn } from "../sql/tokens.ts";
import { statementsToAdd } from "./ensure-tables.ts";
import { applyStep, isDestructive, parseSteps, type Step, type Tables } from "./steps.ts";

// A migration may change a table that `ensureTables` created. A new database does not have that table yet,
// so it is created as it is declared today, and the steps that lead to that shape are skipped.

const RESHAPES: Step["kind"][] = ["create", "alter", "drop", "create index", "drop index"];
const DROPPED_OBJECTS: Partial<Record<Step["kind"], string>> = { drop: "table", "drop index": "index" };
const NEEDS_TABLE: Step["kind"][] = ["alter", "drop", "insert", "replace", "update", "delete"];

/** Every name that a table has in the course of the steps. */
function findAllNames(name: string, steps: Step[]): string[] {
  const names = new Set([name]);
  for (const known of names) {
    for (const { target, renamedTo } of steps) {
      if (renamedTo !== undefined && [target, renamedTo].includes(known)) names.add(target).add(renamedTo);
    }
  }
  return [...names];
}

/** The names that the steps use when no table has them. */
function missingNames(steps: Step[], existing: Tables): Set<string> {
  const tables = structuredClone(existing);
  const missing = new Set<string>();
  for (const step of steps) {
    const needed = NEEDS_TABLE.includes(step.kind) && !step.conditional ? [step.target] : [];
    if (step.kind === "create index") needed.push(step.rest[1]?.value ?? "");
    for (const name of needed) if (!tables.has(name)) missing.add(name);
    applyStep(tables, step);
  }
  return missing;
}

export interface NewTables {
  /** Makes the tables, ahead of the migrations. */
  creation: Step[];
  /** The steps of a migration that still have to run. Call it on each migration in order. */
  remainingSteps(steps: Step[]): Step[];
}

export function newTables(declared: readonly SQLiteTable[], steps: Step[], existing: Tables): NewTables {
  const missing = missingNames(steps, existing);
  const absent = [...new Set(declared)]
    .map((table) => ({ table, names: findAllNames(foldCase(getTableName(table)), steps) }))
    .filter(({ names }) => !names.some((name) => existing.has(name)));
  const created = absent.filter(({ names }) => names.some((name) => missing.has(name)));
  const creation = created.flatMap(({ table }) => statementsToAdd(table, []).flatMap(parseSteps));
  const upToDate = new Set([
    ...created.flatMap(({ names }) => names),
    ...creation.map(({ target }) => target),
  ]);
  const empty = new Set(created.flatMap(({ names }) => names));

  /** An insert that moves rows out of an empty table's old shape, or back into a rebuilt one. */
  function movesNothing({ target, rest }: Step, migration: Step[]): boolean {
    const names = namesIn(rest);
    const sources = names.filter((_, index) => names[index - 1] === "from");
    const reshaping = migration.filter((step) => isDestructive(step) && upToDate.has(step.target));
    const readsEmpty = sources.some((name) => name !== target && empty.has(name));
    const refills =
      upToDate.has(target) && sources.length > 0 && reshaping.some(({ kind }) => kind === "drop");
    return refills || (readsEmpty && (upToDate.has(target) || reshaping.length > 0));
  }

  function isNeedless(step: Step, migration: Step[]): boolean {
    const { kind, target } = step;
    if (kind === "update" || kind === "delete") return empty.has(target);
    if (kind === "insert" || kind === "replace") return movesNothing(step, migration);
    return RESHAPES.includes(kind) && upToDate.has(target);
  }

  function remainingSteps(migration: Step[]): Step[] {
    return migration.flatMap((step) => {
      if (isNeedless(step, migration)) return [];
      if (step.kind === "insert" || step.kind === "replace") empty.delete(step.target);
      // A new database never had what `ensureTables` created for an earlier declaration.
      const dropped = DROPPED_OBJECTS[step.kind];
      return dropped && absent.length > 0
        ? parseSteps(`drop ${dropped} if exists ${quoteName(step.target)}`)
        : step;
    });
  }
  return { creation, remainingSteps };
}
