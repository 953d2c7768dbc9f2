import Papa from "papaparse";
import { type Programme, type Reading, refusal } from "./programme.ts";
import { checkSize, countOf, maxRows } from "./sheet/budget.ts";
import { findHeader } from "./sheet/columns.ts";
import { readSheets } from "./sheet/sheet.ts";

const DELIMITERS = [",", ";", "\t", "|"];

/** CSV or TSV. The delimiter is the one under which the best header shows, since a title row would fool a count. */
export function readCsv(source: string, reading: Reading): Programme {
  // Any of these may begin a cell. Counting them takes no memory, and parsing does.
  checkSize({ cells: countOf(source, [...DELIMITERS, "\n", "\r"]) }, reading.limits);
  const text = source.replace(/\r\n?/g, "\n").replace(/^"?sep=."?$/im, "");
  const scored = DELIMITERS.map((delimiter) => {
    const { data } = Papa.parse<string[]>(text.slice(0, 100_000), { delimiter, newline: "\n", preview: 100 });
    const header = findHeader(data, reading);
    return { delimiter, score: (header?.columns.size ?? 0) * 1000 + (data[header?.row ?? 0]?.length ?? 0) };
  });
  const [{ delimiter } = { delimiter: "," }] = scored.sort((a, b) => b.score - a.score);
  // A space after the delimiter would make the quotes that follow it part of the text.
  const spaced = new RegExp(`("[^"]*")|(\\${delimiter}) +(?=")`, "g");
  const padded = text.includes(`${delimiter} "`) && !text.includes(`${delimiter}"`);
  const { data, errors } = Papa.parse<string[]>(padded ? text.replace(spaced, "$1$2") : text, {
    delimiter,
    newline: "\n",
    preview: maxRows(reading.limits) + 1,
  });
  checkSize({ rows: data.length }, reading.limits);
  const broken = errors.find(({ type }) => type === "Quotes");
  if (broken)
    throw refusal(
      `Row ${(broken.row ?? 0) + 1} has a quotation mark that is not closed, or not doubled. Is the file cut off?`,
    );
  return { ...readSheets([{ rows: data }], reading), format: "csv" };
}
