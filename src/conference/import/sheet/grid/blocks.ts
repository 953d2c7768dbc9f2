import { isDate } from "../cells.ts";
import { readDay } from "../dates.ts";
import { share } from "../share.ts";
import { isPlace, means, namesDay } from "./labels.ts";
import { type Cell, type Page, range } from "./page.ts";
import { minutesOf, slotTime, type Time, timeBeside, timeOf } from "./times.ts";

/** A row with a time, and the rows without one that follow it. */
export interface Slot extends Time {
  rows: number[];
}

/** Slots under one heading. A sheet may have several, below or beside each other. */
export interface Block {
  /** The columns beside the times. */
  columns: number[];
  /** The rows that name those columns. */
  headers: number[];
  /** The header of the times, which may name their zone. */
  corner: string;
  day?: string;
  slots: Slot[];
}

/** Columns of times, and those up to the next such columns. */
interface Panel {
  start: number;
  end?: number;
  day?: number;
  columns: number[];
}

/** A date beside these words is the file's, not the talks'. */
const STAMP = /\b(exported|export date|printed|updated?|created|generated|modified|version|as of|stand:)/i;

/** Whether the next column has the ends. If it had the starts in another zone, the slots would be equally long and overlap. */
function holdsEnds(page: Page, rows: number[], column: number): boolean {
  const pairs = rows.flatMap((row) => {
    const [from, to] = [column, column + 1].map((each) => timeOf(page.at(row, each)?.text));
    return from && to && !from.end ? { start: minutesOf(from.start), end: minutesOf(to.start) } : [];
  });
  const lengths = new Set(pairs.map(({ start, end }) => (end - start + 1440) % 720));
  const overlaps = pairs.some(({ start, end }, index) => {
    const next = pairs[index + 1]?.start ?? end;
    return next > start && next < end;
  });
  return lengths.size > 1 || (lengths.size === 1 && !overlaps);
}

function panelsOf(page: Page): Panel[] {
  const rows = range(0, page.height);
  const isTimes = range(0, page.width).map((column) => {
    const cells = page.cells(rows, [column]).filter(({ left }) => left === column);
    const mayHaveWords = column === 0 || means(cells[0]?.text ?? "", ["time"]);
    const times = cells.filter(({ text }) => timeOf(text) ?? (mayHaveWords && timeBeside(text))).length;
    return times >= 2 && times * 2.5 >= cells.length;
  });
  const starts = range(0, page.width).filter((column) => isTimes[column] && !isTimes[column - 1]);
  const panels = starts.map((start): Panel => {
    const timed = rows.filter((row) => timeOf(page.at(row, start)?.text));
    const after = isTimes.indexOf(false, start);
    const day = [start - 1, start - 2, after].find((column) => {
      const named = means(page.at((timed[0] as number) - 1, column)?.text ?? "", ["day", "date"]);
      return (
        share(
          page.cells(timed, [column]),
          ({ text, top, bottom }) =>
            isDate(text) || (named && readDay(text)) || ((column < start || bottom > top) && namesDay(text)),
        ) > 0.7
      );
    });
    return {
      start,
      end: isTimes[start + 1] && holdsEnds(page, timed, start) ? start + 1 : undefined,
      day,
      columns: [],
    };
  });
  for (const [index, panel] of panels.entries()) {
    const next = panels[index + 1];
    const isAtRight = index === 0 && !isTimes.includes(false, panel.start);
    panel.columns = range(isAtRight ? 0 : panel.start, next?.start ?? page.width).filter(
      (column) => !isTimes[column] && column !== panel.day && column !== next?.day,
    );
  }
  return panels;
}

function blocksIn(page: Page, panel: Panel): Block[] {
  const { start, end = -1, day = -1, columns } = panel;
  const blocks: Block[] = [];
  const labels = new Set<string>();
  let rooms: number[] = [];
  let hasRooms = false;
  const isLabel = ({ text }: Cell): boolean =>
    labels.has(text) || isDate(text) || (hasRooms && text.length < 30 && isPlace(text));
  const margin = (row: number): Cell[] => page.cells([row], [day, start, end]);
  const body = (row: number): Cell[] =>
    page.cells([row], columns).filter((cell) => cell !== page.at(row, start));
  const all = (row: number): Cell[] => page.cells([row], [day, start, end, ...columns]);

  /** Whether a row without a time begins a heading, and so is no part of the slot above. */
  const opens = (row: number): boolean => {
    const isCorner = (text: string): boolean => namesDay(text) || labels.has(text) || means(text, ["time"]);
    if (margin(row).some(({ top, text }) => top === row && isCorner(text))) return true;
    const cells = body(row).filter(({ top }) => top === row);
    if (cells.length > 0 && all(row - 1).length === 0) return true;
    return (
      share(cells, (cell) => (cells[1] ? isLabel(cell) : labels.has(cell.text) || isDate(cell.text))) > 0.6
    );
  };

  const open = (rows: number[]): void => {
    const above = blocks.at(-1);
    const isHeader = (row: number): boolean => {
      const [first, second] = body(row);
      if (!first || second) return !!second;
      return margin(row).length > 0 || (isPlace(first.text) && first.left === first.right);
    };
    const headers = rows.filter(isHeader).slice(-3);
    const namesRooms = (row: number): boolean => margin(row).length > 0 || body(row).some(isLabel);
    // Other rows, such as the sessions' names, leave the rooms as they were.
    if (!above || headers.some(namesRooms)) rooms = headers;
    hasRooms = rooms.length === 0 || rooms.flatMap(body).some(({ text }) => !namesDay(text));
    const dated = rows
      .filter((row) => !all(row).some(({ text }) => STAMP.test(text)))
      .flatMap((row) => (headers.includes(row) ? margin(row) : all(row)))
      .findLast(({ text }) => namesDay(text));
    for (const { text } of headers.flatMap(all)) labels.add(text);
    page.use(dated, ...headers.flatMap(margin));
    blocks.push({
      columns,
      headers: [...new Set([...rooms, ...headers])],
      corner: page.cells(rooms, [start]).at(-1)?.text ?? "",
      day: dated?.text ?? above?.day,
      slots: [],
    });
  };

  let heading: number[] | undefined = [];
  for (const row of range(0, page.height)) {
    const cell = page.at(row, start);
    const time = cell?.top === row ? slotTime(cell.text) : undefined;
    if (!time) {
      const above = blocks.at(-1)?.slots.at(-1)?.rows ?? [];
      // "Speaker" in place of a time says more of the slot above, but "Evening" does not.
      const belongs = cell?.top !== row || means(cell.text, ["speaker", "title", "company", "abstract"]);
      if (!heading && opens(row)) heading = [];
      if (heading) heading.push(row);
      else if (belongs && above.at(-1) === row - 1) above.push(row);
      if (!heading && belongs && cell) page.use(cell);
      continue;
    }
    if (heading) open(heading);
    heading = undefined;
    const { slots } = blocks.at(-1) as Block;
    const until = timeOf(page.at(row, end)?.text);
    page.use(cell, page.at(row, day), until && page.at(row, end));
    slots.push({
      rows: [row],
      ...time,
      end: time.end ?? until?.start,
      day: time.day ?? page.at(row, day)?.text ?? slots.at(-1)?.day,
    });
  }
  return blocks;
}

export const blocksOf = (page: Page): Block[][] => panelsOf(page).map((panel) => blocksIn(page, panel));
