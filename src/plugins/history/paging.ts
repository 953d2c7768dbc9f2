import { type SQL, sql } from "drizzle-orm";
import { parsePositiveInteger } from "../../engine/query/values.ts";
import type { Context } from "../../engine/schema/context.ts";
import type { Link } from "../../engine/schema/resource.ts";

export interface Paging {
  page: number;
  size: number;
  sql: SQL;
}

export function readNumber({ url }: Context, name: string, most?: number): number | undefined {
  const value = url.searchParams.get(name);
  return value === null ? undefined : parsePositiveInteger(name, value, most);
}

export function readPaging(context: Context, usual: number, most: number): Paging {
  const page = readNumber(context, "page") ?? 1;
  const size = readNumber(context, "page_size", most) ?? usual;
  const offset = Math.min((page - 1) * size, Number.MAX_SAFE_INTEGER);
  return { page, size, sql: sql.raw(`limit ${size} offset ${offset}`) };
}

/** `pinned` is added to the query of the previous, next and last pages. */
export function pageLinks(
  { url }: Context,
  href: string,
  { page, size }: Paging,
  total: number,
  pinned: { until?: string; page_size?: string } = {},
): Record<"self" | "first" | "last" | "prev" | "next", Link | undefined> {
  const linkTo = (page: number, more = pinned): Link => ({
    href: `${href}?${new URLSearchParams({ ...Object.fromEntries(url.searchParams), ...more, page: String(page) })}`,
  });
  const last = Math.max(1, Math.ceil(total / size));
  return {
    self: { href: href + url.search },
    first: linkTo(1, {}),
    last: linkTo(last),
    prev: page > 1 ? linkTo(Math.min(page - 1, last)) : undefined,
    next: page < last ? linkTo(page + 1) : undefined,
  };
}
