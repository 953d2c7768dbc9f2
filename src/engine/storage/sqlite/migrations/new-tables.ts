import { getTableName } from "drizzle-orm";
import type { SQLiteTable } from "drizzle-orm/sqlite-core";
import { quoteName } from "../../statement.ts";
import { foldCase, namesIn } from "../sql/tokens.ts";
import { additions } from "./ensure-tables.ts";
import { isDestructive, type Step, stepsOf } from "./steps.ts";
import { follow, type Tables } from "./tables.ts";

// A migration may change a table that `ensureTables` made. A new database has no such table to
// change, so it gets the table as it is declared, and goes without the steps that lead there.

const RESHAPES: Step["kind"][] = ["create", "alter", "drop", "create index", "drop index"];
const NEEDS_TABLE: Step["kind"][] = ["alter", "drop", "insert", "replace", "update", "delete"];

/** Every name that a table has in the course of the steps. */
function aliasesOf(name: string, steps: Step[]): string[] {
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
    follow(tables, step);
  }
  return missing;
}

export interface NewTables {
  /** Makes the tables, ahead of the migrations. */
  creation: Step[];
  /** What is left of each migration. Call it on each in turn. */
  remainderOf(steps: Step[]): Step[];
}

export function newTables(declared: readonly SQLiteTable[], steps: Step[], existing: Tables): NewTables {
  const missing = missingNames(steps, existing);
  const absent = [...new Set(declared)]
    .map((table) => ({ table, names: aliasesOf(foldCase(getTableName(table)), steps) }))
    .filter(({ names }) => !names.some((name) => existing.has(name)));
  const made = absent.filter(({ names }) => names.some((name) => missing.has(name)));
  const creation = made.flatMap(({ table }) => additions(table, []).flatMap(stepsOf));
  const complete = new Set([...made.flatMap(({ names }) => names), ...creation.map(({ target }) => target)]);
  const empty = new Set(made.flatMap(({ names }) => names));

  /** An insert that moves rows out of an empty table's old shape, or back into a rebuilt one. */
  function movesNothing({ target, rest }: Step, migration: Step[]): boolean {
    const names = namesIn(rest);
    const sources = names.filter((_, index) => names[index - 1] === "from");
    const reshaping = migration.filter((step) => isDestructive(step) && complete.has(step.target));
    const readsEmpty = sources.some((name) => name !== target && empty.has(name));
    const refills =
      complete.has(target) && sources.length > 0 && reshaping.some(({ kind }) => kind === "drop");
    return refills || (readsEmpty && (complete.has(target) || reshaping.length > 0));
  }

  function isNeedless(step: Step, migration: Step[]): boolean {
    const { kind, target } = step;
    if (kind === "update" || kind === "delete") return empty.has(target);
    if (kind === "insert" || kind === "replace") return movesNothing(step, migration);
    return RESHAPES.includes(kind) && complete.has(target);
  }

  function remainderOf(migration: Step[]): Step[] {
    return migration.flatMap((step) => {
      if (isNeedless(step, migration)) return [];
      if (step.kind === "insert" || step.kind === "replace") empty.delete(step.target);
      // What `ensureTables` once made, and is not declared any more, was never made here.
      const dropped = step.kind === "drop" ? "table" : step.kind === "drop index" && "index";
      return dropped && absent.length > 0
        ? stepsOf(`drop ${dropped} if exists ${quoteName(step.target)}`)
        : step;
    });
  }
  return { creation, remainderOf };
}
