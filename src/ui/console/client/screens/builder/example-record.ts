// An example of a record, made from a draft that may be unfinished.
import type {
  Definition,
  FieldDefinition,
  ServiceDefinition,
} from "../../../../../builder/definition/types.ts";
import { embeddedBy } from "../../../../../builder/definition/types.ts";
import { textMatching } from "./example-text.ts";

type Members = Record<string, unknown>;

const MOMENT = "2027-05-14T09:30:00.000Z";
const MOMENTS: Members = { date: "2027-05-14", time: "09:30", instant: MOMENT };
const OWN_MEMBERS = ["id", "created_at", "updated_at"];

function exampleText({ name, type, pattern, filters = [], min = 0, max = 2000 }: FieldDefinition): string {
  const fits = ({ length }: string): boolean => length >= Number(min) && length <= Number(max);
  const address = { email: "ada@example.org", url: "https://example.org/" }[type as string];
  if (pattern) {
    const texts = [3, 2, 1, 0, Number(min)].map((repeats) => textMatching(pattern, repeats));
    return texts.find(fits) ?? texts[0] ?? "";
  }
  const words = filters.includes("digits") ? "12345" : `Example ${name.replaceAll("_", " ")}`;
  const text =
    address ??
    words
      .slice(0, Number(max))
      .trim()
      .padEnd(Math.min(Number(min), 2000), words.at(-1));
  if (filters.includes("upper")) return text.toUpperCase();
  return filters.includes("lower") ? text.toLowerCase() : text;
}

function exampleValue(field: FieldDefinition): unknown {
  const { type, list, min, max } = field;
  if (field.default !== undefined && field.default !== null) return field.default;
  if (list) {
    const item = exampleValue({ ...field, list: false, min: undefined, max: undefined });
    const length = Math.min(Math.max(1, Number(min) || 0), Number(max ?? 20), 20);
    return Array.from({ length }, (_, index) => (type === "relation" ? index + 1 : item));
  }
  if (type in MOMENTS) return String(min ?? max ?? MOMENTS[type]).replace(/^\d:/, "0$&");
  if (type === "integer" || type === "number")
    return Math.min(
      Math.max(type === "number" ? 2.5 : 42, Number(min ?? -Infinity)),
      Number(max ?? Infinity),
    );
  if (type === "object") return valuesOf(field.fields ?? []);
  if (type === "choice") return field.values?.[0] ?? "";
  if (type === "relation") return 1;
  if (type === "json") return { any: "JSON" };
  return type === "boolean" || exampleText(field);
}

const valuesOf = (fields: FieldDefinition[]): Members =>
  Object.fromEntries(fields.filter(({ name }) => name).map((field) => [field.name, exampleValue(field)]));

const isIn = ({ versions }: { versions?: number[] }, version: number): boolean =>
  versions?.includes(version) ?? true;
const isForNobody = (rule: FieldDefinition["read"] = "anyone"): boolean =>
  [rule].flat().every((word) => word === "nobody");

const servedFields = (service: ServiceDefinition, version: number): FieldDefinition[] =>
  service.fields.filter((field) => field.name && !field.hidden && isIn(field, version));

/** A body for POST. An optional relation is left out, since there may be no record for it to lead to. */
export function exampleRequest(service: ServiceDefinition, version: number): Members {
  const isSent = ({ name, type, required, read, write = read }: FieldDefinition): boolean =>
    !OWN_MEMBERS.includes(name) &&
    !isForNobody(write) &&
    type !== "file" &&
    (type !== "relation" || required === true);
  return valuesOf(servedFields(service, version).filter(isSent));
}

/** The names under which other services' relations appear in this one. */
const inversesOf = (service: ServiceDefinition, { services }: Definition, version: number): string[] =>
  services
    .filter((other) => isIn(other, version))
    .flatMap(({ fields }) => fields)
    .flatMap((field) => (field.to === service.name && isIn(field, version) && field.inverse) || []);

/** What an admin gets for that POST. In Apigility's style, a list relation is a member even when it is not embedded. */
export function exampleReply(
  service: ServiceDefinition,
  definition: Definition,
  { url, version, isApigility }: { url: string; version: number; isApigility: boolean },
): Members {
  const sent = new Map(Object.entries(exampleRequest(service, version)));
  const self = `${url}/1`;
  const members = new Map<string, unknown>(service.table ? [] : [["id", 1]]);
  const links = new Map([["self", { href: self }]]);
  const embedded = new Map<string, unknown>();
  for (const { name, type, list, to, read, default: fallback } of servedFields(service, version)) {
    if (isForNobody(read)) continue;
    const value = sent.get(name) ?? fallback ?? (name === "id" ? 1 : null);
    const isRelation = type === "relation";
    if (isRelation && list) links.set(name, { href: `${self}/${name}` });
    else if (isRelation && value) links.set(name, { href: url.replace(/[^/]*$/, () => `${to}/1`) });
    if (isRelation && embeddedBy(service).includes(name) && (list || value))
      embedded.set(name, list ? [value ?? []].flat().map((id) => ({ id })) : { id: value });
    else if (!isRelation || !list) members.set(name, value);
    else if (isApigility) members.set(name, null);
  }
  for (const name of inversesOf(service, definition, version)) {
    links.set(name, { href: `${self}/${name}` });
    if (embeddedBy(service).includes(name)) embedded.set(name, []);
  }
  return {
    ...Object.fromEntries(members),
    ...(!service.table && { created_at: MOMENT, updated_at: MOMENT }),
    ...(embedded.size > 0 && { _embedded: Object.fromEntries(embedded) }),
    _links: Object.fromEntries(links),
  };
}
