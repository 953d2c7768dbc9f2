import { pickMembers, type SchemaNode } from "./valibot.ts";

const isAsyncFunction = (value: unknown): boolean =>
  Object.prototype.toString.call(value) === "[object AsyncFunction]";

/** The path to the first asynchronous schema, check or transform among some plain data. */
function findAsync(value: unknown, path: string[], seen: Set<unknown>): string[] | undefined {
  if (typeof value !== "object" || value === null || seen.has(value)) return undefined;
  seen.add(value);
  const { kind, async, requirement, operation } = value as SchemaNode;
  if (async === true && kind !== "schema") return path;
  if (isAsyncFunction(requirement) || isAsyncFunction(operation)) return path;
  for (const [name, inner] of Object.entries(value)) {
    const isPathStep = typeof kind !== "string" && !Array.isArray(value);
    const found = findAsync(inner, isPathStep ? [...path, name] : path, seen);
    if (found) return found;
  }
  return async === true ? path : undefined;
}

const RESOURCE_OPTIONS = ["input", "inputFor", "depends", "versions", "record"];
const ACTION_OPTIONS = ["get", "post", "put", "patch", "delete"];

/** Throws if a service's declaration has an asynchronous schema, since validation never awaits. */
export function refuseAsync(service: string, declaration: object): void {
  const holdsSchemas = (name: string): boolean => [...RESOURCE_OPTIONS, ...ACTION_OPTIONS].includes(name);
  const path = findAsync(pickMembers({ ...declaration }, holdsSchemas), [], new Set());
  if (!path) return;
  throw new Error(
    `${service} has an async schema at ${path.join(".")}. Schemas must be synchronous: await in a before hook or a handler instead`,
  );
}

/** The largest page that a declaration or a request may ask for. */
export const MAX_PAGE_SIZE = 1000;

/** Throws for the faults that show in a resource's options alone. */
export function checkResource(options: { name: string; pageSize?: number }): void {
  const { name, pageSize = 1 } = options;
  refuseAsync(`The resource "${name}"`, options);
  if (!Number.isInteger(pageSize) || pageSize < 1 || pageSize > MAX_PAGE_SIZE)
    throw new Error(`The resource "${name}" needs a pageSize from 1 to ${MAX_PAGE_SIZE}, not ${pageSize}`);
}
