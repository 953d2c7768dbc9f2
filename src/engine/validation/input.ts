import * as v from "valibot";
import { GUEST } from "../schema/access.ts";
import { memoizeForCaller } from "../schema/memoize-for-caller.ts";
import type { Model } from "../schema/model.ts";
import type { ObjectInput } from "../schema/resource.ts";
import { asNode, findVerbatim, pipeActions, type SchemaNode } from "../schema/valibot.ts";

export type WriteMethod = "POST" | "PUT" | "PATCH";

/** What a reply adds to a record, and a client may send back. */
export const DECORATIONS = ["_links", "_embedded", "_templates", "warnings"];
const NO_INPUT: ObjectInput = v.object({});

/** A member whose value picks the schemas of the members in `names`. */
export interface Dependency {
  on: string;
  cases: Record<string, ObjectInput["entries"]>;
  names: string[];
}

/** A resource's input schema for one method, taken apart so that each member is validated by itself. */
export interface InputRules {
  entries: ObjectInput["entries"];
  independent: { name: string; schema: v.GenericSchema }[];
  dependencies: Dependency[];
  /** The checks that compare several members. */
  across: SchemaNode[];
  /** Every member that has a schema. */
  names: Set<string>;
  verbatim: boolean | undefined;
}

export const inputRules = (model: Model, method: WriteMethod): InputRules =>
  memoizeForCaller(model, GUEST, `rules ${method}`, () => {
    const { inputFor, input: usual = NO_INPUT, depends = {} } = model.resource;
    const input = inputFor?.[method] ?? usual;
    const dependencies = Object.entries(depends).map(([on, cases]) => ({
      on,
      cases,
      names: [...new Set(Object.values(cases).flatMap(Object.keys))],
    }));
    const dependents = dependencies.flatMap(({ names }) => names);
    return {
      entries: input.entries,
      independent: Object.entries(input.entries)
        .filter(([name]) => !dependents.includes(name))
        .map(([name, schema]) => ({ name, schema })),
      dependencies,
      across: pipeActions(asNode(input)).filter(({ kind }) => kind === "validation"),
      names: new Set([...Object.keys(input.entries), ...dependents]),
      verbatim: findVerbatim(asNode(input)),
    };
  });

/** Whether a body's member of this name means anything, in any method. */
export function isMember(model: Model, name: string): boolean {
  const isInput = (["POST", "PUT", "PATCH"] as const).some((method) =>
    inputRules(model, method).names.has(name),
  );
  return isInput || model.fields.has(name) || model.relations.has(name) || DECORATIONS.includes(name);
}
