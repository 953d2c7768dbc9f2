import type { Entry } from "../declare/context.ts";
import { type Model, segmentOf } from "../declare/model.ts";

export interface HalLink {
  href: string;
  templated?: true;
  title?: string;
  name?: string;
  hints?: { label: string; may: string[]; own: boolean };
}

/** A key as a path segment. */
export const segment = (key: unknown): string =>
  typeof key === "number" || /^\w*$/.test(key as string)
    ? String(key)
    : encodeURIComponent(String(key)).replaceAll("%2C", ",");

/** The path of a model's collection, under the parent with this segment if it has a parent. */
export function collectionPath(model: Model, parentSegment = ""): string {
  if (!model.parent) return `/${model.resource.path ?? segment(model.name)}`;
  return `${collectionPath(model.parent.model)}/${parentSegment}/${segmentOf(model)}`;
}

export function recordUrl(model: Model, entry: Entry, base: string): string {
  const collection = base + collectionPath(model, model.parent && segment(entry.fields[model.parent.name]));
  return model.resource.singleton ? collection : `${collection}/${segment(entry.key)}`;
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
export function paged(url: string, search: string): (more?: string) => HalLink {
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
