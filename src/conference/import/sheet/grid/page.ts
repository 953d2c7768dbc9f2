import { letterOf } from "../columns.ts";
import type { Sheet } from "../table.ts";
import { isBlank } from "../text.ts";

/** A rectangle of cells, with both ends included. */
export interface Area {
  top: number;
  left: number;
  bottom: number;
  right: number;
}

/** A sheet as it was saved, where a merged cell has its text in its first place only. */
export interface SavedSheet extends Sheet {
  merges?: Area[];
}

export interface Cell extends Area {
  text: string;
  /** Such as "C4". */
  address: string;
}

export const range = (from: number, to: number): number[] =>
  Array.from({ length: Math.max(0, to - from) }, (_, index) => from + index);

/** A sheet's filled cells by their place. It remembers which were used, so that the rest can be named. */
export class Page {
  height = 0;
  width = 0;
  readonly unused = new Set<Cell>();
  readonly #rows: (Cell | undefined)[][] = [];

  /** `turned` swaps rows and columns, for a grid that has its times across the top. */
  constructor({ rows, merges = [] }: SavedSheet, turned: boolean) {
    const merged = new Map(merges.map((area) => [`${area.top} ${area.left}`, area]));
    for (const [row, texts] of rows.entries()) {
      for (const [column, text] of texts.entries()) {
        if (isBlank(text.trim())) continue;
        const { bottom = row, right = column } = merged.get(`${row} ${column}`) ?? {};
        const area = turned
          ? { top: column, left: row, bottom: right, right: bottom }
          : { top: row, left: column, bottom, right };
        this.#add({ ...area, text: text.trim(), address: letterOf(column) + (row + 1) });
      }
    }
  }

  #add(cell: Cell): void {
    if (this.at(cell.top, cell.left)) return;
    this.unused.add(cell);
    this.height = Math.max(this.height, cell.bottom + 1);
    this.width = Math.max(this.width, cell.right + 1);
    for (const row of range(cell.top, cell.bottom + 1)) {
      this.#rows[row] ??= [];
      for (const column of range(cell.left, cell.right + 1)) this.#rows[row][column] = cell;
    }
  }

  at(row: number, column: number): Cell | undefined {
    return this.#rows[row]?.[column];
  }

  /** The filled cells where some rows and columns cross. A merged cell is there once. */
  cells(rows: number[], columns: number[]): Cell[] {
    return [...new Set(rows.flatMap((row) => columns.flatMap((column) => this.at(row, column) ?? [])))];
  }

  use(...cells: (Cell | undefined)[]): void {
    for (const cell of cells) if (cell) this.unused.delete(cell);
  }
}
