import { checkFields, checkPattern } from "./check-field.ts";
import { checkMemberName } from "./check-names.ts";
import type { Path, Review } from "./review.ts";
import {
  CONSUMES,
  type FieldDefinition,
  hasDefault,
  isRequired,
  PRODUCES,
  type RuleDefinition,
  type ServiceDefinition,
} from "./types.ts";

export const RULE_WORDS = ["anyone", "authenticated", "owner", "nobody"];

const MULTIPART = "multipart/form-data";
const MEDIA_TYPES = { consumes: CONSUMES, produces: PRODUCES };

/** What a service may name. */
export interface Known {
  rules: string[];
  versions: number[];
  isConnected: boolean;
}

const admitsNobody = (rule: RuleDefinition): boolean => [rule].flat().every((word) => word === "nobody");

function checkRule(review: Review, rule: RuleDefinition | undefined, path: Path, known: Known): void {
  for (const [index, word] of [rule ?? []].flat().entries())
    review.known(word, known.rules, Array.isArray(rule) ? [...path, index] : path, "rule or role");
}

function checkVersions(review: Review, versions: number[] | undefined, path: Path, known: number[]): void {
  for (const [index, version] of (versions ?? []).entries())
    review.known(version, known, [...path, "versions", index], "version");
}

function checkOwnField(
  review: Review,
  field: FieldDefinition,
  service: ServiceDefinition,
  path: Path,
  known: Known,
): void {
  const { name, type, hidden, write = field.read ?? "anyone", versions } = field;
  checkRule(review, field.read, [...path, "read"], known);
  checkRule(review, field.write, [...path, "write"], known);
  checkVersions(review, versions, path, known.versions);
  if (service.versions && versions?.every((version) => !service.versions?.includes(version)))
    review.add([...path, "versions"], "unsuitable", "The service is in none of these versions");
  if (service.table !== undefined) return;

  checkMemberName(review, name, type === "relation" || type === "file", [...path, "name"]);
  if (field.column !== undefined)
    review.add([...path, "column"], "unsuitable", "Only a connected table has columns to name");
  const isNeeded = isRequired(field) && !admitsNobody(service.access?.create ?? []);
  if (isNeeded && !hasDefault(field) && (hidden || admitsNobody(write))) {
    const message =
      "Nobody can fill in this field, so no record could be made. Give it a default, or make it optional";
    review.add([...path, "required"], "unwritable", message);
  }
  if (isNeeded && type === "file" && service.consumes?.includes(MULTIPART) === false) {
    const message = `A new record's file comes as ${MULTIPART}. Add that to consumes, or make the file optional`;
    review.add([...path, "required"], "unwritable", message);
  }
}

export function checkService(review: Review, service: ServiceDefinition, path: Path, known: Known): void {
  for (const [index, field] of service.fields.entries())
    checkOwnField(review, field, service, [...path, "fields", index], known);
  // What suits a connected table's field depends on its column, so the connection checks that.
  if (service.table === undefined) checkFields(review, service.fields, [...path, "fields"], false);
  else
    for (const [index, field] of service.fields.entries())
      checkPattern(review, field, [...path, "fields", index]);
  for (const [operation, rule] of Object.entries(service.access ?? {}))
    checkRule(review, rule, [...path, "access", operation], known);
  checkVersions(review, service.versions, path, known.versions);
  for (const member of ["consumes", "produces"] as const)
    for (const [index, type] of (service[member] ?? []).entries())
      review.known(type, MEDIA_TYPES[member], [...path, member, index], "supported media type");
  if (service.table !== undefined && !known.isConnected)
    review.add([...path, "table"], "unsuitable", "Only a server started with --connect has tables to name");
}
