import * as v from "valibot";
import { Faults } from "../../engine/validation/faults.ts";
import { Document } from "./schema.ts";
import type { Definition, Surroundings } from "./types.ts";

export { LIMITS } from "./limits.ts";
export { definitionJsonSchema } from "./schema.ts";
export { versionsOf } from "./versions.ts";

/** Returns the definition, or throws a 422 with the path of every fault. */
export function parseDefinition(input: unknown, _surroundings: Surroundings): Definition {
  const faults = new Faults();
  faults.parse(Document, input, []);
  if (faults.any) throw faults.problem();
  return v.parse(Document, input) as Definition;
}
