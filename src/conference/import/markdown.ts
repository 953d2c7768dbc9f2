import type { Reading } from "./programme.ts";
import { checkSize, countOf } from "./sheet/budget.ts";
import { namesDay } from "./sheet/grid/labels.ts";

const isRule = (line: string): boolean =>
  /^[\s|:+-]+$/.test(line) && line.includes("|") && line.includes("-");

/** Whether a text has a pipe table outside any quoted cell of a CSV file. */
export function isMarkdown(text: string): boolean {
  const lines = text.slice(0, 100_000).split("\n");
  const rule = lines.findIndex(isRule);
  return rule > 0 && countOf(lines.slice(0, rule).join(), ['"']) % 2 === 0;
}

const withoutMarkup = (cell: string): string =>
  cell
    .replaceAll("\\|", "|")
    .replace(/\[([^[\]]+)\]\([^()\s]*\)/g, "$1")
    .replace(/(?<![\w*])(\*{1,3}|_{1,2})([^*_]+)\1(?![\w*])/g, "$2")
    .trim();

/** One row for each line: the cells of the tables, and the headings between them that name a day. */
export function markdownRows(text: string, { lose, limits }: Reading): string[][] {
  checkSize({ rows: countOf(text, ["\n"]) }, limits);
  return text.split("\n").map((raw, index) => {
    const line = raw.trim();
    const where = `row ${index + 1}`;
    if (!/[\p{L}\p{N}]/u.test(line)) return [];
    if (line.includes("|")) {
      if (/\]\(/.test(line)) lose(where, "A link's text was read, and its address was left out");
      return line
        .replace(/^\||(?<!\\)\|$/g, "")
        .split(/(?<!\\)\|/)
        .map(withoutMarkup);
    }
    const heading = /^[#*]/.test(line) ? withoutMarkup(line.replace(/^#+/, "")) : "";
    if (namesDay(heading)) return [heading];
    lose(where, "Text outside the tables was skipped");
    return [];
  });
}
