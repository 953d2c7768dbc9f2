/**
 * A URL cannot have an empty segment, `.` or `..` as a key, since each would lead to the collection or
 * above it. These keys go in quotation marks, as do those that look as if they already had.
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
