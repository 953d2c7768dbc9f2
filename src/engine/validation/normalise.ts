import { is } from "valibot";
import type { Fields } from "../schema/context.ts";
import { refuseAsync } from "../schema/declaration-checks.ts";
import {
  asSchema,
  findVerbatim,
  getMember,
  isObject,
  isOptional,
  type SchemaNode,
  unwrap,
} from "../schema/valibot.ts";
import { isExact } from "./json.ts";
import { markAsStored } from "./preserving-schema.ts";
import { isResent } from "./same.ts";

export interface NormaliseOptions {
  /** Where the value is in the body. */
  path: string[];
  /** The values are a form's, so all text: numbers, booleans and lists are read by the schema. */
  form: boolean;
  /** An enclosing schema asked for text exactly as it was sent. */
  verbatim?: boolean | undefined;
  /** What is stored in the value's place. The parts that are sent back unchanged stay as they are. */
  stored?: unknown;
  /** Called for each member that the schema does not have. It is left out of the result. */
  unknown?: ((path: string[]) => void) | undefined;
  /** Called for any other change to what was sent that no schema asked for. */
  warn?(path: string[], message: string): void;
}

const BOOLEANS = new Map(
  Object.entries({ true: true, on: true, 1: true, false: false, off: false, 0: false }),
);

function parseFormValue(node: SchemaNode, text: string): unknown {
  if (node.type === "number")
    return /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i.test(text) && isExact(text) ? Number(text) : text;
  if (node.type === "boolean") return BOOLEANS.get(text) ?? text;
  const choices = node.type === "literal" ? [node.literal] : node.options;
  return choices?.find((choice) => typeof choice !== "object" && String(choice) === text) ?? text;
}

/** A form's list is one value, repeated values, or an object keyed by index. */
export function formList(value: unknown): unknown {
  if (typeof value === "string") return value === "" ? [] : [value];
  return isObject(value) && Object.keys(value).every((key) => /^\d+$/.test(key))
    ? Object.values(value)
    : value;
}

/** Of a union's or variant's options, the one that a value is meant for. */
function findOption(node: SchemaNode, value: unknown, options: NormaliseOptions): SchemaNode | undefined {
  const trial = { path: [], form: options.form, verbatim: options.verbatim };
  const choices = node.options as SchemaNode[];
  const fits = (option: SchemaNode | undefined, given: unknown): boolean =>
    option !== undefined && is(asSchema(option), normalise(option, given, trial));
  if (node.type === "union") return choices.find((option) => fits(option, value));
  const key = node.key as string;
  return choices.find((option) =>
    option.type === "variant"
      ? findOption(option, value, trial)
      : fits(getMember(option.entries, key), getMember(value, key)),
  );
}

function normaliseChoice(node: SchemaNode, value: unknown, options: NormaliseOptions): unknown {
  const option = findOption(node, value, options);
  if (!option) return value;
  // The stored value is valid only for its own option. The key is always validated, since it picks the option.
  const before = node.type === "variant" && isObject(options.stored) && options.stored;
  const keepsOption = before && findOption(node, before, options) === option;
  const stored = keepsOption ? { ...before, [node.key as string]: undefined } : undefined;
  return normalise(option, value, { ...options, stored });
}

function normaliseMembers(node: SchemaNode, value: Fields, options: NormaliseOptions): Fields {
  const entries = node.entries ?? {};
  const rest = node.rest ?? node.value;
  // With no prototype, Valibot cannot take an inherited `valueOf` for a member that was sent.
  const result: Fields = Object.create(null);
  for (const name of new Set([...Object.keys(value), ...Object.keys(entries)])) {
    const [given, stored] = [getMember(value, name), getMember(options.stored, name)];
    const path = [...options.path, name];
    const entry = getMember(entries, name) ?? rest;
    if (given !== undefined && stored !== undefined && isResent(given, stored, options.form)) {
      result[name] = stored;
      markAsStored(result, name);
    } else if (entry) {
      const member = normalise(entry, given, { ...options, path, stored });
      // A missing member is there as undefined, so that its own schema gives the message.
      if (member !== undefined || !isOptional(entry)) result[name] = member;
    } else if (node.type === "loose_object") result[name] = given;
    else options.unknown?.(path);
  }
  return result;
}

