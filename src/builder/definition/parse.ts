import { formatByteLimit } from "../../engine/schema/format-byte-limit.ts";
import { checkSearchNames, checkServiceNames } from "./check-names.ts";
import { checkRelations } from "./check-relations.ts";
import { checkService, RULE_WORDS } from "./check-service.ts";
import { LIMITS } from "./limits.ts";
import { Review } from "./review.ts";
import { findTooDeep, readShape } from "./shape.ts";
import type { Definition, Surroundings } from "./types.ts";
import { versionsOf } from "./versions.ts";

/** Room for the deepest objects, and for a default within them. */
const MAX_DEPTH = 24;

function checkSize(review: Review, input: unknown): void {
  const tooDeep = findTooDeep(input, MAX_DEPTH);
  if (tooDeep)
    review.add(tooDeep, "tooDeep", `This is nested too deeply. Objects can be ${LIMITS.nesting} deep`);
  else if (new TextEncoder().encode(JSON.stringify(input)).length > LIMITS.bytes)
    review.add(["services"], "tooLarge", `A definition can be ${formatByteLimit(LIMITS.bytes)} at most`);
}

function checkMeaning(review: Review, definition: Definition, host: Surroundings): void {
  const { services, roles = [] } = definition;
  const known = {
    rules: [...new Set([...RULE_WORDS, ...host.roles, ...roles])],
    versions: versionsOf(definition, host),
    isConnected: host.tables !== undefined,
  };
  for (const [index, role] of roles.entries())
    if (RULE_WORDS.includes(role))
      review.add(
        ["roles", index],
        "reserved",
        `"${role}" has its own meaning in a rule. Choose another name`,
      );
  review.distinct(roles, (index) => ["roles", index], "This role is in the list already");
  for (const [index, version] of (definition.versions ?? []).entries())
    review.known(version, known.versions, ["versions", index], "version");
  checkServiceNames(review, services, host);
  checkSearchNames(review, services);
  checkRelations(review, definition, host);
  for (const [index, service] of services.entries())
    checkService(review, service, ["services", index], known);
}

/** Returns the definition as it was sent, with any absent `fields` empty. Throws a 422 that lists every fault. */
export function parseDefinition(
  input: unknown,
  surroundings: Surroundings,
  more?: (review: Review, definition: Definition) => void,
): Definition {
  const review = new Review();
  checkSize(review, input);
  if (review.faults.any) throw review.faults.problem();
  const definition = readShape(review, input);
  checkMeaning(review, definition, surroundings);
  more?.(review, definition);
  if (review.faults.any) throw review.faults.problem();
  return definition;
}
