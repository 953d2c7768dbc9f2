export type Members = Record<string, unknown>;

export interface Link {
  href: string;
  title?: string;
  name?: string;
  templated?: boolean;
  /** What the caller may do to the resource, and whether only to records of their own. */
  hints?: { label: string; may: string[]; own: boolean; recorded: boolean; listDeletes?: boolean };
}

export interface Schema {
  type?: string | string[];
  format?: string;
  description?: string;
  enum?: unknown[];
  const?: unknown;
  default?: unknown;
  maxLength?: number;
  readOnly?: boolean;
  properties?: Record<string, Schema>;
  additionalProperties?: Schema | boolean;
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
    /** Whether the order of the chosen records is stored. */
    ordered?: boolean;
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

export interface FileInfo {
  name: string | null;
  type: string;
  size: number;
}

export interface Resource extends Members {
  _links?: Record<string, Link>;
  _embedded?: Record<string, Resource | Resource[]>;
  _templates?: Record<string, Template>;
}

/** The resources that say who may use the API. The history keeps nothing of them. */
export const ACCESS_RELS = ["user", "client", "key"];

/** The records on a page of a collection. */
export const listItems = (page: Resource): Resource[] => Object.values(page._embedded ?? {}).flat();

/** A record's own data, without its links, forms and warnings. */
export const listMembers = (record: Resource): [string, unknown][] =>
  Object.entries(record).filter(([name]) => !name.startsWith("_") && name !== "warnings");

export const linkHref = (resource: Resource, rel: string): string => resource._links?.[rel]?.href ?? "";

/** Where a plugin's service is. Its plain name is no guide, since one of the API's own services may have that. */
export const pluginHref = (entryPoint: Resource, name: string): string =>
  linkHref(entryPoint, `api-tools:${name}`);

/** The forms that are sent to the link `rel`. */
export const findTemplates = (resource: Resource, rel: string): Template[] =>
  Object.values(resource._templates ?? {}).filter(({ target }) => target === linkHref(resource, rel));

export const isFileInfo = (value: unknown): value is FileInfo =>
  typeof value === "object" && value !== null && "size" in value && "type" in value;

/** The names in a templated link's `{?a,b}`. */
export function parseVariables(link: Link | undefined): string[] {
  const names = /\{\?(.*)\}/.exec(link?.href ?? "")?.[1];
  return names?.split(",").map(decodeURIComponent) ?? [];
}

/** A URL with some of its query changed. An empty value takes a parameter away. */
export function withQuery(href: string, changes: Record<string, string | undefined>): string {
  const url = new URL(href);
  for (const [name, value] of Object.entries(changes)) {
    if (value) url.searchParams.set(name, value);
    else url.searchParams.delete(name);
  }
  return url.href;
}

/** For a request that has no token, which a shared cache could otherwise answer from before an edit. */
export const withCacheBuster = (href: string): string => href && withQuery(href, { _: String(Date.now()) });
