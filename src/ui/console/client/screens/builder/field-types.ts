// What the editor knows of each type of field.
import { OPTIONS_BY_TYPE, type Option, whyUnsuited } from "../../../../../builder/definition/options.ts";
import type { FieldType } from "../../../../../builder/definition/types.ts";
import type { Schema } from "../../hal.ts";
import type { DraftField } from "./model.ts";
import { workspace } from "./workspace.ts";

export const TYPE_LABELS: Record<FieldType, string> = {
  text: "Text",
  integer: "Whole number",
  number: "Number",
  boolean: "Yes or no",
  choice: "Choice",
  date: "Date",
  time: "Time of day",
  instant: "Date and time",
  email: "Email address",
  url: "Web address",
  json: "Any JSON",
  object: "Nested object",
  file: "File",
  relation: "Relation",
};

const isNumeric = (type: FieldType): boolean => type === "integer" || type === "number";
const isTextual = (type: FieldType): boolean => OPTIONS_BY_TYPE[type].includes("pattern");

/** The changes that give a field another type, and take away the settings that would lose their meaning. */
export function changeType(field: DraftField, type: FieldType): Partial<DraftField> {
  const areAlike = [field.type, type].every(isTextual) || [field.type, type].every(isNumeric);
  const isSpent = (name: string): boolean =>
    name !== "id" &&
    (whyUnsuited({ ...field, type }, name as Option, false) !== undefined ||
      (!areAlike && ["default", "min", "max"].includes(name)));
  const spent = Object.fromEntries(
    Object.keys(field)
      .filter(isSpent)
      .map((name) => [name, undefined]),
  );
  return { ...spent, type, ...(type === "object" && { fields: [] }) };
}

const NAME_HINTS: [RegExp, FieldType][] = [
  [/(^|_)e?mail$/, "email"],
  [/^url(_|$)|(^|_)(url|website)$/, "url"],
  [/(^|_)(day|date)$/, "date"],
  [/(^|_)time$/, "time"],
  [/_at$/, "instant"],
  [/^(is|has)_/, "boolean"],
  [/(^|_)(count|quantity|year)$/, "integer"],
  [/(^|_)(price|amount)$/, "number"],
  [/^(photo|logo|image|file)$/, "file"],
];

export const listTargets = (): [id: string, name: string][] => [
  ...workspace.draft.services.map(({ id, name }): [string, string] => [id, name]),
  ...workspace.options.targets.map((name): [string, string] => [name, name]),
];

/** The type that a new field's name suggests: `speakers` is a list of relations to `speaker`. */
export function suggestType(name: string, isNested: boolean): Partial<DraftField> {
  const target = listTargets().find(([, other]) => other && (name === other || name === `${other}s`));
  if (target && !isNested) return { type: "relation", to: target[0], list: name !== target[1] || undefined };
  const type = NAME_HINTS.find(([pattern]) => pattern.test(name))?.[1] ?? "text";
  return { type: isNested && type === "file" ? "text" : type, to: undefined, list: undefined };
}

/** The schema by which a default is edited. */
export function describeValue({ type, values, list }: DraftField): Schema {
  const schemas: Partial<Record<FieldType, Schema>> = {
    integer: { type },
    number: { type },
    boolean: { enum: [true, false] },
    choice: { enum: values ?? [] },
    json: {},
  };
  const schema = schemas[type] ?? { type: "string", format: type === "instant" ? "date-time" : type };
  return list ? { type: "array", items: schema } : schema;
}

/** The labels and the schema of `min` and `max`, which limit a count, a length or a value. */
export function describeLimits(field: DraftField): [min: string, max: string, schema: Schema] {
  if (field.list) return ["Fewest items", "Most items", { type: "integer" }];
  if (isTextual(field.type)) return ["Shortest length", "Longest length", { type: "integer" }];
  const schema = describeValue(field);
  return isNumeric(field.type) ? ["Lowest", "Highest", schema] : ["Earliest", "Latest", schema];
}

/** The settings that are worth a glance while a field is folded. */
export function summarise(field: DraftField): string {
  const { id, name, column, list, unique, min, max, pattern, values, filters, search, hidden } = field;
  const target = listTargets().find(([other]) => other === field.to)?.[1] ?? field.to;
  const remarks = [
    column ? column !== name && `column ${column}` : /^[^~]/.test(id) && id !== name && `was ${id}`,
    hidden && "hidden",
    target ? `${list ? "a list of" : "one"} ${target} record${list ? "s" : ""}` : list && "list",
    field.inverse && `listed there as ${field.inverse}`,
    values?.join(" | "),
    unique && "unique",
    min !== undefined && `min ${min}`,
    max !== undefined && `max ${max}`,
    pattern,
    filters?.join(", "),
    field.default !== undefined && `default ${JSON.stringify(field.default)}`,
    search && "searched",
    field.read && `read by ${field.read}`,
    field.write && `written by ${field.write}`,
    field.versions && `version ${field.versions}`,
  ];
  return remarks.filter(Boolean).join(" · ");
}
