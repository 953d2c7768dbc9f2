import { isClock, isDate, isDateTime } from "./cells.ts";
import { fieldsNamed } from "./labels.ts";
import { folded } from "./text.ts";

export interface Header {
  /** Its index among the rows, or -1 if the sheet has no header. */
  row: number;
  labels: string[];
}

const SEARCHED_ROWS = 50;
export const MAX_COLUMNS = 500;

const isTime = (cell: string): boolean => isClock(cell) || isDateTime(cell);
const weightOf = (label: string): number => Math.max(0, ...fieldsNamed(label).values());
const widthOf = (row: string[]): number => new Set(row.filter(Boolean)).size;

/** In a header of two rows, the upper one names groups: "Speaker" over "1" and "2", or "Time" over "From" and "To". */
function joined(row: string[], above: string[]): string[] {
  let group = "";
  return Array.from({ length: Math.max(row.length, above.length) }, (_, index) => {
    const [over = "", cell = ""] = [above[index], row[index]];
    group = over || group;
    if (!cell) return widthOf(above) > 1 ? over : "";
    const both = `${group} ${cell}`.trim();
    return /^\d+$/.test(cell) || (widthOf(above) > 1 && weightOf(both) > weightOf(cell)) ? both : cell;
  });
}

/** Whether a row holds words over a column of times or dates, as a header in any language does. */
function standsOut(row: string[], below: string[][]): boolean {
  const isWhen = (cell: string): boolean => isTime(cell) || isDate(cell);
  const usual = Math.max(...below.map(widthOf));
  return (
    widthOf(row) >= Math.max(2, usual * 0.7) &&
    !row.some(isWhen) &&
    row.some(
      (cell, index) => cell && below.filter((each) => isWhen(each[index] ?? "")).length * 2 > below.length,
    )
  );
}

/** The row near the top that names the columns. `wanted` are headers that `--map` names. */
export function findHeader(rows: string[][], wanted: string[]): Header {
  const top = rows.slice(0, SEARCHED_ROWS + 10).map((row) => row.slice(0, MAX_COLUMNS));
  const names = new Set(wanted.map(folded));
  let best = { row: -1, labels: [] as string[], score: 0 };
  let timedRows = 0;
  let wideRows = 0;
  for (const [row, cells] of top.slice(0, SEARCHED_ROWS).entries()) {
    if (widthOf(cells) === 0) continue;
    // A header may have a column called "Noon", or be followed by a time.
    if (cells.some(isTime) && cells.filter((cell) => weightOf(cell) >= 0.9).length < 3) {
      if (++timedRows === 3) break;
      continue;
    }
    const labels = joined(cells, timedRows > 0 ? [] : (top[row - 1] ?? []));
    const weights = [...new Set(labels)].map((label) => (names.has(folded(label)) ? 2 : weightOf(label)));
    const own = [...new Set(cells)].filter(
      (cell) => names.has(folded(cell)) || weightOf(cell) >= 0.55,
    ).length;
    const below = top.slice(row + 1, row + 11).filter((each) => widthOf(each) > 0);
    const isWide = widthOf(cells) * 2 > Math.max(0, ...below.map(widthOf));
    const apart = timedRows === 0 && standsOut(cells, below);
    // Further down, a row with one or two of a header's words is a talk.
    const named =
      wideRows === 0 && timedRows === 0 && isWide ? own > 0 : own >= 2 && own * 2 >= widthOf(cells);
    const numbered = best.row === row - 1 && best.row >= 0 && cells.every((cell) => /^\d?$/.test(cell));
    const score = weights.reduce((sum, weight) => sum + weight, apart ? 1 : 0);
    if ((named || numbered || (apart && wideRows < 3)) && score > best.score) best = { row, labels, score };
    if (isWide) wideRows++;
  }
  return { row: best.row, labels: best.labels };
}
