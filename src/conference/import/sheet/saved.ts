import type { Programme, Reading } from "../programme.ts";
import { range, type SavedSheet } from "./grid/page.ts";
import { unfold } from "./grid/unfold.ts";
import { readSheets, type Sheet } from "./sheet.ts";

/** In a list, a cell that is merged down holds for each of its rows that says anything of its own. */
function filledDown({ name, rows, merges = [] }: SavedSheet): Sheet {
  const filled = rows.map((row) => merges.length > 0 && row.some(Boolean));
  for (const { top, left, bottom } of merges) {
    for (const row of range(top + 1, bottom + 1)) {
      if (filled[row]) (rows[row] as string[])[left] ||= rows[top]?.[left] ?? "";
    }
  }
  return { name, rows };
}

/** Reads sheets as people lay them out, as lists or as grids. Naming the column of titles says "list". */
export function readSaved(sheets: SavedSheet[], reading: Reading): Omit<Programme, "format"> {
  const lists = sheets.map((sheet) => (!reading.map?.title && unfold(sheet, reading)) || filledDown(sheet));
  return readSheets(lists, reading);
}
