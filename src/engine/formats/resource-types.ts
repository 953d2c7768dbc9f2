import type { Model } from "../schema/model.ts";
import { COLLECTION_JSON, FORM, HAL, HAL_FORMS, JSON_TYPE, MULTIPART } from "./media-types.ts";

const GIVEN = [HAL, HAL_FORMS, COLLECTION_JSON];
const TAKEN = [JSON_TYPE, FORM, MULTIPART, COLLECTION_JSON];

/** HAL and the types that name a version are JSON as far as a body goes. */
export const bodyKind = (type: string): string =>
  type !== COLLECTION_JSON && /^application\/[^/]+\+json$/.test(type) ? JSON_TYPE : type;

function checked(
  { name }: Model,
  option: string,
  types: readonly string[],
  known: string[],
): readonly string[] {
  if (types.length > 0 && types.every((type) => known.includes(type))) return types;
  throw new Error(`The resource "${name}" needs ${option} to list one or more of: ${known.join(", ")}`);
}

/** The media types of a resource's replies, the default first. */
export const typesGiven = (model: Model): readonly string[] =>
  checked(model, "produces", model.resource.produces ?? GIVEN, [...GIVEN, JSON_TYPE]);

/** The kinds of body that a resource is limited to, if it is. */
export function typesTaken(model: Model): readonly string[] | undefined {
  const { consumes } = model.resource;
  return consumes && checked(model, "consumes", [...new Set(consumes.map(bodyKind))], TAKEN);
}