function normaliseItems(node: SchemaNode, given: unknown[], options: NormaliseOptions): unknown[] {
  const stored: unknown[] = node.item && Array.isArray(options.stored) ? options.stored : [];
  // A stored item is recognised even if it has moved in the list.
  const storedItems = new Set(stored.map((item) => JSON.stringify(item)));
  const result: unknown[] = [];
  for (const [index, item] of given.entries()) {
    const path = [...options.path, String(index)];
    const inner = node.item ?? node.items?.[index] ?? node.rest;
    if (storedItems.size > 0 && storedItems.has(JSON.stringify(item))) {
      result.push(item);
      markAsStored(result, String(index));
    } else if (inner) result.push(normalise(inner, item, { ...options, path, stored: stored[index] }));
    else if (node.type === "tuple") options.unknown?.(path);
    else result.push(item);
  }
  return result;
}

function normaliseText(schema: SchemaNode, text: string, options: NormaliseOptions): string | undefined {
  if (!text.isWellFormed())
    options.warn?.(options.path, "Half of a surrogate pair is not text, and was replaced by U+FFFD");
  if (!options.verbatim) return text.trim().toWellFormed() || undefined;
  // A form has no other way to leave a number or a choice blank.
  const isBlank =
    options.form && text === "" && unwrap(schema).type !== "string" && !is(asSchema(schema), "");
  return isBlank ? undefined : text.toWellFormed();
}

/** Whether null is one of a schema's values, and not just a way to leave it out. */
function takesNull(node: SchemaNode): boolean {
  if (["null", "nullable", "nullish", "unknown", "any"].includes(node.type)) return true;
  if (node.type === "union") return (node.options as SchemaNode[]).some(takesNull);
  return isOptional(node) && takesNull(node.wrapped as SchemaNode);
}

/** The options of an intersection as one object schema, if they are all plain objects. */
function mergeIntersection(node: SchemaNode): SchemaNode {
  const options = node.options as SchemaNode[];
  if (!options.every(({ type }) => type === "object")) return node;
  const entries = Object.fromEntries(options.flatMap((option) => Object.entries(option.entries ?? {})));
  return { kind: "schema", type: "object", entries };
}

/** Makes a value ready for its schema. Unless that is verbatim, text is trimmed, and what is empty is absent. */
export function normalise(schema: SchemaNode, given: unknown, outer: NormaliseOptions): unknown {
  const verbatim = findVerbatim(schema);
  const options = verbatim === undefined ? outer : { ...outer, verbatim };
  const node = unwrap(schema);
  // A schema that takes anything declares no filter.
  if ((node.type === "unknown" || node.type === "any") && !node.pipe && !schema.pipe) return given;
  let value = typeof given === "string" ? normaliseText(schema, given, options) : given;
  if (value === undefined || value === null) {
    if (schema.type === "nullable" || (value === null && takesNull(schema))) return null;
    // A missing object is reported by the members that it lacks.
    if (isOptional(schema) || !node.entries) return undefined;
    value = {};
  }
  if (node.getter) {
    // A lazy schema is known only at this point, so it could not be checked when it was declared.
    const input = node.getter(value);
    refuseAsync("A lazy schema", { input });
    return normalise(input, value, options);
  }
  if (node.type === "union" || node.type === "variant") return normaliseChoice(node, value, options);
  if (node.type === "array" || node.items) {
    const list = options.form ? formList(value) : value;
    return Array.isArray(list) ? normaliseItems(node, list, options) : list;
  }
  const shape = node.type === "intersect" ? mergeIntersection(node) : node;
  if (shape.entries || shape.type === "record") {
    if (isObject(value)) return normaliseMembers(shape, value, options);
    // Valibot would accept an array as an object, so it is given text, which it refuses.
    return Array.isArray(value) ? "a list" : value;
  }
  return options.form && typeof value === "string" ? parseFormValue(node, value) : value;
}
