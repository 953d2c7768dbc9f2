import { formatCount } from "../../labels.ts";

/** What a list's records are called in a sentence. A table named "Ledger" has no word for them. */
export const toPlural = (title: string): string =>
  title.endsWith("s") ? title.replace(/\p{Lu}(?=\p{Ll})/gu, (capital) => capital.toLowerCase()) : "records";

export function describeTotal(
  total: number,
  plural: string,
  isFiltered: boolean,
  isEstimate: boolean,
): string {
  if (total === 0) return isFiltered ? "Nothing matches." : "There are none yet.";
  return `${isEstimate ? "About " : ""}${formatCount(total, plural)}${isFiltered ? " found" : ""}`;
}
