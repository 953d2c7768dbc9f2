import { type GenericSchema, is } from "valibot";
import type { Fields } from "../declare/context.ts";
import { isObject, isOptional, type Node, unwrapped, verbatimOf } from "./schemas.ts";

export interface Normalising {
  /** The values are a form's, so all text: numbers, booleans and lists are read by the schema. */
  form: boolean;
  /** An enclosing schema asked for text exactly as it was sent. */
  verbatim?: boolean;
  /** Is told of each member that the schema does not have. It is left out of the result. */
  unknown(path: string[]): void;
}

const BOOLEANS = new Map(
  Object.entries({ true: true, on: true, 1: true, false: false, off: false, 0: false }),
);

function fromForm(node: Node, text: string): unknown {
  if (node.type === "number") return /^-?\d+(\.\d+)?$/.test(text) ? Number(text) : text;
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
function optionFor(node: Node, value: unknown, how: Normalising): Node | undefined {
  const options = node.options as Node[];
  const quiet = { ...how, unknown: (): void => {} };
  const fits = (option: Node | undefined, given: unknown): boolean =>
    option !== undefined && is(option as unknown as GenericSchema, normalise(option, given, [], quiet));
  if (node.type === "union") return options.find((option) => fits(option, value));
  const key = node.key as string;
  return options.find((option) =>
    option.type === "variant"
      ? optionFor(option, value, how)
      : fits(option.entries?.[key], isObject(value) ? value[key] : undefined),
  );
}

function members(node: Node, value: Fields, path: string[], how: Normalising): Fields {
  const entries = node.entries ?? {};
  const result: Fields = {};
  for (const [name, entry] of Object.entries(entries)) {
    const member = normalise(
      entry,
      Object.hasOwn(value, name) ? value[name] : undefined,
      [...path, name],
      how,
    );
    // A missing member is there as undefined, so that its own schema gives the message.
    if (member !== undefined || !isOptional(entry)) result[name] = member;
  }
  const rest = node.rest ?? node.value;
  for (const [name, member] of Object.entries(value)) {
    if (Object.hasOwn(entries, name) || name === "__proto__") continue;
    if (rest) result[name] = normalise(rest, member, [...path, name], how);
    else if (node.type === "loose_object") result[name] = member;
    else how.unknown([...path, name]);
  }
  return result;
}

function textFor(schema: Node, text: string, { form, verbatim }: Normalising): string | undefined {
  if (!verbatim) return text.trim().toWellFormed() || undefined;
  // A form has no other way to leave a number or a choice blank.
  const blank =
    form && text === "" && unwrapped(schema).type !== "string" && !is(schema as unknown as GenericSchema, "");
  return blank ? undefined : text.toWellFormed();
}

/** Makes a value ready for its schema. Unless that is verbatim, text is trimmed, and what is empty is absent. */
export function normalise(schema: Node, given: unknown, path: string[], outer: Normalising): unknown {
  const how = { ...outer, verbatim: verbatimOf(schema) ?? outer.verbatim };
  let node = unwrapped(schema);
  let value = given;
  if (typeof value === "string") value = textFor(schema, value, how);
  if (value === undefined || value === null) {
    if (schema.type === "nullable") return null;
    // A missing object is reported by the members that it lacks.
    if (isOptional(schema) || !node.entries) return undefined;
    value = {};
  }
  if (node.getter) return normalise(node.getter(value), value, path, how);
  if (node.type === "union" || node.type === "variant") {
    const option = optionFor(node, value, how);
    if (option) return normalise(option, value, path, how);
    node = { kind: "schema", type: "unknown" };
  }
  if (node.type === "array" || node.items) {
    const items = how.form ? formList(value) : value;
    if (!Array.isArray(items)) return items;
    return items.map((item, index) => {
      const inner = node.item ?? node.items?.[index];
      return inner ? normalise(inner, item, [...path, String(index)], how) : item;
    });
  }
  if (node.entries || node.type === "record") {
    // Valibot takes a list for an object.
    return isObject(value) ? members(node, value, path, how) : Array.isArray(value) ? "a list" : value;
  }
  return how.form && typeof value === "string" ? fromForm(node, value) : value;
}
