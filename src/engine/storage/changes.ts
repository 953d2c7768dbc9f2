import type { Entry } from "../schema/context.ts";
import type { Field, Model } from "../schema/model.ts";
import { Problem } from "../schema/problem.ts";
import { Faults } from "../validation/faults.ts";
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

export const listNotKept = (name: string): Problem =>
  new Problem("conflict", `The database did not keep ${name} as they were sent. Nothing was written`);

/** A fault's key and message, for each kind of constraint. */
export const CONSTRAINT_FAULTS = {
  UNIQUE: ["recordFound", "A record with this value already exists"],
  "NOT NULL": ["isEmpty", "A value is required"],
  CHECK: ["checkFailed", "The value breaks a rule of the table"],
  TYPE: ["invalidType", "The value is not of the type that the column holds"],
} satisfies Record<string, [key: string, message: string]>;

/** Whether some SQL has a name in it as a whole word. */
export const mentions = (text: string, name: string): boolean =>
  new RegExp(`(?<!\\w)${name.replace(/\W/g, "\\$&")}(?!\\w)`).test(text);

/** The same fault for each of some columns, under the name that clients know it by. Hidden ones are left out. */
export function faultsFor(
  model: Model,
  fields: Field[],
  path: readonly string[],
  [key, message]: [string, string],
): Faults {
  const faults = new Faults();
  for (const { name, column } of fields) {
    if (model.resource.hidden?.includes(name)) continue;
    const relation = [...model.relations.values()].find(
      (candidate) => candidate.kind === "belongsTo" && candidate.column === column,
    );
    faults.add([...path, model.fields.has(name) ? name : (relation?.name ?? name)], key, message);
  }
  return faults;
}

/** Stands in for a database's own message, which would name a hidden column. */
export const hiddenColumnRefused = (cause: unknown): Problem =>
  new Problem("conflict", "The write breaks a constraint of the database", { cause });

export const stillReferredTo = (model: Model, referrers: string[]): Problem =>
  new Problem(
    "conflict",
    `This ${model.name} cannot be deleted while ${referrers.join(" or ") || "other records"} refer to it`,
  );
