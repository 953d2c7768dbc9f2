// Checks each member on its own, and leaves out the faulty ones, so that the checks across members can
// still run on the rest. One reply then lists every fault.
import * as v from "valibot";
import type { Fields } from "../../engine/schema/context.ts";
import { isObject } from "../../engine/schema/valibot.ts";
import { issuePath } from "../../engine/validation/faults.ts";
import { LIMITS } from "./limits.ts";
import type { Path, Review } from "./review.ts";
import { Access, ConnectedField, ConnectedService, Document, Field, Service } from "./schema.ts";
import type { Definition, FieldDefinition, ServiceDefinition } from "./types.ts";

/** What is put in the place of a member that holds objects, once they have been read. */
type Readers = Record<string, (value: unknown, path: Path) => unknown>;

const KEYS: Record<string, string> = {
  regex: "regexNotMatch",
  picklist: "notInArray",
  min_length: "isEmpty",
  max_length: "stringLengthTooLong",
  min_value: "notBetween",
  max_value: "notBetween",
};

function readObject(
  review: Review,
  { entries }: { entries: v.ObjectEntries },
  value: unknown,
  path: Path,
  readers: Readers = {},
): Fields | undefined {
  if (!isObject(value)) {
    review.add(path, "invalidType", "Give an object, as in { … }");
    return undefined;
  }
  const sound: Fields = {};
  for (const [name, member] of Object.entries(value)) {
    const at = [...path, name];
    const schema = Object.hasOwn(entries, name) ? entries[name] : undefined;
    if (member === undefined) continue;
    if (!schema) {
      review.add(
        at,
        "unknownField",
        `There is no such option. Choose from: ${Object.keys(entries).join(", ")}`,
      );
      continue;
    }
    const read = readers[name];
    const issues = read ? [] : (v.safeParse(schema, member).issues ?? []);
    for (const issue of issues)
      review.add([...at, ...issuePath(issue)], KEYS[issue.type] ?? "invalidType", issue.message);
    // A misspelt name is kept, so that what refers to it is not reported too.
    const isKept = issues.length === 0 || (name === "name" && typeof member === "string");
    if (isKept) sound[name] = read ? read(member, at) : member;
  }
  for (const [name, schema] of Object.entries(entries))
    if (schema.type !== "optional" && value[name] === undefined)
      review.add([...path, name], "isEmpty", `This is missing. Give the ${name}`);
  return sound;
}

function readList(
  review: Review,
  value: unknown,
  path: Path,
  what: "services" | "fields" | "columns",
): unknown[] {
  if (!Array.isArray(value)) {
    review.add(path, "invalidType", `Give a list of ${what}, as in [ … ]`);
    return [];
  }
  if (value.length > LIMITS[what])
    review.add(path, "tooMany", `There can be ${LIMITS[what]} ${what} at most, and here are ${value.length}`);
  return value.slice(0, LIMITS[what]);
}

function readFields(
  review: Review,
  value: unknown,
  path: Path,
  depth: number,
  isConnected = false,
): FieldDefinition[] {
  if (depth > LIMITS.nesting) {
    review.add(path, "tooDeep", `Objects can be nested ${LIMITS.nesting} deep at most`);
    return [];
  }
  const fields: Readers[string] = (inner, at) => readFields(review, inner, at, depth + 1);
  return readList(review, value, path, isConnected ? "columns" : "fields").map((item, index) => {
    const field = readObject(review, isConnected ? ConnectedField : Field, item, [...path, index], {
      fields,
    });
    return withBlanks(field, { name: "" }) as unknown as FieldDefinition;
  });
}

/** Fills in what the later checks rely on, after the members that were sent. */
const withBlanks = (sound: Fields | undefined, blanks: Fields): Fields => ({ ...sound, ...blanks, ...sound });

function readServices(review: Review, value: unknown, path: Path): ServiceDefinition[] {
  return readList(review, value, path, "services").map((item, index) => {
    const isConnected = isObject(item) && item.table !== undefined;
    const service = readObject(review, isConnected ? ConnectedService : Service, item, [...path, index], {
      fields: (fields, at) => readFields(review, fields, at, 0, isConnected),
      access: (access, at) => readObject(review, Access, access, at),
    });
    return withBlanks(service, { name: "", fields: [] }) as unknown as ServiceDefinition;
  });
}

/** The document without its faulty members. Where there are faults, a name may be empty and a type absent. */
export function readShape(review: Review, input: unknown): Definition {
  const services: Readers[string] = (value, at) => readServices(review, value, at);
  const document = readObject(review, Document, input, [], { services });
  return withBlanks(document, { services: [] }) as unknown as Definition;
}

/** The path of a value that is nested more than `levels` deep. It never descends further itself. */
export function findTooDeep(value: unknown, levels: number): Path | undefined {
  if (typeof value !== "object" || value === null) return undefined;
  if (levels === 0) return [];
  for (const [name, member] of Object.entries(value)) {
    const path = findTooDeep(member, levels - 1);
    if (path) return [name, ...path];
  }
  return undefined;
}
