import * as v from "valibot";
import type { Fields } from "../schema/context.ts";
import { memoizeByObject } from "../schema/memo.ts";
import {
  asNode,
  asSchema,
  getMember,
  isObject,
  mapValues,
  pickMembers,
  type SchemaNode,
} from "../schema/valibot.ts";

type Run = v.GenericSchema["~run"];
type Result = { typed: boolean; value: unknown; issues?: v.BaseIssue<unknown>[] };

/** Valibot drops members with these names from a record, and cannot set the first on any object. */
const RESERVED = ["__proto__", "constructor", "prototype"];
const ANYTHING = v.unknown();
const storedParts = new WeakMap<object, Set<string>>();

/** Marks a member or item as being stored already, so that it is neither validated nor transformed again. */
export function markAsStored(holder: object, name: string): void {
  storedParts.set(holder, (storedParts.get(holder) ?? new Set<string>()).add(name));
}

function memberSchema(node: SchemaNode, name: string): v.GenericSchema {
  const declared = getMember(node.entries, name) ?? node.rest ?? node.value;
  const allowed = node.type !== "record" || v.is(asSchema(node.key as SchemaNode), name);
  return allowed ? (declared ? asSchema(declared) : ANYTHING) : v.never("This name is not allowed");
}

/** Runs an object schema, and handles separately the members that are already stored or that Valibot would drop. */
function objectRun(node: SchemaNode): Run {
  return (dataset, config) => {
    const input = dataset.value;
    if (!isObject(input)) return asSchema(node)["~run"](dataset, config);
    const storedNames = storedParts.get(input);
    const separate = new Set([
      ...(storedNames ?? []),
      ...RESERVED.filter((name) => Object.hasOwn(input, name)),
    ]);
    if (separate.size === 0) return asSchema(node)["~run"](dataset, config);
    const isOrdinary = (name: string): boolean => !separate.has(name);
    const narrowed = asSchema({ ...node, entries: pickMembers(node.entries ?? {}, isOrdinary) });
    const result = narrowed["~run"]({ value: pickMembers(input, isOrdinary) }, config) as Result;
    const members = new Map(Object.entries(result.value as Fields));
    for (const key of separate) {
      const schema = storedNames?.has(key) ? ANYTHING : memberSchema(node, key);
      const { typed, value, issues = [] } = schema["~run"]({ value: input[key] }, config);
      members.set(key, value);
      result.typed &&= typed;
      const step = { type: "object", origin: "value", input, key, value: input[key] } as const;
      for (const issue of issues) {
        result.issues ??= [];
        result.issues.push({ ...issue, path: [step, ...(issue.path ?? [])] });
      }
    }
    const names = new Set([...Object.keys(input).filter((name) => members.has(name)), ...members.keys()]);
    result.value = Object.fromEntries([...names].map((name) => [name, members.get(name)]));
    return result as ReturnType<Run>;
  };
}

function listRun(node: SchemaNode): Run {
  return (dataset, config) => {
    const items = dataset.value;
    const storedNames = Array.isArray(items) && storedParts.get(items);
    if (!storedNames) return asSchema(node)["~run"](dataset, config);
    const schemas = items.map((_, index) =>
      storedNames.has(String(index)) ? ANYTHING : asSchema(node.item as SchemaNode),
    );
    return v.tuple(schemas)["~run"](dataset, config);
  };
}

function rebuild(node: SchemaNode): SchemaNode {
  // A schema with a fallback always runs the original that it wraps, so rebuilding it has no effect.
  if (node.kind !== "schema" || "fallback" in node) return node;
  if (node.pipe) {
    const steps = node.pipe.map(toPreserving);
    const changed = steps.some((step, index) => step !== node.pipe?.[index]);
    return changed ? asNode(v.pipe(...(steps.map(asSchema) as [v.GenericSchema]))) : node;
  }
  const { wrapped, entries, item, items, rest, value, options, getter } = node;
  const choices = ["union", "variant", "intersect"].includes(node.type) && (options as SchemaNode[]);
  const parts = {
    ...(wrapped && { wrapped: toPreserving(wrapped) }),
    ...(entries && { entries: mapValues(entries, toPreserving) }),
    ...(item && { item: toPreserving(item) }),
    ...(items && { items: items.map(toPreserving) }),
    ...(rest && { rest: toPreserving(rest) }),
    ...(value && { value: toPreserving(value) }),
    ...(choices && { options: choices.map(toPreserving) }),
    ...(getter && { getter: (input: unknown) => toPreserving(getter(input)) }),
  };
  if (Object.keys(parts).length === 0) return node;
  const copy = { ...node, ...parts };
  const run = entries || node.type === "record" ? objectRun(copy) : item && listRun(copy);
  return run ? ({ ...copy, "~run": run } as SchemaNode) : copy;
}

const toPreserving = memoizeByObject(rebuild);

function needsPreserving(value: unknown): boolean {
  if (typeof value !== "object" || value === null) return false;
  const reserved = RESERVED.some((name) => Object.hasOwn(value, name));
  return reserved || storedParts.has(value) || Object.values(value).some(needsPreserving);
}

/** The schema itself or, if the value has reserved names or stored parts, a copy that preserves them. */
export const preservingSchema = (schema: v.GenericSchema, value: unknown): v.GenericSchema =>
  needsPreserving(value) ? asSchema(toPreserving(asNode(schema))) : schema;
