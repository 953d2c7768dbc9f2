// What a collection holds and allows, learnt from its links, its forms and a sample of its records.
import { read, send } from "../../api.ts";
import {
  type Link,
  linkHref,
  listItems,
  type Property,
  parseVariables,
  type Resource,
  type Schema,
  type Template,
  withQuery,
} from "../../hal.ts";
import { findLabelMember } from "../../labels.ts";

/** The API's limit on a page, and on a list that is written. */
export const MAX_PAGE_SIZE = 1000;
const SAMPLE_SIZE = 50;
const MAX_SURVEYED = 2000;
const MAX_SHORT_LENGTH = 100;

/** Members that say little in a list: prose, addresses, and timestamps other than an expiry. */
const MINOR_MEMBERS =
  /^(guid|subtitle|abstract|description|bio|duration|twitter|password)$|^url|^(?!expires).*_at$/;

export interface Survey {
  /** The URL of the list without filters, which is what the rest describes. */
  href: string;
  /** The first records, with all their members. */
  sample: Resource[];
  /** More records, with only their short texts. */
  records: Resource[];
  /** Whether `records` holds all that there are. */
  isComplete: boolean;
  /** The member that names a record. */
  label: string | undefined;
  /** What the query takes. */
  parameters: string[];
  relations: string[];
  /** The members of the forms for these records. */
  members: Map<string, { property: Property; schema: Schema }>;
  /** The first record's forms, which stand for those of the others. */
  edit: Template | undefined;
  mayDelete: boolean;
  /** Where several records are changed in one request, and the member that tells them apart there. */
  batch: { href: string; key: string; deletes: boolean } | undefined;
  hints: Link["hints"];
}

export const isMinor = (name: string): boolean => MINOR_MEMBERS.test(name);

export const isShort = (value: unknown): boolean =>
  value === null || (typeof value !== "object" && String(value).length <= MAX_SHORT_LENGTH);

export const listValues = (records: Resource[], name: string): unknown[] =>
  records.map((record) => record[name]).filter((value) => value !== null && value !== undefined);

/** Follows a list's pages until it ends, or until there are `limit` records. */
export async function readAll(href: string, limit: number): Promise<Resource[]> {
  const records: Resource[] = [];
  let next = withQuery(href, { page: undefined, page_size: String(MAX_PAGE_SIZE) });
  while (next && records.length < limit) {
    const page = await read(next);
    records.push(...listItems(page));
    next = linkHref(page, "next");
  }
  return records;
}

/** The API cannot list a member's distinct values, so the short texts of the records are read. */
async function readTexts(href: string, first: Resource, label: string | undefined): Promise<Resource[]> {
  const sample = listItems(first);
  const parameters = parseVariables(first._links?.filter);
  const isText = (value: unknown): boolean => typeof value === "string" && isShort(value);
  const names = parameters.filter(
    (name) =>
      name !== label &&
      !isMinor(name) &&
      sample.some((item) => name in item) &&
      listValues(sample, name).every(isText),
  );
  if (!first._links?.next || !parameters.includes("fields") || names.length === 0) return sample;
  return readAll(withQuery(href, { fields: names.join() }), MAX_SURVEYED).catch(() => sample);
}

/** A list such as a room's talks holds records that are at home in another collection, which has the forms. */
async function readHome(href: string, first: Resource): Promise<{ page: Resource; mayPatch: boolean }> {
  const isSame = new URL(linkHref(first, "self")).pathname === new URL(href).pathname;
  const [page, { headers }] = await Promise.all([
    isSame ? first : read(withQuery(href, { page_size: "1" })),
    send("OPTIONS", href),
  ]);
  return { page, mayPatch: /\bPATCH\b/.test(headers.get("allow") ?? "") };
}

/** The relations worth a column: those that a form sets, that a record embeds, or whose key is in it. */
function findRelations(sample: Resource[], members: Survey["members"], record?: Resource): string[] {
  const editable = [...members].filter(([, { property }]) => property.options?.link).map(([name]) => name);
  const keyed = sample.flatMap((item) => Object.keys(item._links ?? {}).filter((name) => name in item));
  return [...new Set([...editable, ...keyed, ...Object.keys(record?._embedded ?? {})])];
}

export async function surveyList(entryPoint: Resource, opened: string): Promise<Survey> {
  const { origin, pathname, searchParams } = new URL(opened);
  // Someone who may edit only their own records has a list of just those.
  const href = withQuery(origin + pathname, { editable: searchParams.get("editable") ?? undefined });
  // A service with handlers of its own may refuse a list that lacks one of its parameters.
  const first = await read(withQuery(href, { page_size: String(SAMPLE_SIZE) })).catch(() => read(opened));
  const sample = listItems(first);
  const label = sample.map(findLabelMember).find(Boolean);
  const self = linkHref(sample[0] ?? {}, "self");
  const homeHref = self.slice(0, self.lastIndexOf("/"));
  const [records, record, home] = await Promise.all([
    readTexts(href, first, label),
    self ? read(self).catch(() => undefined) : undefined,
    self ? readHome(homeHref, first).catch(() => undefined) : undefined,
  ]);
  const forms = Object.values(record?._templates ?? {});
  const edit = forms.find(({ method }) => method === "PATCH");
  const members: Survey["members"] = new Map();
  for (const form of [(home?.page ?? first)._templates?.default, edit])
    for (const property of form?.properties ?? [])
      members.set(property.name, { property, schema: form?.schema?.properties?.[property.name] ?? {} });
  const parameters = parseVariables(first._links?.filter);
  const key = /\{(.+)\}$/.exec(linkHref(home?.page ?? {}, "find"))?.[1];
  const hints = Object.values(entryPoint._links ?? {}).find(
    (link) => link.hints && link.href === homeHref,
  )?.hints;
  return {
    href,
    sample,
    records,
    isComplete: records.length >= Number(first.total),
    label,
    parameters,
    relations: findRelations(sample, members, record).filter((name) => parameters.includes(name)),
    members,
    edit,
    mayDelete: forms.some(({ method, target }) => method === "DELETE" && target === self),
    batch:
      key && home?.mayPatch
        ? { href: homeHref, key: decodeURIComponent(key), deletes: hints?.listDeletes === true }
        : undefined,
    hints,
  };
}

/** If the related records cannot be read, the list shows their keys. */
export const readPage = (href: string, { relations }: Survey): Promise<Resource> =>
  relations.length > 0
    ? read(withQuery(href, { zoom: relations.join() })).catch(() => read(href))
    : read(href);

/** The record above a list that the entry point does not link to. */
export async function readParent({ _links = {} }: Resource, href: string): Promise<Resource | undefined> {
  const [list = ""] = href.split("?");
  const above = list.slice(0, list.lastIndexOf("/"));
  const isBelowRecord = Object.values(_links).some((link) => link.hints && above.startsWith(`${link.href}/`));
  return isBelowRecord ? read(above).catch(() => undefined) : undefined;
}
