import type { Entry } from "../schema/context.ts";
import { type Model, segmentOf } from "../schema/model.ts";
import type { Address } from "../storage/entry.ts";
import { addressOf } from "../storage/entry.ts";

export interface HalLink {
  href: string;
  templated?: true;
  title?: string;
  name?: string;
  hints?: { label: string; may: string[]; own: boolean };
}

/**
 * A URL cannot have an empty segment, `.` or `..` as a key: each would lead to the collection or above
 * it. These keys go in quotation marks, as do those that look as if they already had.
 */
const NEEDS_QUOTES = /^('*)\.{0,2}\1$/;

/** A key as a path segment. */
export function pathSegment(key: unknown): string {
  const text = String(key);
  if (typeof key === "number" || /^\w+$/.test(text)) return text;
  return NEEDS_QUOTES.test(text)
    ? `'${text}'`
    : encodeURIComponent(text.toWellFormed()).replaceAll("%2C", ",");
}

/** The key that a decoded path segment names. */
export const keyOfSegment = (text: string): string =>
  text.startsWith("'") && NEEDS_QUOTES.test(text) ? text.slice(1, -1) : text;

/** The path of a model's collection. One under a parent needs its ancestors' segments, nearest first. */
export function collectionPath(model: Model, parentSegment = "", ...above: string[]): string {
  if (!model.parent) return `/${model.resource.path ?? pathSegment(model.name)}`;
  return `${collectionPath(model.parent.model, ...above)}/${parentSegment}/${segmentOf(model)}`;
}

export function recordPath(model: Model, [key, ...ancestors]: Address): string {
  const collection = collectionPath(model, ...ancestors.map(pathSegment));
  return model.resource.singleton ? collection : `${collection}/${pathSegment(key)}`;
}

export function recordUrl(model: Model, entry: Entry, base: string): string {
  const ancestors = model.parent && addressOf(entry, model.parent);
  return base + recordPath(model, [entry.key, ...(ancestors ?? [])]);
}

/** RFC 8288. A template is no URL, and a long query would outgrow what proxies take in a header. */
export function linkHeader(links: Record<string, HalLink | HalLink[]>): Record<string, string> {
  const link = Object.entries(links)
    .flatMap(([rel, each]) =>
      Array.isArray(each) || each.templated || !/^[\w.-]+$/.test(rel) ? [] : `<${each.href}>; rel="${rel}"`,
    )
    .join(", ");
  return link.length <= 3500 && /^[ -~]+$/.test(link) ? { link } : {};
}

/** A URL with the query it came with, less its paging, and perhaps one parameter more. */
export function pageLinks(url: string, search: string): (more?: string) => HalLink {
  const kept = search
    .split("&")
    .filter((part) => part !== "" && !/^(page|after)(=|$)/.test(part))
    .map((part) =>
      part.replace(/[^\w\-.~!$'()*+,;=:@/?%]|%(?![\da-f]{2})/giu, (mark) =>
        encodeURIComponent(mark.toWellFormed()),
      ),
    );
  return (more) => {
    const query = (more ? [...kept, more] : kept).join("&");
    return { href: query ? `${url}?${query}` : url };
  };
}
