// A list's query, which is also its address in the console.

/** Parameters to set. One without a value is taken away. */
export type QueryChanges = Record<string, string | undefined>;

/** The parameters that shape a list, as opposed to narrowing it. */
const NOT_FILTERS = ["sort", "page", "page_size", "per_page", "after", "zoom", "fields", "editable"];

export const listFilters = (query: URLSearchParams): string[] =>
  [...new Set(query.keys())].filter((name) => !NOT_FILTERS.includes(name));

/** A text that differs when two URLs select different records, and is empty if there is no filter. */
export function describeFilters(href: string): string {
  const query = new URL(href).searchParams;
  return listFilters(query)
    .map((name) => JSON.stringify([name, query.getAll(name)]))
    .join();
}

export const pickPaging = (href: string): QueryChanges =>
  Object.fromEntries([...new URL(href).searchParams].filter(([name]) => name === "page" || name === "after"));
