import type { GenericSchema } from "valibot";
import { isRawJson } from "./exact-json.ts";
import { memoizeByObject } from "./memo.ts";

/** The parts of Valibot's schemas and actions that the engine reads. They are plain data. */
export interface SchemaNode {
  kind: string;
  type: string;
  pipe?: SchemaNode[];
  wrapped?: SchemaNode;
  default?: unknown;
  entries?: Record<string, SchemaNode>;
  rest?: SchemaNode;
  item?: SchemaNode;
  items?: SchemaNode[];
  value?: SchemaNode;
  key?: string | SchemaNode;
  options?: unknown[];
  literal?: unknown;
  requirement?: unknown;
  metadata?: Record<string, unknown>;
  paths?: string[][];
  async?: boolean;
  operation?: unknown;
  getter?(input: unknown): SchemaNode;
}

export const asNode = (schema: GenericSchema | SchemaNode): SchemaNode => schema as SchemaNode;

export const asSchema = (node: SchemaNode): GenericSchema => node as unknown as GenericSchema;

/** Reads a property by a name that may be a user's, ignoring those of `Object.prototype`, such as `constructor`. */
export function getMember<T>(object: Readonly<Record<string, T>> | undefined, name: string): T | undefined;
export function getMember(object: unknown, name: string): unknown;
export function getMember(object: unknown, name: string): unknown {
  if (typeof object !== "object" || object === null) return undefined;
  return name in Object.prototype && !Object.hasOwn(object, name) ? undefined : Reflect.get(object, name);
}

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value) && !isRawJson(value);

/** The schema inside any `optional`, `nullable` or `nullish`. */
export const unwrap = (node: SchemaNode): SchemaNode => (node.wrapped ? unwrap(node.wrapped) : node);

const OPTIONAL = new Set(["optional", "exact_optional", "nullable", "nullish", "undefinedable"]);

/** Whether a member may be left out. To clients, absent, null and empty are all the same. */
export const isOptional = ({ type }: GenericSchema | SchemaNode): boolean => OPTIONAL.has(type);

/** Every action in a schema's pipe, and in those that it wraps or extends. */
export function pipeActions(node: SchemaNode): SchemaNode[] {
  if (!node.pipe) return node.wrapped ? pipeActions(node.wrapped) : [];
  return node.pipe.flatMap((item) => (item.kind === "schema" ? pipeActions(item) : item));
}

export const findMaxLength = (schema: GenericSchema | undefined): number | undefined =>
  schema && (pipeActions(asNode(schema)).find(({ type }) => type === "max_length")?.requirement as number);

/**
 * Whether a schema has `v.metadata({ trim: false })`, which keeps text as it was sent, in nested
 * schemas too. Undefined if the schema does not say, and so follows the one around it.
 */
export const findVerbatim = memoizeByObject((node: SchemaNode): boolean | undefined => {
  const trim = pipeActions(node).findLast(({ metadata }) => metadata?.trim !== undefined)?.metadata?.trim;
  return trim === undefined ? undefined : !trim;
});

/** The members that pass a test, with no prototype, so that Valibot takes no inherited member for a sent one. */
export const pickMembers = <T>(
  object: Record<string, T>,
  isKept: (name: string, value: T) => boolean,
): Record<string, T> =>
  Object.setPrototypeOf(Object.fromEntries(Object.entries(object).filter((entry) => isKept(...entry))), null);

export const mapValues = <T, U>(
  members: Record<string, T>,
  change: (value: T, name: string) => U,
): Record<string, U> =>
  Object.fromEntries(Object.entries(members).map(([name, value]) => [name, change(value, name)]));
