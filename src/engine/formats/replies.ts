import { filterableFields } from "../query/names.ts";
import { isReserved, reservedParameters } from "../query/parameters.ts";
import type { Caller } from "../schema/access.ts";
import type { Context, Entry, Fields } from "../schema/context.ts";
import { memoizeForCaller } from "../schema/memoize-for-caller.ts";
import { type Model, soleKey } from "../schema/model.ts";
import { collectionJson } from "./collection-json.ts";
import type { Reply } from "./endpoint.ts";
import { halList, halRecord } from "./hal.ts";
import { createTemplate, recordTemplates } from "./hal-forms.ts";
import { type HalLink, linkHeader, recordUrl } from "./links.ts";
import { COLLECTION_JSON, HAL_FORMS } from "./media-types.ts";

export interface Listing {
  url: string;
  entries: Entry[];
  /** For each entry, the members to show in this reply only. */
  revealed?: Fields[] | undefined;
  links: Record<string, HalLink>;
  counts: Fields;
  only: readonly string[] | undefined;
  /** Set if a POST to `url` creates a record, with the key of the parent that it goes under. */
  creates?: { parent: string | undefined } | undefined;
}

const hasForms = (mediaType: string): boolean => mediaType === HAL_FORMS || mediaType === COLLECTION_JSON;

/** RFC 6570 allows few characters in a variable's name. */
const toVariable = (name: string): string =>
  name.replace(/\W/gu, (character) => new TextEncoder().encode(character).toHex().replace(/../g, "%$&"));

const filterVariables = (model: Model, caller: Caller): string =>
  memoizeForCaller(model, caller, "filter template", () => {
    const fields = [...filterableFields(model, caller)]
      .filter(([name, { path }]) => !(path.relation && path.field) && !isReserved(name))
      .map(([name]) => name);
    const reserved = ["sort", "zoom", "fields", "page_size"].filter((name) =>
      reservedParameters(model).includes(name),
    );
    return [...new Set([...fields, ...Object.keys(model.resource.parameters ?? {}), ...reserved])]
      .map(toVariable)
      .join();
  });

function queryLinks(model: Model, caller: Caller, { url, creates }: Listing): Record<string, HalLink> {
  const hasRecordsBelow = creates !== undefined && model.keys.length === 1;
  return {
    ...(model.resource.search && { search: { href: `${url}{?q}`, templated: true } }),
    filter: { href: `${url}{?${filterVariables(model, caller)}}`, templated: true },
    ...(hasRecordsBelow && {
      find: { href: `${url}/{${toVariable(soleKey(model).name)}}`, templated: true },
    }),
  };
}

export async function collectionReply(context: Context, model: Model, listing: Listing): Promise<Reply> {
  const { url, counts, creates } = listing;
  const { mediaType, caller } = context;
  const links = { ...listing.links, ...queryLinks(model, caller, listing) };
  const form =
    creates && hasForms(mediaType) ? await createTemplate(context, model, url, creates.parent) : undefined;
  const headers = linkHeader(listing.links);
  if (mediaType === COLLECTION_JSON) {
    const items = JSON.parse(halList(context, model, listing));
    return { body: JSON.stringify(collectionJson(url, items, links, form)), headers };
  }
  const rest = JSON.stringify({
    ...counts,
    _templates: mediaType === HAL_FORMS ? { default: form } : undefined,
  }).slice(1);
  const start = `{"_links":${JSON.stringify(links)},"_embedded":{${JSON.stringify(model.collectionKey)}:`;
  return { body: halList(context, model, listing, start, `},${rest}`), headers };
}

/** `shown` is the entry in another language. A form keeps the original, since it is sent back. */
export async function recordReply(
  context: Context,
  model: Model,
  entry: Entry,
  {
    only,
    more,
    shown = entry,
  }: { only?: readonly string[] | undefined; more?: Fields; shown?: Entry | undefined },
): Promise<Reply> {
  const { mediaType, base } = context;
  const write = (extra?: Fields): string => halRecord(context, model, shown, only, extra);
  if (!hasForms(mediaType)) return { body: write(more) };
  const url = recordUrl(model, entry, base);
  const _templates = await recordTemplates(context, model, entry, url);
  if (mediaType === HAL_FORMS) return { body: write({ ...more, _templates }) };
  const collection = model.resource.singleton ? url : url.slice(0, url.lastIndexOf("/"));
  const item = JSON.parse(write(more));
  return { body: JSON.stringify(collectionJson(collection, [item], {}, _templates.default)) };
}
