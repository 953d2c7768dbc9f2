import type { GenericSchema } from "valibot";

/** The parts of Valibot's schemas and actions that the engine reads. They are plain data. */
export interface Node {
  kind: string;
  type: string;
  pipe?: Node[];
  wrapped?: Node;
  default?: unknown;
  entries?: Record<string, Node>;
  rest?: Node;
  item?: Node;
  items?: Node[];
  value?: Node;
  key?: string | Node;
  options?: unknown[];
  literal?: unknown;
  requirement?: unknown;
  metadata?: Record<string, unknown>;
  paths?: string[][];
  async?: boolean;
  operation?: unknown;
  getter?(input: unknown): Node;
}

export const nodeOf = (schema: GenericSchema | Node): Node => schema as Node;

export const schemaOf = (node: Node): GenericSchema => node as unknown as GenericSchema;

/** A member of an object, but never the `constructor`, `valueOf` and so on that every object inherits. */
export function memberOf<T>(holder: Readonly<Record<string, T>> | undefined, name: string): T | undefined;
export function memberOf(holder: unknown, name: string): unknown;
export function memberOf(holder: unknown, name: string): unknown {
  if (typeof holder !== "object" || holder === null) return undefined;
  return name in Object.prototype && !Object.hasOwn(holder, name) ? undefined : Reflect.get(holder, name);
}

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/** The schema inside any `optional`, `nullable` or `nullish`. */
export const unwrapped = (node: Node): Node => (node.wrapped ? unwrapped(node.wrapped) : node);

/** Whether a member may be left out. To clients, absent, null and empty are all the same. */
export const isOptional = (schema: GenericSchema | Node): boolean =>
  ["optional", "exact_optional", "nullable", "nullish", "undefinedable"].includes(schema.type);

/** Every action in a schema's pipe, and in those that it wraps or extends. */
export function actionsOf(node: Node): Node[] {
  if (!node.pipe) return node.wrapped ? actionsOf(node.wrapped) : [];
  return node.pipe.flatMap((item) => (item.kind === "schema" ? actionsOf(item) : item));
}

export const maxLengthOf = (schema: GenericSchema | undefined): number | undefined =>
  schema && (actionsOf(nodeOf(schema)).find(({ type }) => type === "max_length")?.requirement as number);

const verbatim = new WeakMap<Node, boolean | undefined>();

/**
 * Whether `v.metadata({ trim: false })` asks for text exactly as it was sent, there and in every
 * schema inside. Undefined where the schema does not say.
 */
export function verbatimOf(node: Node): boolean | undefined {
  if (!verbatim.has(node)) {
    const trim = actionsOf(node).findLast(({ metadata }) => metadata?.trim !== undefined)?.metadata?.trim;
    verbatim.set(node, trim === undefined ? undefined : !trim);
  }
  return verbatim.get(node);
}
