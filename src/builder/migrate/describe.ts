import { isSameValue } from "../../engine/validation/same.ts";
import {
  type Definition,
  type FieldDefinition,
  OPERATIONS,
  type RuleDefinition,
  type ServiceDefinition,
} from "../definition/types.ts";
import type { Effects } from "./effects.ts";
import { changesType, type FieldPair, isRenamed, type ServicePair, takesDefault } from "./pairs.ts";

/** What an option is called, or for a flag the words for turning it on and off. A new option must have an entry. */
type Wording<T, Apart extends keyof T> = Record<Exclude<keyof T, Apart>, string | [string, string]>;

const DOCUMENT: Wording<Definition, "services"> = {
  description: "description",
  roles: "roles",
  versions: "versions",
};

const SERVICE: Wording<ServiceDefinition, "name" | "was" | "fields" | "access"> = {
  description: "description",
  plural: "plural",
  table: "table",
  versions: "versions",
  page_size: "page size",
  embed: "embedded relations",
  collection_methods: "collection methods",
  consumes: "media types for requests",
  produces: "media types for replies",
};

const FIELD: Wording<FieldDefinition, "name" | "was" | "type" | "list" | "fields" | "to"> = {
  description: "description",
  required: ["required", "optional"],
  unique: ["unique", "no longer unique"],
  search: ["searchable", "no longer searchable"],
  hidden: ["hidden", "no longer hidden"],
  default: "default",
  min: "minimum",
  max: "maximum",
  pattern: "pattern",
  message: "message",
  filters: "filters",
  values: "choices",
  types: "file types",
  max_bytes: "largest size in bytes",
  inverse: "inverse name",
  read: "read rule",
  write: "write rule",
  versions: "versions",
  column: "column",
};

function show(value: unknown): string {
  const text = Array.isArray(value) && value.length > 0 ? value.map(show).join(", ") : JSON.stringify(value);
  return text.length > 120 ? `${text.slice(0, 119).toWellFormed()}…` : text;
}

function describeOptions(
  wording: Record<string, string | [string, string]>,
  subject: string,
  before: object,
  after: object,
): string[] {
  return Object.entries(wording).flatMap(([option, words]) => {
    const [old, next]: unknown[] = [Reflect.get(before, option), Reflect.get(after, option)];
    if (typeof words !== "string")
      return Boolean(old) === Boolean(next) ? [] : `Make ${subject} ${words[next ? 0 : 1]}.`;
    if (isSameValue(old, next)) return [];
    if (next === undefined) return `Remove the ${words} of ${subject}.`;
    if (old === undefined) return `Set the ${words} of ${subject} to ${show(next)}.`;
    return `Change the ${words} of ${subject} from ${show(old)} to ${show(next)}.`;
  });
}

function describeOrder(
  what: string,
  pairs: (ServicePair | FieldPair)[],
  before: object[] = [],
  after: object[] = [],
): string[] {
  const oldItems = after.map((item) => pairs.find((pair) => pair.after === item)?.before);
  const places = oldItems.flatMap((item) => (item ? before.indexOf(item) : []));
  return places.some((place, index) => place < (places[index - 1] ?? 0)) ? [`Reorder the ${what}.`] : [];
}

const typeOf = ({ type, list, to }: FieldDefinition): string =>
  type === "relation" ? `relation to ${list ? "many of" : "one"} ${to}` : `${list ? "list of " : ""}${type}`;

const nestedEffects = ({ fields }: FieldPair, effects: Effects): string[] =>
  fields.flatMap((field) => [...effects.sentences(field), ...nestedEffects(field, effects)]);

function describeField(pair: FieldPair, owner: string, effects: Effects): string[] {
  const { before, after } = pair;
  if (!after) return [`Remove the field ${owner}.${before.name}.`, ...effects.sentences(pair)];
  const name = `${owner}.${after.name}`;
  const isRetargeted = after.type === "relation" && !pair.keepsTarget;
  return [
    ...(before ? [] : [`Add the field ${name} (${typeOf(after)}${after.required ? ", required" : ""}).`]),
    ...(isRenamed(pair) ? [`Rename the field ${owner}.${before?.name} to ${after.name}.`] : []),
    ...(before && (changesType(pair) || isRetargeted)
      ? [`Change the type of ${name} from ${typeOf(before)} to ${typeOf(after)}.`]
      : []),
    ...(before ? describeOptions(FIELD, name, before, after) : []),
    ...(takesDefault(pair) ? [`Fill ${name} with ${show(after.default)} wherever it has no value.`] : []),
    ...effects.sentences(pair),
    ...(before?.type === after.type ? describeFields(pair, name, effects) : nestedEffects(pair, effects)),
  ];
}

const describeFields = (pair: ServicePair | FieldPair, name: string, effects: Effects): string[] => [
  ...pair.fields.flatMap((field) => describeField(field, name, effects)),
  ...describeOrder(`fields of ${name}`, pair.fields, pair.before?.fields, pair.after?.fields),
];

const showRule = (rule: RuleDefinition = []): string => [rule].flat().join(" or ") || "nobody";

function describeService(pair: ServicePair, effects: Effects): string[] {
  const { before, after } = pair;
  if (!after) return [`Remove the service ${before.name}.`, ...effects.sentences(pair)];
  const { name, fields, access } = after;
  if (!before) {
    const names = fields.map((field) => field.name).join(", ");
    return [`Add the service ${name}${names && `, with the field${fields.length > 1 ? "s" : ""} ${names}`}.`];
  }
  return [
    ...(isRenamed(pair) ? [`Rename the service ${before.name} to ${name}.`] : []),
    ...describeOptions(SERVICE, name, before, after),
    ...OPERATIONS.flatMap((operation) => {
      const [old, next] = [showRule(before.access?.[operation]), showRule(access?.[operation])];
      return old === next ? [] : `Change who may ${operation} ${name} from ${old} to ${next}.`;
    }),
    ...describeFields(pair, name, effects),
  ];
}

/** A sentence for everything that differs between two definitions, and for what that does to stored data. */
export const describeChange = (
  before: Definition,
  after: Definition,
  services: ServicePair[],
  effects: Effects,
): string[] => [
  ...describeOptions(DOCUMENT, "the API", before, after),
  ...services.flatMap((service) => describeService(service, effects)),
  ...describeOrder("services", services, before.services, after.services),
];
