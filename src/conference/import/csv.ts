import { isMarkdown, markdownRows } from "./markdown.ts";
import { type Programme, type Reading, refusal } from "./programme.ts";
import { checkSize, countOf, maxRows } from "./sheet/budget.ts";
import { isDate } from "./sheet/cells.ts";
import { readSaved } from "./sheet/saved.ts";

const DELIMITERS = [",", ";", "\t", "|"];
/** These must fit nearly every row to be taken. */
const RARE_DELIMITERS = ["，", "；", "^", "¦", "\x1f"];
const MOST_STRAYS = 5000;
const SAMPLE = { characters: 100_000, rows: 100 };

interface Parsed {
  rows: string[][];
  /** The indexes of the rows in which a quotation mark opens a cell and nothing closes it. */
  unclosed: number[];
  /** The rows with half of a quoted cell, as the wrong delimiter leaves them. */
  torn: Set<string[]>;
}

/**
 * RFC 4180 as people type it: spaces may stand around the quotes, and a quotation mark inside need not
 * be doubled. A cell such as `"Hello" world` is not quoted at all, and must not swallow the rows below.
 */
function parse(text: string, delimiter: string, most: number): Parsed {
  const mark = `\\u${delimiter.charCodeAt(0).toString(16).padStart(4, "0")}`;
  const ends = `[ \\u00a0]*(?=[${mark}\\n]|$)`;
  const opening = /[ \u00a0]*"/y;
  const closing = new RegExp(ends, "y");
  const loose = new RegExp(`[ \\u00a0]*"((?:[^"\\n]|"(?! *[${mark}] *")){0,5000}?)"${ends}`, "y");
  const bare = new RegExp(`[^${mark}\\n]*`, "y");
  const parsed: Parsed = { rows: [], unclosed: [], torn: new Set() };
  let [at, strays] = [0, 0];
  const match = (pattern: RegExp, from: number): RegExpExecArray | null => {
    pattern.lastIndex = from;
    return pattern.exec(text);
  };

  const quoted = (): string | undefined => {
    const from = opening.lastIndex;
    let to = text.indexOf('"', from);
    while (to >= 0 && text[to + 1] === '"') to = text.indexOf('"', to + 2);
    if (to >= 0 && match(closing, to + 1)) {
      at = closing.lastIndex;
      return text.slice(from, to).replaceAll('""', '"');
    }
    // Each try looks far ahead, so their number is limited.
    const inside = strays++ < MOST_STRAYS ? match(loose, at)?.[1] : undefined;
    if (inside !== undefined && countOf(inside, ['"']) % 2 === 0) {
      at = loose.lastIndex;
      return inside.replaceAll('\\"', '"');
    }
    if (to < 0 || strays > MOST_STRAYS || text.slice(from, to).includes("\n"))
      parsed.unclosed.push(parsed.rows.length);
    return undefined;
  };
  const unquoted = (row: string[]): string => {
    const cell = match(bare, at)?.[0] ?? "";
    at += cell.length;
    if (/^ *"[^"]*$|^[^"]*"$/.test(cell)) parsed.torn.add(row);
    return cell;
  };

  while (at <= text.length && parsed.rows.length < most) {
    const row: string[] = [];
    do row.push((match(opening, at) ? quoted() : undefined) ?? unquoted(row));
    while (text[at++] === delimiter);
    parsed.rows.push(row);
  }
  return parsed;
}

/** How well a delimiter makes a table: many rows of one width, and no quotation marks left at cells' edges. */
function fitOf(text: string, delimiter: string): number {
  const parsed = parse(text, delimiter, SAMPLE.rows);
  const rows = parsed.rows.filter((row) => row.length > 1 || row[0]?.trim());
  const whole = rows.filter((row) => row.length > 1 && !parsed.torn.has(row));
  const fits = [...Map.groupBy(whole, ({ length }) => length)].map(
    ([width, alike]) => ((alike.length + whole.length) / rows.length) * (1 + Math.log(width) / 4),
  );
  // One column whose cells have the odd comma is not a table, and its first row shows that.
  return whole.length * 2 <= rows.length && rows[0]?.length === 1 && fits.length > 0
    ? 0.01
    : Math.max(0, ...fits);
}

function delimiterOf(text: string): string {
  const sample = text.slice(0, SAMPLE.characters);
  const fits = [...DELIMITERS, ...RARE_DELIMITERS].map((delimiter) => ({
    delimiter,
    fit: sample.includes(delimiter) ? fitOf(sample, delimiter) : 0,
  }));
  const best = fits
    .filter(({ delimiter, fit }) => DELIMITERS.includes(delimiter) || fit > 1.5)
    .sort((a, b) => b.fit - a.fit)[0];
  return best && best.fit > 0.01 ? best.delimiter : ",";
}

function csvRows(source: string, reading: Reading): string[][] {
  const declared = /^"?sep=(.)"?$/im.exec(source.slice(0, 100));
  const text = declared ? source.replace(declared[0], "") : source;
  const delimiter = declared?.[1] ?? delimiterOf(text);
  checkSize({ cells: countOf(text, [delimiter]) }, reading.limits);
  const { rows, unclosed } = parse(text, delimiter, maxRows(reading.limits) + 1);
  checkSize({ rows: rows.length }, reading.limits);
  if (unclosed[0] !== undefined)
    throw refusal(
      `Row ${unclosed[0] + 1} has a quotation mark that is not closed, or not doubled. Is the file cut off?`,
    );
  return rows;
}

/** A row that starts with `#` or `//` is a comment, unless it is as wide as a header or such rows are the rule. */
function withoutComments(rows: string[][], { lose }: Reading): string[][] {
  const isMarked = (row: string[]): boolean => /^(#|\/\/)/.test(row[0] ?? "");
  const width = rows.reduce((most, row) => (isMarked(row) ? most : Math.max(most, row.length)), 0);
  return rows.map((row, index) => {
    if (!isMarked(row) || row.length >= width) return row;
    const text = row.join(",").replace(/^[#/\s]+/, "");
    if (isDate(text)) return [text];
    if (text) lose(`row ${index + 1} ("${text.slice(0, 40)}")`, "It is a comment, and was skipped");
    return [];
  });
}

/** CSV with any usual delimiter, or the tables of a Markdown page. */
export async function readCsv(source: string, reading: Reading): Promise<Programme> {
  // Any of these may begin a cell. Counting them takes no memory, and parsing does.
  checkSize({ cells: countOf(source, [...DELIMITERS, "\n", "\r"]) }, reading.limits);
  const text = source.replace(/\r\n?/g, "\n");
  const rows = isMarkdown(text)
    ? markdownRows(text, reading)
    : withoutComments(csvRows(text, reading), reading);
  return { ...(await readSaved([{ rows }], reading)), format: "csv" };
}
