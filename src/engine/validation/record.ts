import type { GenericSchema } from "valibot";
import type { Fields } from "../schema/context.ts";
import type { Model } from "../schema/model.ts";
import { Problem } from "../schema/problem.ts";
import { isObject, isOptional, memberOf, nodeOf, unwrapped, verbatimOf } from "../schema/valibot.ts";
import { checkAcross } from "./across.ts";
import { findColumnFault } from "./column.ts";
import { DECORATIONS, type Dependency, type InputRules, inputRules, type WriteMethod } from "./input.ts";
import { normalise } from "./normalise.ts";
import type { ValidationResult } from "./result.ts";
import { isResent } from "./same.ts";

export { isMember, type WriteMethod } from "./input.ts";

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

function putClears(model: Model, name: string): boolean {
  const { putClears = "all" } = model.resource;
  const field = model.fields.get(name);
  return (
    field !== undefined && !field.keep && !field.read && (putClears === "all" || putClears.includes(name))
  );
}

/** Only a readable field is compared with what was sent. For any other, the reply would confirm a guess. */
function isReadable({ model, current }: Submission, name: string): boolean {
  const field = model.fields.get(name);
  return field !== undefined && !(current ? current.unreadable.has(name) : field.read);
}

/** Whether the body has a field just as the caller was shown it. */
function isUnchanged(submission: Submission, name: string, form: boolean): boolean {
  const { model, body, current } = submission;
  if (!current || !isReadable(submission, name)) return false;
  const stored = memberOf(current.row, name);
  if (!model.fields.get(name)?.file || !isObject(stored)) return isResent(memberOf(body, name), stored, form);
  return ["type", "size", "name"].every((part) => isResent(memberOf(body[name], part), stored[part], form));
}

/** Reports each member of the body that will not be stored. */
function reportIgnored(submission: Submission, inputNames: Set<string>, validation: ValidationResult): void {
  const { model, body, path, current } = submission;
  const names = Object.keys(body);
  const ignored = names.filter((name) => !inputNames.has(name) && !model.relations.has(name));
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
    if (current ? isUnchanged(submission, name, validation.form) : (body[name] ?? "") === "") continue;
    const reason = field.file ? "is changed by an upload, or a DELETE of its link," : "is read-only,";
    validation.warn([...path, name], `The field "${name}" ${reason} and its value was ignored`);
  }
}

/** The validation of one record, while it is under way. */
interface Progress {
  submission: Submission;
  validation: ValidationResult;
  rules: InputRules;
  values: Fields;
  invalid: Set<string>;
}

function parseSent(
  { submission, validation, rules }: Progress,
  name: string,
  schema: GenericSchema,
  schemaChanged: boolean,
): unknown {
  const { method, body, path, current } = submission;
  const { verbatim } = rules;
  const at = [...path, name];
  const stored = memberOf(current?.row, name);
  const merges = method === "PATCH" && isObject(body[name]);
  const given = merges ? mergePatch(stored, body[name]) : body[name];
  if (!schemaChanged && isReadable(submission, name))
    return validation.read(schema, given, at, { verbatim, stored });
  if (!merges) return validation.read(schema, given, at, { verbatim });
  // Only what was sent is reported as unknown. Stored members that this schema lacks are dropped.
  normalise(nodeOf(schema), body[name], at, {
    form: validation.form,
    unknown: (inner) => validation.unknown(inner),
  });
  return validation.read(schema, given, at, { verbatim, unknown: undefined });
}

/** Whether a member that the body omits is validated all the same, to be cleared, defaulted or demanded. */
function needsValidation(
  { model, method, current, isWritable }: Submission,
  name: string,
  schema: GenericSchema,
): boolean {
  if (!current) return !isOptional(schema) || nodeOf(schema).default !== undefined;
  return method === "PUT" && (putClears(model, name) || !isOptional(schema)) && isWritable(name);
}

