import { queryableNames } from "../query/names.ts";
import { isReserved } from "../query/parse.ts";
import type { Context, Entry, Fields } from "../schema/context.ts";
import { memoizeForCaller } from "../schema/memoize-for-caller.ts";
import { type Model, soleKey } from "../schema/model.ts";
import { collectionJson } from "./collection-json.ts";
import type { Reply } from "./endpoint.ts";
import { halWriter } from "./hal.ts";
import { createTemplate, recordTemplates } from "./hal-forms.ts";
import { type HalLink, linkHeader, recordUrl } from "./links.ts";
import { COLLECTION_JSON, HAL, HAL_FORMS } from "./media-types.ts";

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
  { caller }: Context,
  model: Model,
  url: string,
  ownsRecords: boolean,
): Record<string, HalLink> {
  const filters = memoizeForCaller(model, caller, "filter template", () => {
    const names = [...queryableNames(model, caller)]
      .filter(([name, { path }]) => !(path.relation && path.field) && !isReserved(name))
      .map(([name]) => variable(name));
    const own = model.resource.handlers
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

export async function collectionReply(context: Context, model: Model, listing: Listing): Promise<Reply> {
  const { url, entries, revealed, counts, only, creates } = listing;
  const { mediaType, base, caller } = context;
  const write = halWriter(model, base, caller, only);
  const records = entries.map((entry, index) => write(entry, revealed?.[index]));
  const links = { ...listing.links, ...queryLinks(context, model, url, creates !== undefined) };
  const form =
    creates && mediaType !== HAL ? await createTemplate(context, model, url, creates.parent) : undefined;
  const headers = linkHeader(listing.links);
  if (mediaType === COLLECTION_JSON)
    return {
      body: JSON.stringify(
        collectionJson(
          url,
          records.map((record) => JSON.parse(record)),
          links,
          form,
        ),
      ),
      headers,
    };
  const rest = JSON.stringify({
    ...counts,
    _templates: mediaType === HAL_FORMS ? { default: form } : undefined,
  }).slice(1);
  return {
    body: `{"_links":${JSON.stringify(links)},"_embedded":{${JSON.stringify(model.collectionKey)}:[${records.join()}]},${rest}`,
    headers,
  };
}

export async function recordReply(
  context: Context,
  model: Model,
  entry: Entry,
  { only, more }: { only?: readonly string[]; more?: Fields },
): Promise<Reply> {
  const { mediaType, base, caller } = context;
  const write = halWriter(model, base, caller, only);
  if (mediaType === HAL) return { body: write(entry, more) };
  const url = recordUrl(model, entry, base);
  const _templates = await recordTemplates(context, model, entry, url);
  if (mediaType === HAL_FORMS) return { body: write(entry, { ...more, _templates }) };
  const collection = model.resource.singleton ? url : url.slice(0, url.lastIndexOf("/"));
  return {
    body: JSON.stringify(
      collectionJson(collection, [JSON.parse(write(entry, more))], {}, _templates.default),
    ),
  };
}
