import { isOneOf } from "../sql/tokens.ts";
import type { Step } from "./steps.ts";

/**
 * The tables that exist, each with those that its foreign keys refer to. All migrations run in one batch,
 * so the database cannot be asked between two statements, and their effects are tracked here instead.
 */
export type Tables = Map<string, Set<string>>;

const parentsIn = ({ rest }: Step): string[] =>
  rest.filter((_, index) => isOneOf(rest[index - 1], "references")).map(({ value }) => value);

/** Updates `tables` to what they are after a step. */
export function applyStep(tables: Tables, step: Step): void {
  const { kind, target, renamedTo } = step;
  const parents = tables.get(target);
  if (kind === "create" && !parents) tables.set(target, new Set(parentsIn(step)));
  if (kind === "drop") tables.delete(target);
  if (kind !== "alter" || !parents) return;
  for (const parent of parentsIn(step)) parents.add(parent);
  if (renamedTo === undefined) return;
  tables.delete(target);
  tables.set(renamedTo, parents);
  for (const referenced of tables.values()) if (referenced.delete(target)) referenced.add(renamedTo);
}

export const findChildren = (tables: Tables, parent: string): string[] =>
  [...tables].filter(([name, parents]) => name !== parent && parents.has(parent)).map(([name]) => name);