/** With `schemaChanged`, `depends` has picked another schema, so the stored value is validated too. */
function validateMember(
  progress: Progress,
  name: string,
  schema: GenericSchema,
  schemaChanged: boolean,
): void {
  const { submission, validation, values } = progress;
  const { model, method, body, path, current } = submission;
  const { faults, form } = validation;
  const { verbatim } = progress.rules;
  const wasSent = Object.hasOwn(body, name);
  const field = model.columns.get(name);
  const isStoredKey = current && field && model.keys.includes(field);
  if (submission.supplied.has(name) || (isStoredKey && !schemaChanged)) return;
  if (!wasSent && !schemaChanged && !needsValidation(submission, name, schema)) return;
  // A stored value has been through the filters once, and a second pass could alter it.
  if (wasSent && !schemaChanged && isUnchanged(submission, name, form)) {
    values[name] = memberOf(current?.row, name);
    return;
  }
  const node = nodeOf(schema);
  const at = [...path, name];
  const faultsBefore = faults.count;
  const keepsStored =
    schemaChanged && !(method === "PUT" && putClears(model, name) && submission.isWritable(name));
  const value = wasSent
    ? parseSent(progress, name, schema, schemaChanged)
    : validation.read(schema, keepsStored ? memberOf(current?.row, name) : undefined, at, {
        verbatim,
        unknown: undefined,
      });
  // A blank must not reset a kept field to its default, which could publish a draft, for example.
  const mustNotBeBlank = current && wasSent && field?.keep && field.column.notNull;
  if (mustNotBeBlank && (normalise(node, body[name], at, { form, verbatim }) ?? null) === null)
    faults.add(at, "isEmpty", "A value is required");
  const isBlankObject =
    isOptional(schema) && !(verbatimOf(node) ?? verbatim) && unwrapped(node).entries && isEmptyObject(value);
  const hasValue = value !== undefined && value !== null && !isBlankObject;
  const goesToColumn = hasValue && field && faults.count === faultsBefore && !model.resource.handlers;
  const fault = goesToColumn && findColumnFault(field, value);
  if (fault) faults.add(at, ...fault);
  if (faults.count > faultsBefore) progress.invalid.add(name);
  if (hasValue) values[name] = value;
  else if (current || wasSent || value === null) values[name] = null;
}

function validateDependents(progress: Progress, { on, cases, names }: Dependency): void {
  const { submission, validation, values, rules } = progress;
  const { model, body, path, current, relations } = submission;
  const stored = String(memberOf(current?.row, on));
  const picked = on in values ? String(values[on]) : stored;
  const schemaChanged = current !== undefined && picked !== stored;
  for (const name of names) {
    const schema = memberOf(memberOf(cases, picked), name) ?? memberOf(rules.entries, name);
    const wasSent = Object.hasOwn(body, name);
    if (model.relations.has(name)) {
      if (schema && (!current || schemaChanged || wasSent))
        validation.faults.parse(schema, relations[name], [...path, name]);
    } else if (schema) validateMember(progress, name, schema, schemaChanged);
    else if (wasSent && body[name] !== null && !isUnchanged(submission, name, validation.form))
      validation.unknown([...path, name]);
  }
}

/**
 * The members that a body sets, filtered and validated; null clears one. Each is parsed by itself,
 * so that all faults show at once, and a PATCH is not refused for what it leaves alone.
 */
export function validateRecord(submission: Submission, validation: ValidationResult): Fields {
  const { model, method, path, current } = submission;
  const rules = inputRules(model, method);
  const progress: Progress = {
    submission,
    validation,
    rules,
    values: Object.create(null),
    invalid: new Set(),
  };
  const { values, invalid } = progress;
  reportIgnored(submission, rules.names, validation);
  for (const [name, schema] of rules.independent) validateMember(progress, name, schema, false);
  for (const dependency of rules.dependencies)
    if (!invalid.has(dependency.on)) validateDependents(progress, dependency);
  if (rules.across.length > 0)
    checkAcross(rules.across, current?.row, { ...current?.row, ...values }, invalid, path, validation.faults);
  return values;
}
