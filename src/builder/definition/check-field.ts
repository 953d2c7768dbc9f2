// The faults that show in one field, or in one list of fields.
import * as v from "valibot";
import { ValidationResult } from "../../engine/validation/result.ts";
import { fieldSchema } from "../declare/field-schema.ts";
import { type Option, whyUnsuited } from "./options.ts";
import { compilePattern } from "./pattern.ts";
import type { Path, Review } from "./review.ts";
import { type FieldDefinition, hasDefault } from "./types.ts";

const MOMENTS: Partial<Record<FieldDefinition["type"], string>> = {
  date: "a date, such as 2027-05-14",
  time: "a time, such as 09:30",
  instant: "a moment, such as 2027-05-14T09:30:00Z",
};

/** A form sends an option that is switched off as false or as an empty list, which suits any field. */
const isOff = (option: string, value: unknown): boolean =>
  option !== "default" && (value === false || (Array.isArray(value) && value.length === 0));

/** A limit as something to compare, or what it should have been. */
function readLimit(
  { type, list }: FieldDefinition,
  limit: number | string,
): { rank: number | string } | string {
  const moment = list ? undefined : MOMENTS[type];
  if (moment) {
    // The stored form sorts as text, which "9:00" and a moment with an offset do not.
    const { success, output } = v.safeParse(fieldSchema({ name: "", type }), limit);
    return success ? { rank: String(output) } : moment;
  }
  if (!list && type === "number") return Number.isFinite(limit) ? { rank: limit } : "a number";
  if (!list && type === "integer") return Number.isSafeInteger(limit) ? { rank: limit } : "a whole number";
  const isCount = Number.isSafeInteger(limit) && Number(limit) >= 0;
  return isCount ? { rank: limit } : `a count of ${list ? "items" : "characters"}: a whole number, 0 or more`;
}

function checkLimits(review: Review, field: FieldDefinition, path: Path): void {
  const [min, max] = (["min", "max"] as const).map((end) => {
    const limit = field[end] === undefined ? undefined : readLimit(field, field[end]);
    if (typeof limit !== "string") return limit?.rank;
    review.add([...path, end], "invalidType", `Give ${limit}`);
    return undefined;
  });
  if (min !== undefined && max !== undefined && min > max)
    review.add(
      [...path, "min"],
      "notBetween",
      `Nothing could be valid, since min is above max (${field.max})`,
    );
}

export function checkPattern(review: Review, { pattern }: FieldDefinition, path: Path): void {
  try {
    if (pattern !== undefined) compilePattern(pattern);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    review.add([...path, "pattern"], "invalidPattern", error.message);
  }
}

function checkDefault(review: Review, field: FieldDefinition, path: Path): void {
  const schema = fieldSchema({ ...field, default: undefined, message: undefined });
  const validation = new ValidationResult("strict", "POST", false);
  validation.read(schema, field.default, []);
  // A request's blanks are removed before its schema sees them, but a default reaches it as it is.
  if (!validation.faults.any) validation.faults.parse(schema, field.default, []);
  if (!validation.faults.any) return;
  const reason = firstMessage(validation.faults.problem().members.validation_messages);
  review.add([...path, "default"], "invalidDefault", `The field itself would refuse this default: ${reason}`);
}

/** A request's text is trimmed and filtered before it is compared with the choices. */
function checkChoices(review: Review, { values = [], filters = [] }: FieldDefinition, path: Path): void {
  const asText = fieldSchema({ name: "", type: "text", filters: ["trim", ...filters] });
  for (const [index, value] of values.entries()) {
    const { output } = v.safeParse(asText, value);
    if (output === value) continue;
    const message = `Nobody could choose this, since it becomes ${JSON.stringify(output)} once it is trimmed and filtered`;
    review.add([...path, "values", index], "unsuitable", message);
  }
}

const firstMessage = (tree: unknown): string =>
  typeof tree === "string" ? tree : firstMessage(Object.values(tree as object)[0]);

export function checkField(review: Review, field: FieldDefinition, path: Path, isNested: boolean): void {
  const { type, values = [] } = field;
  if (field.fields) checkFields(review, field.fields, [...path, "fields"], true);
  checkPattern(review, field, path);
  review.distinct(values, (index) => [...path, "values", index], "This value is in the list already");
  // What suits a field is unknown while its type is faulty.
  if (!type) return;

  for (const [option, value] of Object.entries(field)) {
    const reason = isOff(option, value) ? undefined : whyUnsuited(field, option as Option, isNested);
    if (reason) review.add([...path, option], "unsuitable", reason);
  }
  if (isNested && (type === "file" || type === "relation"))
    review.add(
      [...path, "type"],
      "unsuitable",
      `An object cannot hold a ${type}. Give it to the service itself`,
    );
  if (type === "choice" && values.length === 0 && !review.hasFault([...path, "values"]))
    review.add([...path, "values"], "isEmpty", "A choice needs at least one value to choose from");
  if (type === "choice") checkChoices(review, field, path);
  checkLimits(review, field, path);
  if (hasDefault(field) && !review.hasFault(path)) checkDefault(review, field, path);
}

export function checkFields(review: Review, fields: FieldDefinition[], path: Path, isNested: boolean): void {
  fields.forEach((field, index) => {
    checkField(review, field, [...path, index], isNested);
  });
  review.distinct(
    fields.map(({ name }) => name.toLowerCase()),
    (index) => [...path, index, "name"],
    "Another field has this name. Capital letters do not make it different",
  );
  review.distinct(
    fields.map(({ was }) => was),
    (index) => [...path, index, "was"],
    "Another field was renamed from this name, and only one can keep its data",
  );
}
