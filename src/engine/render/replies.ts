import type { Entry, Fields } from "../declare/context.ts";
import { type Model, soleKey } from "../declare/model.ts";
import type { Reply } from "../http/endpoint.ts";
import type { Exchange } from "../http/exchange.ts";
import { COLLECTION_JSON, HAL, HAL_FORMS } from "../http/negotiate.ts";
import { namesOf } from "../query/names.ts";
import { prepared } from "../store/rules.ts";
import { collectionJson } from "./collection-json.ts";
import { halRecords } from "./hal.ts";
import { type HalLink, linkHeader, recordUrl } from "./links.ts";
import { createTemplate, recordTemplates } from "./templates.ts";

export interface Listing {
  url: string;
  entries: Entry[];
  /** More members for each entry. */
  revealed?: Fields[];
  links: Record<string, HalLink>;
  counts: Fields;
  only: readonly string[] | undefined;
  /** Set where a POST to `url` creates a record: under which parent, if any. */
  creates?: { parent: string | undefined };
}

/** RFC 6570 allows few characters in a variable's name. */
const variable = (name: string): string =>
  [...new TextEncoder().encode(name)]
    .map((byte) =>
      /\w/.test(String.fromCharCode(byte)) ? String.fromCharCode(byte) : `%${Uint8Array.of(byte).toHex()}`,
    )
    .join("");

function queryLinks(
  { caller }: Exchange,
  model: Model,
  url: string,
  ownsRecords: boolean,
): Record<string, HalLink> {
  const filters = prepared(model, caller, "filter template", () => {
    const names = [...namesOf(model, caller)]
      .filter(([, { path }]) => !(path.relation && path.field))
      .map(([name]) => variable(name));
    const own = model.resource.source
      ? Object.keys(model.resource.parameters ?? {}).map(variable)
      : [...names, "sort", "zoom"];
    return [...new Set([...own, "fields", "page_size"])].join();
  });
  return {
    ...(model.resource.search && { search: { href: `${url}{?q}`, templated: true } }),
    filter: { href: `${url}{?${filters}}`, templated: true },
    ...(ownsRecords &&
      model.keys.length === 1 && {
        find: { href: `${url}/{${variable(soleKey(model).name)}}`, templated: true },
      }),
  };
}

export async function collectionReply(exchange: Exchange, model: Model, listing: Listing): Promise<Reply> {
  const { url, entries, revealed, counts, only, creates } = listing;
  const { mediaType, base, caller } = exchange;
  const records = entries.map(halRecords(model, base, caller, only));
  for (const [index, more] of revealed?.entries() ?? []) Object.assign(records[index] ?? {}, more);
  const links = { ...listing.links, ...queryLinks(exchange, model, url, creates !== undefined) };
  const form =
    creates && mediaType !== HAL ? await createTemplate(exchange, model, url, creates.parent) : undefined;
  const _templates = mediaType === HAL_FORMS ? { default: form } : undefined;
  const document =
    mediaType === COLLECTION_JSON
      ? collectionJson(url, records, links, form)
      : { _links: links, _embedded: { [model.collectionKey]: records }, ...counts, _templates };
  return { body: JSON.stringify(document), headers: linkHeader(listing.links) };
}

export async function recordReply(
  exchange: Exchange,
  model: Model,
  entry: Entry,
  { only, more }: { only?: readonly string[]; more?: Fields },
): Promise<Reply> {
  const { mediaType, base, caller } = exchange;
  const record = Object.assign(halRecords(model, base, caller, only)(entry), more);
  if (mediaType === HAL) return { body: JSON.stringify(record) };
  const url = recordUrl(model, entry, base);
  const _templates = await recordTemplates(exchange, model, entry, url);
  if (mediaType === HAL_FORMS) return { body: JSON.stringify({ ...record, _templates }) };
  const collection = model.resource.singleton ? url : url.slice(0, url.lastIndexOf("/"));
  return { body: JSON.stringify(collectionJson(collection, [record], {}, _templates.default)) };
}
