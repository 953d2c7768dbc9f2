import { Problem } from "../../../index.ts";
import type { ImportLimits } from "../programme.ts";
import type { SavedSheet } from "./grid/page.ts";

// A row or a cell takes memory even when it is empty and one byte long, so a file has one budget
// of each for all of its sheets. They follow from the bytes that the runtime can afford.

export type Size = Partial<Record<"sheets" | "lines" | "rows" | "cells" | "characters", number>>;

export const maxRows = ({ bytes }: ImportLimits): number => Math.floor(bytes / 256);

export function checkSize(size: Size, limits: ImportLimits): void {
  const most = {
    sheets: 200,
    cells: Math.floor(limits.bytes / 16),
    lines: Math.floor(limits.bytes / 16),
    rows: maxRows(limits),
    characters: limits.bytes,
  };
  for (const [unit, limit] of Object.entries(most)) {
    if ((size[unit as keyof Size] ?? 0) > limit) {
      throw new Problem(
        "too-large",
        `A file is limited to ${limit} ${unit}, empty ones included, and this one has more. Delete what lies outside the programme`,
      );
    }
  }
}

/** How often any of some marks stands in a text, or among bytes. */
export function countOf<Mark>(text: { indexOf(mark: Mark, from?: number): number }, marks: Mark[]): number {
  let count = 0;
  for (const mark of marks) {
    for (let at = text.indexOf(mark); at >= 0; at = text.indexOf(mark, at + 1)) count++;
  }
  return count;
}

/** A workbook may list one sheet many times, and put one long text in many cells, at no cost in bytes. */
export function checkSheets(sheets: unknown[][][], limits: ImportLimits): void {
  const size = { rows: 0, cells: 0, characters: 0 };
  for (const sheet of sheets) {
    size.rows += sheet.length;
    for (const row of sheet) {
      size.cells += row.length;
      for (const cell of row) if (typeof cell === "string") size.characters += cell.length;
    }
    checkSize(size, limits);
  }
}

/** A merged cell counts once for each place that it covers, and its text once for each of its rows. */
export function checkMerges(sheets: SavedSheet[], limits: ImportLimits): void {
  const size = { cells: 0, characters: 0 };
  for (const { rows, merges = [] } of sheets) {
    for (const { top, left, bottom, right } of merges) {
      size.cells += (bottom - top + 1) * (right - left + 1);
      size.characters += (bottom - top + 1) * (rows[top]?.[left]?.length ?? 0);
    }
  }
  checkSize(size, limits);
}
