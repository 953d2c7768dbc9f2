import { checkMemberName } from "./check-names.ts";
import type { Path, Review } from "./review.ts";
import type { Definition, FieldDefinition, ServiceDefinition, Surroundings } from "./types.ts";
import { versionsOf } from "./versions.ts";

/** Checks where each relation leads, what its other end is called, and what each service embeds. */
export function checkRelations(review: Review, definition: Definition, host: Surroundings): void {
  const { services } = definition;
  const versions = versionsOf(definition, host);
  // A connected table's relations are its foreign keys, and no relation can lead into its database.
  const built = [...services.entries()].filter(([, { table }]) => table === undefined);
  const targets = [...new Set([...built.map(([, { name }]) => name).filter(Boolean), ...host.targets])];
  const inverses = new Map<string, string[]>();

  function checkVersions(
    field: FieldDefinition,
    from: ServiceDefinition,
    to: ServiceDefinition,
    path: Path,
  ): void {
    const has = (item: { versions?: number[] }, version: number): boolean =>
      item.versions?.includes(version) ?? true;
    const missing = versions.filter(
      (version) => has(from, version) && has(field, version) && !has(to, version),
    );
    if (missing.length === 0) return;
    const message = `${to.name} is not in version ${missing.join(" or ")}. Limit this field to the versions that have it`;
    review.add([...path, "versions"], "missingTarget", message);
  }

  function checkInverse(
    inverse: string,
    to: string,
    target: ServiceDefinition | undefined,
    path: Path,
  ): void {
    const earlier = inverses.get(to) ?? [];
    const members = [...(target?.fields.map(({ name }) => name) ?? host.members?.[to] ?? []), ...earlier];
    checkMemberName(review, inverse, true, path);
    if (members.some((name) => name.toLowerCase() === inverse.toLowerCase()))
      review.add(path, "duplicate", `${to} has something called ${inverse} already. Choose another name`);
    inverses.set(to, [...earlier, inverse]);
  }

  for (const [at, service] of built)
    for (const [index, field] of service.fields.entries()) {
      const { type, to, inverse } = field;
      const path = ["services", at, "fields", index];
      if (type !== "relation") continue;
      if (to === undefined)
        review.add([...path, "to"], "isEmpty", "Say which service this relation leads to");
      if (to === undefined || !review.known(to, targets, [...path, "to"], "service")) continue;
      const target = services.find(({ name }) => name === to);
      if (target) checkVersions(field, service, target, path);
      if (inverse !== undefined) checkInverse(inverse, to, target, [...path, "inverse"]);
    }

  for (const [at, { name, fields, embed = [] }] of built) {
    // A field whose type is faulty may have been meant as a relation.
    const own = fields.filter(({ type = "relation", hidden }) => type === "relation" && !hidden);
    const relations = [...own.map((field) => field.name), ...(inverses.get(name) ?? [])];
    const pathOf = (index: number): Path => ["services", at, "embed", index];
    for (const [index, relation] of embed.entries())
      review.known(relation, relations, pathOf(index), "relation");
    review.distinct(embed, pathOf, "This relation is in the list already");
  }
}
