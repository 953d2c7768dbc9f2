import type { Fields } from "../schema/context.ts";
import { Problem } from "../schema/problem.ts";
import { isObject } from "../schema/valibot.ts";

export const MAX_DEPTH = 32;
const MAX_PARAMETERS = 10_000;

/**
 * Nests a query's or a form's pairs by their brackets, as in `a[0][b]=c`. A repeated name, or one
 * that ends in `[]`, is a list. Indexes stay an object's keys, so a large one costs no memory.
 * `qs` does the same, but would be a sixth of a small Worker.
 */
export function parseBrackets(
  pairs: Iterable<[name: string, value: string | null]>,
  what: "query" | "form",
): Fields {
  const refuse = (detail: string): Problem =>
    new Problem(what === "query" ? "bad-query" : "bad-request", detail);
  const root: Fields = Object.create(null);
  let count = 0;
  for (const [name, value] of pairs) {
    if (++count > MAX_PARAMETERS) throw refuse(`A ${what} is limited to ${MAX_PARAMETERS} parameters`);
    const [, head = name, brackets = ""] = /^([^[]+)((?:\[[^[\]]*\])+)$/.exec(name) ?? [];
    const steps = [head, ...brackets.split(/[[\]]/).filter((_, index) => index % 2 === 1)];
    if (steps.length > MAX_DEPTH) throw refuse(`A ${what} is limited to ${MAX_DEPTH} levels of brackets`);
    const appends = steps.length > 1 && steps.at(-1) === "";
    const [last = ""] = steps.splice(appends ? -2 : -1);
    let parent: unknown = root;
    for (const step of steps) {
      if (!isObject(parent)) break;
      parent[step] ??= Object.create(null);
      parent = parent[step];
    }
    if (!isObject(parent) || isObject(parent[last]) || steps.includes(""))
      throw refuse(`"${name}" needs an index, or clashes with another name`);
    const existing = parent[last];
    if (Array.isArray(existing)) existing.push(value);
    else if (existing !== undefined) parent[last] = [existing, value];
    else parent[last] = appends ? [value] : value;
  }
  return root;
}
