import type { Batch } from "./batch.ts";
import type { Effects } from "./effects.ts";
import type { FieldPair } from "./pairs.ts";
import type { Survey } from "./survey.ts";

/** The parts of a plan that each service and field adds to. */
export interface Planning {
  batch: Batch;
  survey: Survey;
  effects: Effects;
}

/** A field of a service that is in both definitions. */
export interface FieldChange extends Planning {
  pair: FieldPair;
  /** The service's names. */
  services: { before: string; after: string };
  /** The service's table before and after the change, quoted. The survey reads the first. */
  oldTable: string;
  table: string;
}
