// Which options suit which field. The console may import this file, so it imports only types.
import type { FieldDefinition, FieldType } from "./types.ts";

export type Option = keyof FieldDefinition;

const FOR_ANY: Option[] = [
  "name",
  "type",
  "was",
  "description",
  "required",
  "message",
  "read",
  "write",
  "versions",
  "hidden",
  "column",
];
const VALUE: Option[] = ["list", "default"];
const ORDERED: Option[] = [...VALUE, "unique", "min", "max"];
const TEXT: Option[] = [...ORDERED, "pattern", "filters", "search"];

export const OPTIONS_BY_TYPE: Record<FieldType, Option[]> = {
  text: TEXT,
  email: TEXT,
  url: TEXT,
  integer: ORDERED,
  number: ORDERED,
  date: ORDERED,
  time: ORDERED,
  instant: ORDERED,
  boolean: [...VALUE, "unique"],
  choice: [...VALUE, "unique", "values", "filters", "search"],
  json: VALUE,
  object: [...VALUE, "fields"],
  file: ["types", "max_bytes"],
  relation: ["list", "unique", "to", "inverse"],
};

/** These need a column of their own, which a field within an object does not have. */
const NOT_NESTED: Option[] = ["unique", "search", "read", "write", "versions", "hidden", "column"];

/** Why a field cannot have an option, or undefined if it can. */
export function whyUnsuited(field: FieldDefinition, option: Option, isNested: boolean): string | undefined {
  const { type, list } = field;
  if (isNested && NOT_NESTED.includes(option))
    return `A field within an object cannot have ${option}. Only the service's own fields can`;
  if (list && option === "unique") return "A list cannot be unique";
  const countsItems = list && (option === "min" || option === "max");
  if (countsItems || FOR_ANY.includes(option) || OPTIONS_BY_TYPE[type].includes(option)) return undefined;
  if (type === "file" && option === "max") return "A file's size is limited with max_bytes";
  if (type === "file" && option === "list")
    return "A field holds one file. For many, make a service with a file and a relation to this one";
  const types = Object.entries(OPTIONS_BY_TYPE).flatMap(([name, options]) =>
    options.includes(option) ? name : [],
  );
  return `A field of type ${type} cannot have ${option}, which is for: ${types.join(", ")}`;
}
