import * as v from "valibot";
import type { Fields } from "../schema/context.ts";
import { isRawJson } from "../schema/exact-json.ts";
import type { Model } from "../schema/model.ts";
import { Problem } from "../schema/problem.ts";
import {
  asNode,
  findVerbatim,
  getMember,
  isObject,
  isOptional,
  pickMembers,
  unwrap,
} from "../schema/valibot.ts";
import { findColumnFault } from "./column.ts";
import { findIssues, issuePath } from "./faults.ts";
import { DECORATIONS, type Dependency, type InputRules, inputRules, type WriteMethod } from "./input.ts";
import { normalise } from "./normalise.ts";
import type { ValidationResult } from "./result.ts";
import { isResent } from "./same.ts";

/** One record's body, and what is needed to validate it. */
export interface Submission {
  model: Model;
  method: WriteMethod;
  body: Fields;
  path: string[];
  /** For PUT and PATCH, the stored record and those of its fields that the caller may not read. */
  current: { row: Fields; unreadable: ReadonlySet<string> } | undefined;
  /** Columns that the parent record or a relation fills in, so that the body need not. */
  supplied: ReadonlySet<string>;
  /** Whether the caller may change a member, and so clear it by leaving it out. */
  isWritable(name: string): boolean;
  /** Each relation as it will be after the write, for the schemas in `depends`. */
  relations: Fields;
}

/** The validation of one record, while it is under way. */
interface Progress extends Submission {
  validation: ValidationResult;
  rules: InputRules;
  values: Fields;
  invalid: Set<string>;
}

/** Applies a JSON Merge Patch (RFC 7396). */
function mergePatch(target: unknown, patch: unknown): unknown {
  if (!isObject(patch)) return patch;
  const merged = new Map(Object.entries(isObject(target) ? target : {}));
  for (const [name, value] of Object.entries(patch)) {
    if (value === null) merged.delete(name);
    else merged.set(name, mergePatch(merged.get(name), value));
  }
  return Object.fromEntries(merged);
}

const isEmptyObject = (value: unknown): boolean =>
  isObject(value) && Object.getPrototypeOf(value) === Object.prototype && Object.keys(value).length === 0;

function isClearedByPut({ model, method, isWritable }: Submission, name: string): boolean {
  const { putClears = "all" } = model.resource;
  const field = model.fields.get(name);
  if (method !== "PUT" || !field || field.keep || field.read) return false;
  return (putClears === "all" || putClears.includes(name)) && isWritable(name);
}

/** Only a readable field is compared with what was sent. For any other, the reply would confirm a guess. */
function isReadable({ model, current }: Submission, name: string): boolean {
  const field = model.fields.get(name);
  return field !== undefined && !(current ? current.unreadable.has(name) : field.read);
}

/** Whether the body has a field just as the caller was shown it. */
function isUnchanged(progress: Progress, name: string): boolean {
  const { model, body, current } = progress;
  const { form } = progress.validation;
  if (!current || !isReadable(progress, name)) return false;
  const stored = getMember(current.row, name);
  if (!model.fields.get(name)?.file || !isObject(stored))
    return isResent(getMember(body, name), stored, form);
  return ["type", "size", "name"].every((part) => isResent(getMember(body[name], part), stored[part], form));
}

/** Reports each member of the body that will not be stored. */
function reportIgnored(progress: Progress): void {
  const { model, body, path, current, validation, rules } = progress;
  const names = Object.keys(body);
  const ignored = names.filter((name) => !rules.names.has(name) && !model.relations.has(name));
  if (ignored.length === 0) return;
  const unknown = ignored.filter((name) => !model.fields.has(name) && !DECORATIONS.includes(name));
  if (model.style === "apigility" && unknown.length > 0 && unknown.length === names.length) {
    const quoted = unknown.slice(0, 20).map((name) => `"${name}"`);
    throw new Problem("bad-request", `Unrecognized field ${quoted.join(", ")}`);
  }
  for (const name of unknown) validation.unknown([...path, name]);
  for (const name of ignored) {
    const field = model.fields.get(name);
    // A file that came as a multipart upload leaves a member with no value.
    if (!field || model.keys.includes(field) || body[name] === undefined) continue;
    if (current ? isUnchanged(progress, name) : (body[name] ?? "") === "") continue;
    const reason = field.file ? "is changed by an upload, or a DELETE of its link," : "is read-only,";
    validation.warn([...path, name], `The field "${name}" ${reason} and its value was ignored`);
  }
}

/** Whether a member that the body omits is validated all the same, to be cleared, defaulted or demanded. */
function needsValidation(progress: Progress, name: string, schema: v.GenericSchema): boolean {
  if (!progress.current) return !isOptional(schema) || asNode(schema).default !== undefined;
  const isRequiredByPut = progress.method === "PUT" && !isOptional(schema) && progress.isWritable(name);
  return isRequiredByPut || isClearedByPut(progress, name);
}

/** A number with more digits than JavaScript holds is text to a schema, unless its column is JSON or rounds anyway. */
function readLongNumber({ columns }: Model, name: string, value: unknown): unknown {
  const type = isRawJson(value) && columns.get(name)?.type;
  if (!isRawJson(value) || type === "json") return value;
  return type === "number" ? Number(value.rawJSON) : value.rawJSON;
}

