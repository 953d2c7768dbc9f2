import * as v from "valibot";
import { GUEST } from "../declare/access.ts";
import type { Fields } from "../declare/context.ts";
import type { Model } from "../declare/model.ts";
import type { ObjectInput } from "../declare/resource.ts";
import { Problem } from "../http/problem.ts";
import { prepared } from "../store/rules.ts";
import { type Faults, issuesOf, pathOf } from "./faults.ts";
import { normalise } from "./normalise.ts";
import type { Review } from "./review.ts";
import { actionsOf, isObject, isOptional, type Node, nodeOf, verbatimOf } from "./schemas.ts";

export type WriteMethod = "POST" | "PUT" | "PATCH";

const NOTHING = v.object({});
/** What a reply adds to a record, and a client may send back. */
const DECORATIONS = ["_links", "_embedded", "_templates", "warnings"];

export const inputOf = ({ resource }: Model, method: WriteMethod): ObjectInput =>
  resource.inputFor?.[method] ?? resource.input ?? NOTHING;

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

function putClears(model: Model, name: string): boolean {
  const { putClears = "all" } = model.resource;
  const field = model.fields.get(name);
  return (
    field !== undefined && !field.keep && !field.read && (putClears === "all" || putClears.includes(name))
  );
}

function checkMembers(model: Model, entries: Fields, body: Fields, path: string[], review: Review): void {
  const names = Object.keys(body);
  const isKnown = (name: string): boolean =>
    Object.hasOwn(entries, name) ||
    model.fields.has(name) ||
    model.links.has(name) ||
    DECORATIONS.includes(name);
  const unknown = names.filter((name) => !isKnown(name));
  if (model.style === "apigility" && unknown.length > 0 && unknown.length === names.length) {
    const quoted = unknown.slice(0, 20).map((name) => `"${name}"`);
    throw new Problem("bad-request", `Unrecognized field ${quoted.join(", ")}`);
  }
  for (const name of unknown) review.unknown([...path, name]);
}

/** Reports the checks across fields that the write breaks, and that held before it. */
function checkAcross(
  across: Node[],
  before: Fields | undefined,
  after: Fields,
  bad: Set<string>,
  path: string[],
  faults: Faults,
): void {
  const checks = across.filter(({ paths }) =>
    paths ? paths.every(([name]) => !bad.has(name as string)) : bad.size === 0,
  );
  if (checks.length === 0) return;
  const schema = v.pipe(v.unknown(), ...(checks as unknown as v.GenericValidation<unknown>[]));
  const present = (fields: Fields): Fields =>
    Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== null));
  const identity = (issue: v.BaseIssue<unknown>): string => `${pathOf(issue)} ${issue.message}`;
  const standing = before ? issuesOf(schema, present(before)).map(identity) : [];
  for (const issue of issuesOf(schema, present(after))) {
    if (!standing.includes(identity(issue))) faults.addIssue(path, issue);
  }
}

interface Rules {
  independent: [string, v.GenericSchema][];
  /** Each member whose value picks schemas, and the members that those are for. */
  depends: { on: string; cases: Record<string, Record<string, v.GenericSchema>>; names: string[] }[];
  across: Node[];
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
  /** Whether the caller may change a member, and so clear it by leaving it out. */
  writable(name: string): boolean;
  /** Each relation as it will be, for the rules that depend on another member. */
  relations: Fields;
}

/**
 * The members that a body sets, filtered and validated; null clears one. Each is parsed by itself,
 * so that all faults show at once, and a PATCH is not judged on what it leaves alone.
 */
export function readRecord(
  { model, method, body, path, row, writable, relations }: Submission,
  review: Review,
): Fields {
  const input = inputOf(model, method);
  const { faults } = review;
  const result: Fields = {};
  const bad = new Set<string>();
  const verbatim = verbatimOf(nodeOf(input));
  const quiet = { form: review.form, verbatim, unknown: (): void => {} };
  checkMembers(model, input.entries, body, path, review);

  /** `again` judges a stored value anew, under a schema that has changed for it. */
  function read(name: string, schema: v.GenericSchema, again: boolean): void {
    const sent = Object.hasOwn(body, name);
    const field = model.columns.get(name);
    // A key cannot change, and text that is sent back as it is stored stays so, trimmed or not.
    const resent =
      typeof body[name] === "string" && body[name] === row?.[name] && model.fields.has(name) && !field?.read;
    if (row && !again && (resent || (field && model.keys.includes(field)))) return;
    const cleared = !sent && method === "PUT" && putClears(model, name) && writable(name);
    const demanded = method === "PUT" && !isOptional(schema) && writable(name) && !again;
    if (!sent && row && !cleared && !demanded && !again) return;
    if (!sent && !row && isOptional(schema) && nodeOf(schema).default === undefined) return;
    const at = [...path, name];
    const count = faults.count;
    let value: unknown;
    if (sent && (method !== "PATCH" || !isObject(body[name]))) {
      value = review.read(schema, body[name], at, verbatim);
    } else {
      // Only what was sent can be unknown. What is stored and does not fit this schema is dropped.
      if (sent) normalise(nodeOf(schema), body[name], at, review.normalising(verbatim));
      const given = sent ? mergePatch(row?.[name], body[name]) : again && !cleared ? row?.[name] : undefined;
      value = faults.parse(schema, normalise(nodeOf(schema), given, at, quiet), at);
    }
    // Falling back on its default would, for one, publish a draft.
    if (
      row &&
      sent &&
      field?.keep &&
      field.column.notNull &&
      (normalise(nodeOf(schema), body[name], at, quiet) ?? null) === null
    ) {
      faults.add(at, "isEmpty", "A value is required");
    }
    if (faults.count > count) bad.add(name);
    const empty =
      isObject(value) &&
      Object.keys(value).length === 0 &&
      isOptional(schema) &&
      !(verbatimOf(nodeOf(schema)) ?? verbatim);
    if (value !== undefined && !empty) result[name] = value;
    else if (row || sent) result[name] = null;
  }

  const { independent, depends, across } = prepared(model, GUEST, `rules ${method}`, () =>
    rulesOf(model, input),
  );
  for (const [name, schema] of independent) read(name, schema, false);
  for (const { on, cases, names } of depends) {
    if (bad.has(on)) continue;
    const value = String(on in result ? result[on] : row?.[on]);
    const changed = row !== undefined && value !== String(row[on]);
    const picked = Object.hasOwn(cases, value) ? (cases[value] ?? {}) : {};
    for (const name of names) {
      const schema = picked[name] ?? input.entries[name];
      if (!schema) continue;
      if (!model.links.has(name)) read(name, schema, changed);
      else if (!row || changed || name in body) faults.parse(schema, relations[name], [...path, name]);
    }
  }
  if (across.length > 0) checkAcross(across, row, { ...row, ...result }, bad, path, faults);
  return result;
}
