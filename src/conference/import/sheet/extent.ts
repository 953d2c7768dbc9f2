import type { ImportLimits } from "../programme.ts";
import { columnNumber, type Parts } from "../workbook.ts";
import { checkSize, countOf } from "./budget.ts";

const EMPTY_CELL = /<(?:\w+:)?c\s[^<>]*\/>/g;
const EMPTY_ROW = /<(?:\w+:)?row\s[^<>]*(?:\/>|>\s*<\/(?:\w+:)?row>)/g;
/** A row's number or a cell's address, however loosely it is written. */
const REFERENCE = /\br\s*=\s*["']([^"'<]*)/g;

/** The rectangle that the reader will fill in, up to the farthest row and the farthest column. */
function extentOf(xml: string): { rows: number; columns: number } {
  let [rows, columns] = [countOf(xml, ["<row", ":row "]), 1];
  for (const [, reference = ""] of xml.matchAll(REFERENCE)) {
    const letters = Number(reference) ? "" : (/^\D*/.exec(reference)?.[0] ?? "");
    const row = Number(reference.slice(letters.length));
    if (!row) continue;
    rows = Math.max(rows, row);
    columns = Math.max(columns, columnNumber(letters));
  }
  return { rows, columns };
}

/**
 * A workbook's parts without the rows and cells that hold only formatting, which spreadsheets write
 * down to the last row. Refuses a workbook whose sheets together reach too far, before any is read.
 */
export function fitToBudget(parts: Parts, limits: ImportLimits): Parts {
  const size = { sheets: 0, rows: 0, cells: 0 };
  const fit = (part: Uint8Array): Uint8Array => {
    const xml = new TextDecoder().decode(part);
    const tables = Math.ceil(countOf(xml, ["sheetData"]) / 2);
    size.sheets += countOf(xml, ["<sheet ", ":sheet "]);
    if (tables === 0) return part;
    const filled = xml.replace(EMPTY_CELL, "").replace(EMPTY_ROW, "");
    const { rows, columns } = extentOf(filled);
    size.rows += tables * rows;
    size.cells += tables * rows * columns;
    return new TextEncoder().encode(filled);
  };
  const fitted = Object.fromEntries(Object.entries(parts).map(([name, part]) => [name, fit(part)]));
  checkSize(size, limits);
  return fitted;
}
