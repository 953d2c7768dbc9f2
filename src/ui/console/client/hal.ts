export type Members = Record<string, unknown>;

export interface Link {
  href: string;
  title?: string;
  name?: string;
  /** What the caller may do to the resource, and whether only to records of their own. */
  hints?: { label: string; may: string[]; own: boolean };
}

export interface Schema {
  type?: string | string[];
  format?: string;
  description?: string;
  enum?: unknown[];
  const?: unknown;
  default?: unknown;
  maxLength?: number;
  properties?: Record<string, Schema>;
  required?: string[];
  items?: Schema;
  anyOf?: Schema[];
  allOf?: { if: Schema; then: Schema }[];
}

export interface Property {
  name: string;
  type?: string;
  value?: unknown;
  accept?: string[];
  options?: {
    link?: Link;
    valueField: string;
    promptField: string;
    selectedValues?: unknown[];
    maxItems?: number;
  };
}

export interface Template {
  title: string;
  method: string;
  target: string;
  contentType?: string;
  properties: Property[];
  schema?: Schema;
}

export interface Resource extends Members {
  _links?: Record<string, Link>;
  _embedded?: Record<string, Resource | Resource[]>;
  _templates?: Record<string, Template>;
}

export const itemsOf = (page: Resource): Resource[] => Object.values(page._embedded ?? {}).flat();

export const membersOf = (record: Resource): [string, unknown][] =>
  Object.entries(record).filter(([name]) => !name.startsWith("_") && name !== "warnings");

export const labelKeyOf = (record: Resource): string | undefined =>
  ["name", "title", "username", "label"].find((name) => record[name]) ??
  membersOf(record).find(
    ([name, value]) => typeof value === "string" && value !== "" && !/^guid$|_at$/.test(name),
  )?.[0];

/** What a person would call a record. */
export const labelOf = (record: Resource): string =>
  String(record[labelKeyOf(record) ?? ""] ?? `#${record._links?.self?.href.split("/").at(-1)}`).slice(0, 300);

export function textOf(value: unknown): string {
  if (Array.isArray(value)) return value.map(textOf).join(", ");
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (typeof value !== "object" || value === null) return String(value ?? "");
  return "_links" in value
    ? labelOf(value as Resource)
    : Object.values(value).map(textOf).filter(Boolean).join(", ");
}

/** The variables of a link's `{?a,b}`. */
export const variablesOf = (link: Link | undefined): string[] =>
  /\{\?(.*)\}/
    .exec(link?.href ?? "")?.[1]
    ?.split(",")
    .map(decodeURIComponent) ?? [];

/** A URL with some of its query changed. An empty value takes a parameter away. */
export function withQuery(href: string, changes: Record<string, string | undefined>): string {
  const url = new URL(href);
  for (const [name, value] of Object.entries(changes)) {
    if (value) url.searchParams.set(name, value);
    else url.searchParams.delete(name);
  }
  return url.href;
}

export const hrefOf = (entry: Resource, rel: string): string => entry._links?.[rel]?.href ?? "";
