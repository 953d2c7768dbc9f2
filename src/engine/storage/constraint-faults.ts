import type { Field, Model } from "../schema/model.ts";
import { Problem } from "../schema/problem.ts";
import { Faults } from "../validation/faults.ts";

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

export const stillReferredTo = (model: Model, referrers: string[]): Problem =>
  new Problem(
    "conflict",
    `This ${model.name} cannot be deleted while ${referrers.join(" or ") || "other records"} refer to it`,
  );
