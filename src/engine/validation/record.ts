import * as v from "valibot";
import { GUEST } from "../schema/access.ts";
import type { Fields } from "../schema/context.ts";
import { memoizeForCaller } from "../schema/memoize-for-caller.ts";
import type { Model } from "../schema/model.ts";
import { Problem } from "../schema/problem.ts";
import type { ObjectInput } from "../schema/resource.ts";
import {
  actionsOf,
  isObject,
  isOptional,
  memberOf,
  nodeOf,
  type SchemaNode,
  unwrapped,
  verbatimOf,
} from "../schema/valibot.ts";
import { checkAcross } from "./across.ts";
import { misfit } from "./column.ts";
import { normalise } from "./normalise.ts";
import type { ValidationResult } from "./result.ts";
import { isResent } from "./same.ts";

export type WriteMethod = "POST" | "PUT" | "PATCH";

const NOTHING = v.object({});
/** What a reply adds to a record, and a client may send back. */
const DECORATIONS = ["_links", "_embedded", "_templates", "warnings"];

export const inputOf = ({ resource }: Model, method: WriteMethod): ObjectInput =>
  resource.inputFor?.[method] ?? resource.input ?? NOTHING;

/** Whether a body's member of this name means anything, in any method. */
export function isMember({ resource, fields, relations: links }: Model, name: string): boolean {
  const inputs = [resource.input, ...Object.values(resource.inputFor ?? {})].map((input) => input?.entries);
  const cases = Object.values(resource.depends ?? {}).flatMap((each) => Object.values(each));
  const declared = [...inputs, ...cases].some((entries) => memberOf(entries, name));
  return declared || fields.has(name) || links.has(name) || DECORATIONS.includes(name);
}

/** RFC 7396. */
function mergePatch(target: unknown, patch: unknown): unknown {
  if (!isObject(patch)) return patch;
  const merged = new Map(Object.entries(isObject(target) ? target : {}));
  for (const [name, value] of Object.entries(patch)) {
    if (value === null) merged.delete(name);
    else merged.set(name, mergePatch(merged.get(name), value));
  }
  return Object.fromEntries(merged);
}

const isEmpty = (value: unknown): boolean =>
  isObject(value) && Object.getPrototypeOf(value) === Object.prototype && Object.keys(value).length === 0;

function putClears(model: Model, name: string): boolean {
  const { putClears = "all" } = model.resource;
  const field = model.fields.get(name);
  return (
    field !== undefined && !field.keep && !field.read && (putClears === "all" || putClears.includes(name))
  );
}

/** Only such a field is compared with what was sent: for any other, the reply would confirm a guess. */
function isReadable({ model, unreadable }: Submission, name: string): boolean {
  const field = model.fields.get(name);
  return field !== undefined && !(unreadable ? unreadable.has(name) : field.read);
}

/** Whether the body has a field just as the caller was shown it. */
function isUnchanged(submission: Submission, name: string, form: boolean): boolean {
  const { model, body, row } = submission;
  if (!row || !isReadable(submission, name)) return false;
  const stored = memberOf(row, name);
  if (!model.fields.get(name)?.file || !isObject(stored)) return isResent(memberOf(body, name), stored, form);
  return ["type", "size", "name"].every((part) => isResent(memberOf(body[name], part), stored[part], form));
}

/** Reports each member of the body that will not be stored. */
function checkMembers(submission: Submission, writable: Set<string>, validation: ValidationResult): void {
  const { model, body, path, row } = submission;
  const names = Object.keys(body);
  const others = names.filter((name) => !writable.has(name) && !model.relations.has(name));
  const unknown = others.filter((name) => !model.fields.has(name) && !DECORATIONS.includes(name));
  if (model.style === "apigility" && unknown.length > 0 && unknown.length === names.length) {
    const quoted = unknown.slice(0, 20).map((name) => `"${name}"`);
    throw new Problem("bad-request", `Unrecognized field ${quoted.join(", ")}`);
  }
  for (const name of unknown) validation.unknown([...path, name]);
  for (const name of others) {
    const field = model.fields.get(name);
    // The member of a file that came as a part is there with no value.
    if (!field || model.keys.includes(field) || body[name] === undefined) continue;
    if (row ? isUnchanged(submission, name, validation.form) : body[name] === null || body[name] === "")
      continue;
    const reason = field.file ? "is changed by an upload, or a DELETE of its link," : "is read-only,";
    validation.warn([...path, name], `The field "${name}" ${reason} and its value was ignored`);
  }
}

interface Rules {
  independent: [string, v.GenericSchema][];
  /** Each member whose value picks schemas, and the members that those are for. */
  depends: { on: string; cases: Record<string, Record<string, v.GenericSchema>>; names: string[] }[];
  across: SchemaNode[];
  /** The names of all the members that have a schema. */
  members: Set<string>;
}

