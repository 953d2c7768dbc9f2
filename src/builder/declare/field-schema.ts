import * as v from "valibot";
import { parseInstant, parseTime } from "../../engine/query/times.ts";
import { memoizeByObject } from "../../engine/schema/memo.ts";
import { type FieldDefinition, type FieldType, type Filter, hasDefault } from "../definition/types.ts";
import * as parts from "./parts.ts";

/** A schema or an action of Valibot. Which may follow which is decided by the field, so the compiler cannot check it. */
type Step = { kind: string; type: string };

const FILTER_STEPS: Record<Filter, Step> = {
  trim: v.trim(),
  lower: v.toLowerCase(),
  upper: v.toUpperCase(),
  digits: parts.keepDigits,
  strip_tags: parts.stripTags,
  strip_newlines: parts.stripNewlines,
};

const EXAMPLES: Partial<Record<FieldType, string>> = {
  date: "2027-05-14",
  time: "09:30",
  instant: "2027-05-14T09:30:00Z",
  email: "ada@example.org",
  url: "https://example.org/",
};

/** A field's message as the last argument of a validator, which has none if the field gives none. */
const messageOf = ({ message }: FieldDefinition): [string?] => (message ? [message] : []);

const pipe = ([first, ...steps]: Step[]): v.GenericSchema =>
  steps.length === 0
    ? (first as v.GenericSchema)
    : v.pipe(first as v.GenericSchema, ...(steps as v.GenericPipeAction[]));

function objectSchema(field: FieldDefinition): v.GenericSchema {
  const entries = (field.fields ?? []).map((member) => {
    const description = member.description ? [v.description(member.description)] : [];
    return [member.name, withPresence(member, [...valueSteps(member), ...description])];
  });
  // With no fields to say what it holds, it holds anything.
  if (entries.length === 0) return v.record(v.string(), v.unknown(), field.message ?? "Must be an object");
  return v.object(Object.fromEntries(entries), field.message);
}

/** The schema for the kind of JSON value that a field holds. */
function kindSteps(field: FieldDefinition): Step[] {
  const { type, message } = field;
  if (type === "integer") return [v.number(message), v.integer(message)];
  if (type === "number") return [v.number(message)];
  if (type === "boolean") return [v.boolean(message)];
  if (type === "object") return [objectSchema(field)];
  if (type === "json")
    return [field.required && !field.list ? v.nonNullish(v.unknown(), message) : v.unknown()];
  if (type === "choice" && !field.filters?.length) return [];
  return type === "text" ? [v.string(message), parts.noNul] : [v.string(message)];
}

function formatSteps(field: FieldDefinition): Step[] {
  const message = messageOf(field);
  if (field.type === "choice") return [v.picklist(field.values ?? [], field.message)];
  if (field.type === "email") return [parts.emailAddress(...message)];
  return field.type === "url" ? [parts.webUrl(...message)] : [];
}

function timeSteps(field: FieldDefinition): Step[] {
  const message = messageOf(field);
  if (field.type === "date") return [parts.calendarDate(...message)];
  if (field.type === "time") return [parts.clockTime(...message), parts.padTime];
  return field.type === "instant" ? [parts.instant(...message), parts.toUtc] : [];
}

function limitStep(field: FieldDefinition, side: "min" | "max"): Step[] {
  const { type, list, [side]: limit } = field;
  if (limit === undefined) return [];
  const message = messageOf(field);
  const size = Number(limit);
  const isMin = side === "min";
  if (list) return [isMin ? v.minLength(size, field.message) : v.maxLength(size, field.message)];
  if (type === "integer" || type === "number")
    return [isMin ? v.minValue(size, field.message) : v.maxValue(size, field.message)];
  if (type === "text" || type === "email" || type === "url")
    return [(isMin ? parts.minCharacters : parts.maxCharacters)(size, ...message)];
  if (type !== "date" && type !== "time" && type !== "instant") return [];
  const text = String(limit);
  const stored = { date: text, time: parseTime(text), instant: parseInstant(text) }[type];
  return [(isMin ? parts.notBefore : parts.notAfter)(stored ?? text, ...message)];
}

function valueSteps(field: FieldDefinition, base?: v.GenericSchema): Step[] {
  const { type, list, required, filters = [], pattern, message } = field;
  const example = EXAMPLES[type];
  const mayBeEmptied = filters.some((name) => name !== "lower" && name !== "upper");
  const limits = [...limitStep(field, "min"), ...limitStep(field, "max")];
  const item = [
    ...(base ? [base] : kindSteps(field)),
    ...(example && !base ? [v.examples([example])] : []),
    ...filters.map((name) => FILTER_STEPS[name]),
    ...(mayBeEmptied && (required || list) ? [v.nonEmpty(message)] : []),
    ...formatSteps(field),
    ...(base ? [] : timeSteps(field)),
    ...(list ? [] : limits),
    ...(pattern ? [parts.matches(pattern, ...messageOf(field))] : []),
  ];
  return list ? [v.array(pipe(item), message), ...(required ? [v.nonEmpty(message)] : []), ...limits] : item;
}

function withPresence(field: FieldDefinition, steps: Step[]): v.GenericSchema {
  if (hasDefault(field)) return v.optional(pipe(steps), field.default);
  return field.required ? pipe(steps) : v.optional(pipe(steps));
}

/**
 * What a client may send for a field that is neither a file nor a relation. `base` is the schema of a
 * column that has types and times of its own, to which the field's filters and validators are added.
 */
export const fieldSchema = (field: FieldDefinition, base?: v.GenericSchema): v.GenericSchema =>
  withPresence(field, valueSteps(field, base));

/** A field's default, as a write stores it. */
export const storedDefault = memoizeByObject(
  (field: FieldDefinition): unknown => v.safeParse(fieldSchema(field), undefined).output,
);
