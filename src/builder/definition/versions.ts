import type { Definition, FieldDefinition, Surroundings } from "./types.ts";

const namedBy = ({ versions = [], fields = [] }: Pick<FieldDefinition, "versions" | "fields">): number[] => [
  ...versions,
  ...fields.flatMap(namedBy),
];

/** The API's versions: the server's own, or else 1 up to the highest that the definition names. */
export function versionsOf(definition: Definition, surroundings: Pick<Surroundings, "versions">): number[] {
  if (surroundings.versions) return surroundings.versions;
  const named = new Set([...(definition.versions ?? []), ...definition.services.flatMap(namedBy)]);
  return Array.from({ length: Math.max(1, ...named) }, (_, index) => index + 1);
}
