import type { Entry } from "../schema/context.ts";
import type { Model } from "../schema/model.ts";
import { Problem } from "../schema/problem.ts";
import type { Change } from "./record-store.ts";

// What every dialect's `commit` needs to know of a list of changes.

/** Deletions go first, to free their unique values. Nested records go last, after their parents. */
const RANKS = { delete: 0, update: 1, create: 2 };
const executionRank = ({ write }: Change): number => RANKS[write.within ? "create" : write.operation];

export const inExecutionOrder = (changes: Change[]): Change[] =>
  changes.toSorted((a, b) => executionRank(a) - executionRank(b));

/** The changes whose records the reply or an `after` hook will show, by model. */
export const changesToShow = (changes: Change[]): Map<Model, Change[]> =>
  Map.groupBy(
    changes.filter(
      ({ model, write }) => write.operation !== "delete" && (!write.within || model.resource.after),
    ),
    (change) => change.model,
  );

/** What `commit` gives, once it has set `stored`. */
export const storedEntries = (changes: Change[]): Entry[] =>
  changes.flatMap(({ write, stored }) => (!write.within && stored) || []);

export function skippedByDatabase({ model, write, path }: Change): Problem {
  const record = path.length > 0 ? `the ${model.name} at ${path.join(".")}` : `this ${model.name}`;
  const detail = `A trigger or conflict clause of the database refused to ${write.operation} ${record}. Nothing was written`;
  return new Problem("conflict", detail);
}