/** Parses what a member will hold: what was sent, merged into what is stored if it is an object in a PATCH. */
function parseMember(
  progress: Progress,
  name: string,
  schema: v.GenericSchema,
  path: string[],
  isNewSchema: boolean,
): unknown {
  const { model, method, body, current, validation } = progress;
  const stored = getMember(current?.row, name);
  const { verbatim } = progress.rules;
  if (!Object.hasOwn(body, name)) {
    const kept = isNewSchema && !isClearedByPut(progress, name) ? stored : undefined;
    return validation.read(schema, kept, path, { verbatim, ignoresUnknown: true });
  }
  const merges =
    method === "PATCH" && isObject(body[name]) && getMember(model.resource.fields, name)?.merge !== false;
  const given = merges ? mergePatch(stored, body[name]) : readLongNumber(model, name, body[name]);
  if (!isNewSchema && isReadable(progress, name))
    return validation.read(schema, given, path, { verbatim, stored });
  if (!merges) return validation.read(schema, given, path, { verbatim });
  // Only what was sent is reported as unknown. Stored members that this schema lacks are dropped.
  normalise(asNode(schema), body[name], { path, form: validation.form, unknown: validation.unknown });
  return validation.read(schema, given, path, { verbatim, ignoresUnknown: true });
}

/** With `isNewSchema`, `depends` has picked another schema, so the stored value is validated too. */
function validateMember(
  progress: Progress,
  name: string,
  schema: v.GenericSchema,
  isNewSchema = false,
): void {
  const { model, body, current, validation, values } = progress;
  const { faults, form } = validation;
  const wasSent = Object.hasOwn(body, name);
  if (!wasSent && !isNewSchema && !needsValidation(progress, name, schema)) return;
  const field = model.columns.get(name);
  const isStoredKey = current && field && model.keys.includes(field);
  if (progress.supplied.has(name) || (isStoredKey && !isNewSchema)) return;
  // A stored value has been through the filters once, and a second pass could alter it.
  if (wasSent && !isNewSchema && isUnchanged(progress, name)) {
    values[name] = getMember(current?.row, name);
    return;
  }
  const node = asNode(schema);
  const path = [...progress.path, name];
  const verbatim = findVerbatim(node) ?? progress.rules.verbatim;
  const faultsBefore = faults.count;
  const value = parseMember(progress, name, schema, path, isNewSchema);
  // A blank must not reset a kept field to its default, which could publish a draft, for example.
  const mustNotBeBlank = current && wasSent && field?.keep && field.column.notNull;
  if (mustNotBeBlank && (normalise(node, body[name], { path, form, verbatim }) ?? null) === null)
    faults.add(path, "isEmpty", "A value is required");
  const isBlankObject = isEmptyObject(value) && isOptional(schema) && !verbatim && unwrap(node).entries;
  const hasValue = value !== undefined && value !== null && !isBlankObject;
  const goesToColumn = hasValue && field && faults.count === faultsBefore && !model.resource.handlers;
  const fault = goesToColumn && findColumnFault(field, value);
  if (fault) faults.add(path, ...fault);
  if (faults.count > faultsBefore) progress.invalid.add(name);
  if (hasValue) values[name] = value;
  else if (current || wasSent || value === null) values[name] = null;
}

function validateDependents(progress: Progress, { on, cases, names }: Dependency): void {
  const { model, body, path, current, relations, validation, values, rules } = progress;
  const stored = String(getMember(current?.row, on));
  const picked = on in values ? String(values[on]) : stored;
  const isNewSchema = current !== undefined && picked !== stored;
  for (const name of names) {
    const schema = getMember(getMember(cases, picked), name) ?? getMember(rules.entries, name);
    const wasSent = Object.hasOwn(body, name);
    if (model.relations.has(name)) {
      if (schema && (!current || isNewSchema || wasSent))
        validation.faults.parse(schema, relations[name], [...path, name]);
    } else if (schema) validateMember(progress, name, schema, isNewSchema);
    else if (wasSent && body[name] !== null && !isUnchanged(progress, name))
      validation.unknown([...path, name]);
  }
}

/** Reports the checks across fields that a write breaks. One that the stored record already fails is ignored. */
function checkAcross({ rules, current, values, invalid, path, validation }: Progress): void {
  const checks = rules.across.filter(({ paths }) =>
    paths ? paths.every(([name]) => !invalid.has(name as string)) : invalid.size === 0,
  );
  if (checks.length === 0) return;
  const schema = v.pipe(v.unknown(), ...(checks as unknown as v.GenericValidation<unknown>[]));
  const issuesOf = (fields: Fields): v.BaseIssue<unknown>[] =>
    findIssues(
      schema,
      pickMembers(fields, (_, value) => value !== null),
    );
  const identity = (issue: v.BaseIssue<unknown>): string => `${issuePath(issue)} ${issue.message}`;
  const existing = current ? issuesOf(current.row).map(identity) : [];
  for (const issue of issuesOf({ ...current?.row, ...values })) {
    if (!existing.includes(identity(issue))) validation.faults.addIssue(path, issue);
  }
}

/**
 * The members that a body sets, filtered and validated; null clears one. Each is parsed by itself,
 * so that all faults show at once, and a PATCH is not refused for what it leaves alone.
 */
export function validateRecord(submission: Submission, validation: ValidationResult): Fields {
  const rules = inputRules(submission.model, submission.method);
  const values: Fields = Object.create(null);
  const invalid = new Set<string>();
  const progress = { ...submission, validation, rules, values, invalid };
  reportIgnored(progress);
  for (const { name, schema } of rules.independent) validateMember(progress, name, schema);
  for (const dependency of rules.dependencies)
    if (!invalid.has(dependency.on)) validateDependents(progress, dependency);
  checkAcross(progress);
  return values;
}