function rulesOf({ resource }: Model, input: ObjectInput): Rules {
  const depends = Object.entries(resource.depends ?? {}).map(([on, cases]) => ({
    on,
    cases,
    names: [...new Set(Object.values(cases).flatMap(Object.keys))],
  }));
  const independent = Object.entries(input.entries).filter(
    ([name]) => !depends.some(({ names }) => names.includes(name)),
  );
  return {
    independent,
    depends,
    members: new Set([...Object.keys(input.entries), ...depends.flatMap(({ names }) => names)]),
    across: actionsOf(nodeOf(input)).filter(({ kind }) => kind === "validation"),
  };
}

export interface Submission {
  model: Model;
  method: WriteMethod;
  body: Fields;
  path: string[];
  /** The record as it stands, for PUT and PATCH. */
  row: Fields | undefined;
  /** The fields of that record which the caller may not read; unless given, all that have a rule. */
  unreadable?: ReadonlySet<string>;
  /** Columns that the parent record or a relation fills in, so that the body need not. */
  supplied?: ReadonlySet<string>;
  /** Whether the caller may change a member, and so clear it by leaving it out. */
  writable(name: string): boolean;
  /** Each relation as it will be, for the rules that depend on another member. */
  relations: Fields;
}

/**
 * The members that a body sets, filtered and validated; null clears one. Each is parsed by itself,
 * so that all faults show at once, and a PATCH is not judged on what it leaves alone.
 */
export function validateRecord(submission: Submission, validation: ValidationResult): Fields {
  const { model, method, body, path, row, supplied, writable, relations } = submission;
  const input = inputOf(model, method);
  const { independent, depends, across, members } = memoizeForCaller(model, GUEST, `rules ${method}`, () =>
    rulesOf(model, input),
  );
  const { faults, form } = validation;
  const result: Fields = Object.create(null);
  const bad = new Set<string>();
  const verbatim = verbatimOf(nodeOf(input));
  checkMembers(submission, members, validation);

  function sentValue(name: string, schema: v.GenericSchema, again: boolean): unknown {
    const at = [...path, name];
    const stored = memberOf(row, name);
    const merges = method === "PATCH" && isObject(body[name]);
    const given = merges ? mergePatch(stored, body[name]) : body[name];
    if (!again && isReadable(submission, name))
      return validation.read(schema, given, at, { verbatim, stored });
    if (!merges) return validation.read(schema, given, at, { verbatim });
    // Only what was sent can be unknown. What is stored and does not fit this schema is dropped.
    normalise(nodeOf(schema), body[name], at, { form, unknown: (inner) => validation.unknown(inner) });
    return validation.read(schema, given, at, { verbatim, unknown: undefined });
  }

  /** `again` judges a stored value anew, under a schema that has changed for it. */
  function read(name: string, schema: v.GenericSchema, again: boolean): void {
    if (supplied?.has(name)) return;
    const sent = Object.hasOwn(body, name);
    const field = model.columns.get(name);
    const node = nodeOf(schema);
    if (row && !again && field && model.keys.includes(field)) return;
    // What is sent back as it is stored has been through the filters once, and stays as it is.
    if (sent && !again && isUnchanged(submission, name, form)) {
      result[name] = memberOf(row, name);
      return;
    }
    const cleared = !sent && method === "PUT" && putClears(model, name) && writable(name);
    const demanded = method === "PUT" && !isOptional(schema) && writable(name) && !again;
    if (!sent && row && !cleared && !demanded && !again) return;
    if (!sent && !row && isOptional(schema) && node.default === undefined) return;
    const at = [...path, name];
    const count = faults.count;
    const standing = again && !cleared ? memberOf(row, name) : undefined;
    const value = sent
      ? sentValue(name, schema, again)
      : validation.read(schema, standing, at, { verbatim, unknown: undefined });
    // Falling back on its default would, for one, publish a draft.
    if (row && sent && field?.keep && field.column.notNull) {
      const blank = (normalise(node, body[name], at, { form, verbatim }) ?? null) === null;
      if (blank) faults.add(at, "isEmpty", "A value is required");
    }
    const empty =
      isOptional(schema) && !(verbatimOf(node) ?? verbatim) && unwrapped(node).entries && isEmpty(value);
    const present = value !== undefined && value !== null && !empty;
    const fault =
      present && field && faults.count === count && !model.resource.handlers && misfit(field, value);
    if (fault) faults.add(at, ...fault);
    if (faults.count > count) bad.add(name);
    if (present) result[name] = value;
    else if (row || sent || value === null) result[name] = null;
  }

  for (const [name, schema] of independent) read(name, schema, false);
  for (const { on, cases, names } of depends) {
    if (bad.has(on)) continue;
    const value = String(on in result ? result[on] : memberOf(row, on));
    const changed = row !== undefined && value !== String(memberOf(row, on));
    for (const name of names) {
      const schema = memberOf(memberOf(cases, value), name) ?? memberOf(input.entries, name);
      const sent = Object.hasOwn(body, name);
      if (model.relations.has(name)) {
        if (schema && (!row || changed || sent)) faults.parse(schema, relations[name], [...path, name]);
      } else if (schema) read(name, schema, changed);
      else if (sent && body[name] !== null && !isUnchanged(submission, name, form))
        validation.unknown([...path, name]);
    }
  }
  if (across.length > 0) checkAcross(across, row, { ...row, ...result }, bad, path, faults);
  return result;
}
