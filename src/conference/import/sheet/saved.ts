import { pause } from "../pause.ts";
import type { Programme, Reading, TablePreview } from "../programme.ts";
import { letterOf } from "./columns.ts";
import { range, type SavedSheet } from "./grid/page.ts";
import { unfold } from "./grid/unfold.ts";
import { readSheets } from "./sheet.ts";
import type { Sheet } from "./table.ts";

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

/** A grid as it was saved, so that choosing columns for it means what it seems to. */
function previewOf({ rows }: Sheet): TablePreview {
  const top = rows.filter((row) => row.some(Boolean)).slice(0, 6);
  const columns = range(0, Math.max(...top.map(({ length }) => length))).slice(0, 50);
  return {
    columns: columns.map((column) => ({ letter: letterOf(column) })),
    rows: top.map((row) => columns.map((column) => (row[column] ?? "").slice(0, 80))),
  };
}

/** Reads sheets as people lay them out, as lists or as grids. Whoever names a column has a list. */
export async function readSaved(sheets: SavedSheet[], reading: Reading): Promise<Omit<Programme, "format">> {
  await pause();
  const isMapped = Object.keys(reading.map ?? {}).length > 0;
  const grids = sheets.map((sheet) => (isMapped ? undefined : unfold(sheet, reading)));
  await pause();
  const programme = readSheets(
    sheets.map((sheet, index) => grids[index] ?? filledDown(sheet)),
    reading,
  );
  const grid = sheets.find((_, index) => grids[index]);
  return grid ? { ...programme, columns: undefined, table: previewOf(grid) } : programme;
}
