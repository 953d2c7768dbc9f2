import type { Context, Entry } from "../schema/context.ts";
import { fileFields, type Model, nestedSegment } from "../schema/model.ts";
import { pathSegment } from "../schema/path-segment.ts";
import { type Address, findAddress } from "../storage/entry.ts";

export interface HalLink {
  href: string;
  templated?: true;
  title?: string | undefined;
  name?: string;
  hints?: { label: string; may: string[]; own: boolean; recorded: boolean; listDeletes?: true } | undefined;
}

export type Links = Record<string, HalLink | HalLink[]>;

/** The path of a model's collection. One under a parent needs its ancestors' segments, nearest first. */
export function collectionPath(model: Model, parentSegment = "", ...above: string[]): string {
  if (!model.parent) return `/${model.resource.path ?? pathSegment(model.name)}`;
  return `${collectionPath(model.parent.model, ...above)}/${parentSegment}/${nestedSegment(model)}`;
}

export function recordPath(model: Model, [key, ...ancestors]: Address): string {
  const collection = collectionPath(model, ...ancestors.map(pathSegment));
  return model.resource.singleton ? collection : `${collection}/${pathSegment(key)}`;
}

export function recordUrl(model: Model, entry: Entry, base: string): string {
  const ancestors = model.parent && findAddress(entry, model.parent);
  return base + recordPath(model, [entry.key, ...(ancestors ?? [])]);
}

/** The links that a resource's `links` option gives for a record. */
export function customLinks(model: Model, entry: Entry, context: Context): Record<string, HalLink> {
  const builtIn = ["self", ...model.relations.keys(), ...fileFields(model).map(({ file }) => file?.rel)];
  const links = Object.entries(model.resource.links?.(entry.fields, context) ?? {}).flatMap(
    ([rel, given]) => {
      if (builtIn.includes(rel))
        throw new Error(`The resource "${model.name}" already has a link named "${rel}"`);
      const link = typeof given === "string" ? { href: given } : given;
      if (!link?.href) return [];
      return [[rel, { ...link, href: link.href.startsWith("/") ? context.base + link.href : link.href }]];
    },
  );
  return Object.fromEntries(links);
}

/** The `Link` header of RFC 8288. It cannot hold templates, and is left out where proxies would find it too long. */
export function linkHeader(links: Links): Record<string, string> {
  const link = Object.entries(links)
    .flatMap(([rel, target]) =>
      Array.isArray(target) || target.templated || !/^[\w.-]+$/.test(rel)
        ? []
        : `<${target.href}>; rel="${rel}"`,
    )
    .join(", ");
  return link.length <= 3500 && /^[ -~]+$/.test(link) ? { link } : {};
}

/** Builds links that repeat a request's query string, with its paging replaced by `paging`. */
export function pageLinks(url: string, search: string): (paging?: string) => HalLink {
  const kept = search
    .split("&")
    .filter((part) => part !== "" && !/^(page|after)(=|$)/.test(part))
    .map((part) =>
      part.replace(/[^\w\-.~!$'()*+,;=:@/?%]|%(?![\da-f]{2})/giu, (character) =>
        encodeURIComponent(character.toWellFormed()),
      ),
    );
  return (paging) => {
    const query = (paging ? [...kept, paging] : kept).join("&");
    return { href: query ? `${url}?${query}` : url };
  };
}
